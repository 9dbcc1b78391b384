"""Estimates, in floats, of what a validated flow will make of many boxes.

Boxes are arrays of the shape (low and high, states, boxes).
"""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from certify.certificate.frame import Frame
from synth.floats.modes import EARLY
from synth.floats.plant import Plant
from synth.floats.program import Array
from synth.tuning import closure as tuning


class Guess(NamedTuple):
    tubes: Array
    """A box for each sample of each period, along a new first axis."""
    posts: Array
    spreads: Array
    """How much each side of a box widens each side of its post, as (sides, states, boxes)."""


class Stencil:
    """The points that are followed for each box: its centre, its faces, and some of its edges."""

    def __init__(self, variables: int, curved: Sequence[int]) -> None:
        self.variables = variables
        self.pairs = np.array(list(itertools.combinations(curved, 2)), np.intp).reshape(-1, 2)
        unit = np.eye(variables)
        edges = unit[self.pairs[:, 0]] + unit[self.pairs[:, 1]]
        self.offsets = np.concatenate([0 * unit[:1], unit, -unit, edges])
        """As (points, variables), in units of each variable's radius."""

    def bounds(self, values: Array, states: int) -> tuple[Array, Array]:
        """From the values at the points: their range, and what each state adds to its width.

        A parameter's or disturbance's own curvature does not count, as a proof takes its range.
        """
        up, down, edges = np.split(values[1:] - values[0], [self.variables, 2 * self.variables])
        bends = np.abs(up + down) / 2
        bends[states:] = 0
        twists = np.abs(edges - up[self.pairs[:, 0]] - up[self.pairs[:, 1]])
        for twist, pair in zip(twists, self.pairs, strict=True):
            bends[pair] += twist / 2
        extra = tuning.CURVATURE_ALLOWANCE * bends.sum(axis=0)
        low = values[0] + np.minimum(up, down).clip(max=0).sum(axis=0) - extra
        high = values[0] + np.maximum(up, down).clip(min=0).sum(axis=0) + extra
        spreads = np.abs(up - down) + 2 * tuning.BEND_BLAME * bends
        return np.array([low, high]), spreads[:states]

    def range(self, values: Array) -> Array:
        """That of a parabola along each variable, with no allowance for its curvature.

        A tube is as long as its motion, however its part is cut. So an allowance on an output
        would be lost for good, although a proof bounds a sum of squares exactly.
        """
        up, down, edges = np.split(values[1:] - values[0], [self.variables, 2 * self.variables])
        slopes, bends = (up - down) / 2, (up + down) / 2
        tips = np.where(np.abs(slopes) < 2 * np.abs(bends), -(slopes**2) / (4 * bends), up)
        twists = np.abs(edges - up[self.pairs[:, 0]] - up[self.pairs[:, 1]]).sum(axis=0)
        extra, moves = tuning.CURVATURE_ALLOWANCE * twists, np.array([up, down, tips])
        low, high = moves.min(axis=0).sum(axis=0), moves.max(axis=0).sum(axis=0)
        return np.array([values[0] + low - extra, values[0] + high + extra])


class Guesser:
    def __init__(self, plant: Plant, source: Frame | None, target: Frame | None) -> None:
        """Boxes are in the first frame, and posts in the second. None is the plain states."""
        self.plant, curved = plant, plant.curved
        self._to_plain = np.array(source.inverse, float) if source else None
        self._to_target = np.array(target.matrix, float) if target else None
        if self._to_plain is not None:
            rows = [axis for axis in curved if axis < plant.states]
            curved = [*np.flatnonzero(self._to_plain[rows].any(axis=0)), *curved[len(rows) :]]
        ranges = np.concatenate([plant.parameters, plant.disturbances], axis=1)
        self.stencil = Stencil(plant.states + ranges.shape[1], curved)
        shares = self.stencil.offsets[:, plant.states :].T
        values = ranges.mean(axis=0) + shares * np.ptp(ranges, axis=0) / 2
        self._parameters, self._disturbances = np.split(values, [plant.parameters.shape[1]])

    def guess(self, boxes: Array, modes: Sequence[int], finer: int) -> Guess:
        """For boxes that all follow one pattern. NaN stands for a flow that is lost."""
        size = max(1, tuning.POINTS_IN_A_CALL // len(self.stencil.offsets))
        batches = [boxes[..., first : first + size] for first in range(0, boxes.shape[-1], size)]
        guesses = [self._guess(batch, modes, finer) for batch in batches]
        return Guess(*(np.concatenate(each, axis=-1) for each in zip(*guesses, strict=True)))

    @np.errstate(all="ignore")
    def _guess(self, boxes: Array, modes: Sequence[int], finer: int) -> Guess:
        plant, radii = self.plant, (boxes[1] - boxes[0]) / 2
        points = boxes.mean(axis=0) + self.stencil.offsets[:, : plant.states, None] * radii
        tubes, before = [], boxes
        if self._to_plain is not None:
            points, before = self._to_plain @ points, _image(self._to_plain, boxes)
        for mode in modes:
            own = np.full(boxes.shape[-1], mode)
            flow = plant.flow(points, self._parameters, self._disturbances, own)[:, :, :, 0]
            # A path's bend is how far its first slope misses the end of the first sample.
            slope = (flow[:, 0] - points) / (EARLY * plant.samples)
            bend = np.abs(flow[:, 1] - points - slope).max(axis=0) * tuning.BEND_ALLOWANCE
            barriers = plant.floors[:, [mode]], plant.ceilings[:, [mode]]
            for sample in range(1, plant.samples + 1):
                after, spreads = self.stencil.bounds(flow[:, sample], plant.states)
                after = after.clip(*barriers)
                tubes += [box.clip(*barriers) for box in _slices(before, after, bend, 1 << finer)]
                before = after
            points = flow[:, -1]
        if self._to_target is not None:
            posts, spreads = self.stencil.bounds(self._to_target @ points, plant.states)
            before = posts.clip(*_image(self._to_target, before))
        return Guess(np.array(tubes), before, spreads)


def _image(matrix: Array, boxes: Array) -> Array:
    """The hull of each box's."""
    return np.asarray(matrix.clip(min=0) @ boxes + matrix.clip(max=0) @ boxes[::-1])


def _slices(before: Array, after: Array, bend: Array, count: int) -> list[Array]:
    """The ends of the slices lie on the chord. That is hopeful, so a validated flow decides."""
    inner = [before + share * (after - before) for share in np.arange(1, count) / count]
    ends = itertools.pairwise([before, *inner, after])
    return [_between(first, last, bend / count**2) for first, last in ends]


def _between(before: Array, after: Array, bend: Array) -> Array:
    """A face that moves further than it bends is furthest out at one of its two ends."""
    dips = (bend - np.abs(after - before)).clip(min=0) / 4
    return np.array(
        [np.minimum(before[0], after[0]) - dips[0], np.maximum(before[1], after[1]) + dips[1]]
    )
