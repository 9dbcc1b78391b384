"""Cuts a stage's states into cells, and chooses a pattern for each, in floats."""

import itertools
from typing import NamedTuple

import numpy as np

from synth.floats.program import Array, Indices
from synth.solvers.frames.blend import slopes_of
from synth.solvers.frames.stride import Stride
from synth.tuning import frames as tuning


class Passage(NamedTuple):
    """From a box of states in one frame, to a box in the next."""

    frame: Array
    centre: Array
    radii: Array
    margins: Array
    """What box⁺ adds."""
    onward: Array
    """The next frame, scaled so that the box to arrive in has the radius 1."""
    aim: Array
    """That box's centre."""
    allowance: Array
    """What is added to a post on each of those axes, apart from the cell's own image."""


class Cutting(NamedTuple):
    counts: tuple[int, ...]
    """Of the cells along each of the first axes."""
    patterns: Indices
    """One for each cell. The last axis varies fastest."""
    reach: Array
    """How far the posts get from the aim, on each axis."""

    @property
    def badness(self) -> float:
        return float(_badness(self.reach))


class Cutter:
    def __init__(self, stride: Stride, passage: Passage) -> None:
        self.stride, self.passage = stride, passage
        self.inverse = np.linalg.inv(passage.frame)
        # To first order, a pattern's end is that from the middle, plus one slope for all patterns.
        middle, count = self.inverse @ passage.centre, len(stride.patterns)
        ends = stride.ends(middle[:, None].repeat(count, axis=1), np.arange(count))
        self.offsets = np.nan_to_num((passage.onward @ ends).T - passage.aim, nan=np.inf)
        best = int(_badness(np.abs(self.offsets)).argmin())

        def flow(y: Array) -> Array:
            return passage.onward @ stride.ends(self.inverse @ y, np.full(y.shape[1], best))

        self.slope = slopes_of(flow, passage.centre[None], np.ones(len(middle)))[1][0]

    def fewest(self, most: int) -> Cutting:
        """Adds cells along the axis where that gains most, until the posts fit or are too many."""
        best = current = self.cut((1,) * self.stride.blend.inputs)
        while not best.reach.max() <= 1:
            counts = current.counts
            finer = [
                (*counts[:axis], count + 1 + count // tuning.CUT_STEP, *counts[axis + 1 :])
                for axis, count in enumerate(counts)
                if count < min(most, tuning.CUT_SKEW * min(counts))
            ]
            if not finer:
                break
            current = min(map(self.cut, finer), key=lambda cutting: cutting.badness)
            if current.reach.max() <= 1 or current.badness < best.badness - tuning.WORTH_CELLS:
                best = current
        return best

    def cut(self, counts: tuple[int, ...]) -> Cutting:
        """Each cell tries those patterns that look best to first order, from its faces."""
        passage, n = self.passage, len(self.inverse)
        along = np.array([*counts, *[1] * (n - len(counts))])
        places = np.array(list(itertools.product(*map(range, along))))
        low = np.maximum(passage.radii * (2 * places / along - 1) - passage.margins, -passage.radii)
        high = np.minimum(
            passage.radii * (2 * (places + 1) / along - 1) + passage.margins, passage.radii
        )
        offsets, radii = (low + high) / 2, (high - low) / 2
        spread = (radii @ np.abs(self.slope).T + passage.allowance)[:, None]
        rough = np.abs((offsets @ self.slope.T)[:, None] + self.offsets) + spread
        shortlist = np.argsort(_badness(rough), axis=1, kind="stable")[:, : tuning.SHORTLIST]
        self.stride.blend.plant.work += rough.size // tuning.RATES_PER_WORK

        probes = radii[:, None, None] * np.vstack([np.eye(n), -np.eye(n)])
        points = (passage.centre + offsets)[:, None, None] + probes
        points = np.broadcast_to(points, (*shortlist.shape, 2 * n, n))
        patterns = shortlist.ravel().repeat(2 * n)
        ends = self.stride.ends(self.inverse @ points.reshape(-1, n).T, patterns)
        ends = ((passage.onward @ ends).T - passage.aim).reshape(points.shape)
        spreads = np.abs(ends[:, :, :n] - ends[:, :, n:]).sum(axis=2) / 2
        reach = np.nan_to_num(np.abs(ends.mean(axis=2)) + spreads + passage.allowance, nan=np.inf)
        cells, chosen = np.arange(len(places)), _badness(reach).argmin(axis=1)
        return Cutting(counts, shortlist[cells, chosen], reach[cells, chosen].max(axis=0))


def _badness(reach: Array) -> Array:
    """A soft maximum over the last axis: of two patterns, the one with more to spare wins."""
    reach = np.minimum(reach, 1 / tuning.ROUNDING)
    most = reach.max(axis=-1)
    rest = np.exp((reach - most[..., None]) / tuning.SOFTNESS).sum(axis=-1)
    badness: Array = most + tuning.SOFTNESS * np.log(rest)
    return badness
