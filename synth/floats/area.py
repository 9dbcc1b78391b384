"""How far many boxes lie inside a zone, or clear of obstacles, in units of the plant's scale.

Boxes come as two arrays `low` and `high` of shape (states, boxes).
"""

import math
from collections.abc import Sequence
from functools import cached_property, reduce
from itertools import islice

import numpy as np

from certify import deadline
from certify.sets.boxes import ZoneBox, everywhere, uncovered
from certify.sets.numbers import to_float
from synth import tuning
from synth.floats.program import Array

TOUCH = 1e-10
"""A margin this little below zero may be a touch, which is for the proof to decide."""

_BLOWN_UP = 1e12  # the scaled size of a set that is no longer worth following


def corners(boxes: Sequence[ZoneBox], states: int) -> Array:
    """The low and the high corners, as (2, states, boxes)."""
    ends = [to_float(end) for box in boxes for side in box for end in side]
    return np.array(ends).reshape(len(boxes), states, 2).T.copy()


class Boxes:
    """Some boxes, scaled, against which many others are measured."""

    def __init__(self, boxes: Sequence[ZoneBox], scale: Array) -> None:
        self.count = len(boxes)
        self.low, self.high = corners(boxes, len(scale)) / scale
        self._axes = np.flatnonzero((np.isfinite(self.low) | np.isfinite(self.high)).any(axis=1))

    def depth(self, low: Array, high: Array) -> Array:
        """How deep each box lies in the one of these that holds it best; negative if none does."""
        size = max(1, tuning.MAX_PAIRS // max(1, self.count))
        if low.shape[1] > size:
            parts = [slice(first, first + size) for first in range(0, low.shape[1], size)]
            return np.concatenate([self.depth(low[:, part], high[:, part]) for part in parts])
        deadline.check()
        depth = np.full((self.count, low.shape[1]), math.inf)
        for axis in self._axes:
            np.minimum(depth, low[axis] - self.low[axis, :, None], out=depth)
            np.minimum(depth, self.high[axis, :, None] - high[axis], out=depth)
        best: Array = depth.max(axis=0, initial=-math.inf)
        return best

    def gap(self, low: Array, high: Array) -> Array:
        """The distance from each box to the nearest of these; negative if they overlap."""
        return -self.depth(high, low)

    def tightest_axis(self, low: Array, high: Array) -> int:
        """The axis that decides `depth` for one box."""
        depth = np.minimum(low - self.low, self.high - high)
        return int(depth[:, depth.min(axis=0).argmax()].argmin())


class Area:
    """A union of boxes."""

    def __init__(self, zone: Sequence[ZoneBox], scale: Array) -> None:
        self.boxes = Boxes(zone, scale)
        radii = (self.boxes.high - self.boxes.low).min(axis=0) / 2
        self._widest = int(radii.argmax())
        self.inradius = min(float(radii[self._widest]), tuning.MAX_INRADIUS)

    @cached_property
    def _holes(self) -> Boxes | None:
        """Boxes that make up all the rest of the space, unless that takes too many."""
        states, ends = len(self.boxes.low), np.array([self.boxes.low, self.boxes.high]).T.tolist()
        zone = [tuple(map(tuple, box)) for box in ends]
        holes = list(islice(uncovered(everywhere(states), zone), tuning.MAX_HOLES))
        return Boxes(holes, np.ones((states, 1))) if len(holes) < tuning.MAX_HOLES else None

    def middle(self) -> Array:
        """A point deep in the area, with 0 on an axis that is unbounded both ways."""
        low, high = self.boxes.low[:, [self._widest]], self.boxes.high[:, [self._widest]]
        inner = np.clip(0, low + self.inradius, high - self.inradius)
        middle: Array = np.where(np.isfinite(high - low), (low + high) / 2, inner)
        return middle

    def margin(self, low: Array, high: Array) -> Array:
        """How deep each box lies in the union; if it sticks out, minus a bound on how far."""
        margin = self.boxes.depth(low, high)
        if self.boxes.count > 1 and self._holes:
            # A box that sticks out of every box by more than its width meets none of them.
            near = np.flatnonzero(margin >= (low - high).min(axis=0) - TOUCH)
            gap = self._holes.gap(low[:, near], high[:, near])
            is_inside = gap > 0
            # A flat box that only touches holes may also lie between two of them.
            if (touching := np.flatnonzero(np.abs(gap) <= TOUCH)).size:
                own = near[touching]
                is_inside[touching] |= self.boxes.gap(low[:, own], high[:, own]) <= TOUCH
            margin[near] = np.where(is_inside, gap, margin[near])
        return margin

    def distance(self, low: Array, high: Array, margin: Array) -> Array:
        """A guide toward the area: like `-margin`, but every axis that sticks out counts."""
        if self.boxes.count > 1:
            return -margin
        outside = np.maximum(np.maximum(self.boxes.low - low, high - self.boxes.high), 0)
        return np.where(margin >= 0, -margin, np.sqrt((outside * outside).sum(axis=0)))


class FreeSpace:
    """The safe zone less the obstacles."""

    def __init__(self, safe: Sequence[ZoneBox] | None, obstacles: Sequence[ZoneBox], scale: Array):
        self.safe = Area(safe or [everywhere(len(scale))], scale)
        self.obstacles = Boxes(obstacles, scale)

    def clearance(self, low: Array, high: Array) -> Array:
        """Of boxes, or of sweeps of shape (slices, states, boxes). Minus infinity for NaN."""
        if low.ndim == 3:
            return reduce(np.minimum, map(self.clearance, low, high))
        clearance = self.safe.margin(low, high)
        if self.obstacles.count:
            clearance = np.minimum(clearance, self.obstacles.gap(low, high))
        clearance[~((high - low).sum(axis=0) < _BLOWN_UP)] = -math.inf
        return clearance
