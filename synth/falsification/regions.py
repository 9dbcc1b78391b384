"""Zones in floats, met by the chords of many runs: a thin wall shows even between two samples."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from certify.model.problem import Problem
from certify.model.wrapping import Wrapping
from certify.sets.boxes import ZoneBox, everywhere
from certify.sets.zones import subtract
from synth.floats.area import corners
from synth.floats.program import Array
from synth.floats.zones import Space

_TINY = 1e-300  # a divisor in place of 0


class Chords(NamedTuple):
    """Straight pieces of paths. Each array is (states and outputs, chords, runs)."""

    first: Array
    last: Array

    def at(self, place: float) -> "Chords":
        """The point that is so many chords along, as a chord of no length."""
        number = min(int(place), self.first.shape[1] - 1)
        first, last = self.first[:, [number]], self.last[:, [number]]
        point = first + (place - number) * (last - first)
        return Chords(point, point)


class Passage(NamedTuple):
    """How chords meet a region. Each array is (chords, runs)."""

    depth: Array
    """At about the deepest point; negative if the chord stays outside."""
    enters: Array
    """The share of the chord at which it first is inside; infinite if it never is."""
    leaves: Array
    """The share at which it last is; -inf if it never is."""


class Region:
    """A union of boxes. Depths are in `units`, one for each state and output."""

    def __init__(self, boxes: Sequence[ZoneBox], units: Array) -> None:
        ends = corners(boxes, len(units))
        is_bounded = np.asarray(np.isfinite(ends).any(axis=(0, 2)))
        is_bounded[0] |= not is_bounded.any()  # a least value needs at least one
        self._columns = np.flatnonzero(is_bounded)
        self._low, self._high = ends[:, self._columns, :, None, None]
        self._units = units[self._columns, None, None, None]

    def depth(self, values: Array) -> Array:
        """Of points (states and outputs, chords, runs)."""
        return np.asarray(self._depths(values[self._columns, None]).max(axis=0, initial=-np.inf))

    def passage(self, chords: Chords, slack: float = 0) -> Passage:
        """A point counts as inside if it is outside by at most `slack`."""
        first = chords.first[self._columns, None]
        move = chords.last[self._columns, None] - first
        rate = np.where(move == 0, _TINY, move)
        at_low = (self._low - slack * self._units - first) / rate
        at_high = (self._high + slack * self._units - first) / rate
        enters = np.minimum(at_low, at_high).max(axis=0).clip(min=0)
        leaves = np.maximum(at_low, at_high).min(axis=0).clip(max=1)
        middle = first + move * (enters.clip(max=1) + leaves.clip(min=0)) / 2
        depths = np.fmax(self._depths(middle), self._depths(first + move))
        is_met = enters <= leaves
        return Passage(
            depths.max(axis=0, initial=-np.inf),
            np.where(is_met, enters, np.inf).min(axis=0, initial=np.inf),
            np.where(is_met, leaves, -np.inf).max(axis=0, initial=-np.inf),
        )

    def _depths(self, values: Array) -> Array:
        """In each box."""
        sides = np.minimum(values - self._low, self._high - values)
        return np.asarray((sides / self._units).min(axis=0))


class Fence:
    """A zone that runs must keep to, or keep out of."""

    def __init__(self, region: Region, is_kept_in: bool) -> None:
        self._region, self._is_kept_in = region, is_kept_in

    def room(self, chords: Chords) -> Array:
        """For each chord and run; negative where it trespasses."""
        if self._is_kept_in:  # one box, which a chord can only leave at its end
            return self._region.depth(chords.last)
        return -self._region.passage(chords).depth


class Geometry:
    """The zones of a problem. `scale` has a length for each state, and `typical` some states."""

    @np.errstate(all="ignore")
    def __init__(self, problem: Problem, scale: Array, typical: Array) -> None:
        self._problem, self._wrapping = problem, Wrapping(problem)
        self.space = Space(problem)
        nudged = typical[:, None] + np.diag(scale)[:, :, None]
        changes = abs(self.space.values(nudged) - self.space.values(typical)[:, None])
        sizes = np.median(np.nan_to_num(changes, posinf=0).sum(axis=1), axis=1)[len(scale) :]
        self.units = np.concatenate([scale, np.where(sizes > 0, sizes, 1)])
        """For an output, about what it changes by if each state moves by its scale."""

    def chords(self, path: Array) -> Chords:
        """Of states (states, instants, runs). No chord jumps at the seam of an angle."""
        values = self.space.values(path)
        first, last = values[:, :-1], values[:, 1:].copy()
        for axis in self.space.ranges:
            last[axis] = first[axis] + np.diff(path[axis], axis=0)
        return Chords(first, last)

    def region(self, label: str) -> Region:
        return Region(self._boxes(label), self.units)

    def keeping_out_of(self, label: str) -> Fence:
        return Fence(self.region(label), is_kept_in=False)

    def keeping_to(self, label: str) -> Fence:
        """Of several boxes it is the outside that counts: a seam is no danger, and a gap is."""
        if len(boxes := self._boxes(label)) == 1:
            return Fence(Region(boxes, self.units), is_kept_in=True)
        outside = subtract((everywhere(len(self.units)),), boxes)
        return Fence(Region(outside, self.units), is_kept_in=False)

    def _boxes(self, label: str) -> Sequence[ZoneBox]:
        return self._wrapping.unrolled(self._problem.zones[label])
