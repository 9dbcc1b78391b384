"""Cuts a stage's states into few cells, and chooses a pattern for each, in floats.

The box is cut evenly into *strips* along all its axes but the first. In a strip, each pattern
serves an interval of the first axis, and the fewest of those intervals that cover it are the cells.
"""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from certify import deadline
from synth.floats.program import Array, Indices
from synth.solvers.frames.passage import Limits, Passage
from synth.tuning import frames as tuning


class Cutting(NamedTuple):
    counts: tuple[int, ...]
    """Of the strips, along each axis but the first."""
    cuts: list[Array]
    """For each strip, where its cells meet, from -1 to 1. The last axis varies fastest."""
    patterns: Indices
    """One for each cell."""
    level: float
    """No post gets further from the aim, in radii of the box to arrive in."""
    reach: Array
    """How far they do get, on each axis."""

    @property
    def cost(self) -> float:
        """In the logarithm of the cells."""
        return float(np.log(len(self.patterns)) + max(self.level - 1, 0) / tuning.WORTH_CELLS)


def best_cutting(
    passage: Passage, counts: tuple[int, ...], most: tuple[int, ...], is_hasty: bool = False
) -> Cutting | None:
    """From strips of these `counts`, one axis changes at a time, for as long as that gains.

    `most` bounds the cells along each axis. In haste, the first that fits will do.
    """
    found: dict[tuple[int, ...], Cutting | None] = {}

    def cost(own: tuple[int, ...]) -> float:
        deadline.check()
        if own not in found:
            size = math.prod(own) * (passage.posts.values.size + passage.tubes.values.size)
            is_small = size <= tuning.NUMBERS_IN_A_BATCH
            found[own] = _Strips(passage, own, most[0]).fewest() if is_small else None
        return cutting.cost if (cutting := found[own]) else np.inf

    if cost(counts) == np.inf:
        counts = most[1:]
    elif is_hasty and (first := found[counts]) and first.level <= 1:
        return first
    while (better := min([counts, *_neighbours(counts, most[1:])], key=cost)) != counts:
        counts = better
    best = found[counts]
    return best if is_hasty else best and _Strips(passage, counts, most[0]).lowered(best)


def _neighbours(counts: tuple[int, ...], most: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
    for axis, count in enumerate(counts):
        step = 1 + count // tuning.CUT_STEP
        for other in (count - step, count + step):
            if 1 <= other <= most[axis]:
                yield (*counts[:axis], other, *counts[axis + 1 :])


class _Intervals:
    """For each strip and pattern, the part of the first axis on which some limits are kept."""

    def __init__(self, limits: Limits, centres: Array, radii: Array) -> None:
        across = limits.slopes[:, :, 1:].swapaxes(1, 2)
        self.middles = limits.values[:, None] + centres @ across
        self.spreads = limits.allowances[:, None] + radii @ np.abs(across)
        self.slopes = limits.slopes[:, None, :, 0]
        self._lengths = 1 / np.abs(self.slopes).clip(min=tuning.ROUNDING)
        self._zeros = -self.middles * np.copysign(self._lengths, self.slopes)

    def at(self, level: float) -> tuple[Array, Array]:
        halves = (level - self.spreads) * self._lengths
        lows, highs = self._zeros - halves, self._zeros + halves
        return lows.max(axis=0, initial=-np.inf), highs.min(axis=0, initial=np.inf)


class _Strips:
    def __init__(self, passage: Passage, counts: tuple[int, ...], most: int) -> None:
        self.passage, self.counts, self.most = passage, counts, most
        places = np.array(list(itertools.product(*map(range, counts)))).reshape(-1, len(counts))
        low = np.maximum(2 * places / counts - 1 - passage.margins[1:], -1)
        high = np.minimum(2 * (places + 1) / counts - 1 + passage.margins[1:], 1)
        centres, radii = (low + high) / 2, (high - low) / 2
        self._posts = _Intervals(passage.posts, centres, radii)
        self._tubes = _Intervals(passage.tubes, centres, radii).at(1)

    def fewest(self) -> Cutting | None:
        """At level 1; or else at the level where more cells are no longer worth it."""
        if cutting := self._cut(1):
            return cutting
        best = None
        for excess in tuning.EXCESSES:
            cutting = self._cut(1 + excess)
            if not cutting:
                break
            best = min(cutting, best or cutting, key=lambda each: each.cost)
        return best

    def lowered(self, cutting: Cutting) -> Cutting:
        """At the least level that takes no more cells. That is slack for the checker."""
        low = cutting.level - tuning.MOST_LOWERING
        for _ in range(tuning.LOWERINGS):
            level = (low + cutting.level) / 2
            lower = self._cut(level)
            if lower and len(lower.patterns) <= len(cutting.patterns):
                cutting = lower
            else:
                low = level
        return cutting

    def _cut(self, level: float) -> Cutting | None:
        """Each cell takes the pattern that serves furthest on, from where the last one ended."""
        margin, (low, high) = self.passage.margins[0], self._posts.at(level)
        self.passage.plant.work += (
            tuning.CUT_WORK + self._posts.middles.size // tuning.CUTS_PER_WORK
        )
        low, high = np.maximum(low, self._tubes[0]), np.minimum(high, self._tubes[1])
        first = np.where(low <= -1, -np.inf, low + margin)
        last = np.where(high >= 1, np.inf, high - margin)
        strips, ends, chosen = np.arange(len(low)), [np.full(len(low), -1 - margin)], []
        while ends[-1].min() < np.inf:
            onward = np.where((first <= ends[-1][:, None]) & (low <= high), last, -np.inf)
            chosen.append(onward.argmax(axis=1))
            ends.append(np.where(ends[-1] < np.inf, onward[strips, chosen[-1]], np.inf))
            if len(chosen) > self.most or (ends[-1] < ends[-2] + tuning.NARROWEST_CELL).any():
                return None
        return self._cutting(np.array(ends).T, np.array(chosen).T, level)

    def _cutting(self, ends: Array, chosen: Indices, level: float) -> Cutting:
        strips, places = np.nonzero(ends[:, :-1] < np.inf)
        patterns, margin, posts = chosen[strips, places], self.passage.margins[0], self._posts
        faces = np.array([ends[strips, places] - margin, ends[strips, places + 1] + margin])
        moves = posts.slopes[:, :, patterns] * faces.clip(-1, 1)
        offsets = np.abs(posts.middles[:, None, strips, patterns] + moves).max(axis=1)
        reach = (offsets + posts.spreads[:, strips, patterns]).max(axis=1)
        cuts = [own[1:][own[1:] < np.inf] for own in ends]
        return Cutting(self.counts, cuts, self.passage.patterns[patterns], level, reach)
