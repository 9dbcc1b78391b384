"""What the zones say of each part, before any path is looked at."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from certify.model.problem import Objective, Problem
from certify.proof.parts.lattice import OUTWARD, Lattice, Mask, hulls
from certify.proof.parts.zones import LatticeZone, OutputRange
from certify.proof.shared.integers import Integers


class Findings(NamedTuple):
    """A row for each part. Each is False only where that is shown."""

    may_be_unsafe: Mask
    """Its tube may leave the safe zone, or touch an obstacle."""
    may_stray: Mask
    """Its tube may leave the zone to stay in."""
    may_miss: Mask
    """For each zone to visit: the part may start outside it."""
    may_touch: Mask
    """For each zone to visit, if `every` is given: its tube may meet it."""


class ZoneClaims:
    def __init__(self, problem: Problem, objective: Objective, lattice: Lattice) -> None:
        def zone(*labels: str | None) -> LatticeZone | None:
            boxes = tuple(box for label in labels if label for box in problem.zones[label])
            return LatticeZone(boxes, lattice) if boxes else None

        self.lattice = lattice
        starts = tuple(box for label in objective.start for box in problem.zones[label])
        self.start, self.reach = LatticeZone(starts, lattice), zone(objective.reach)
        self.safe, self.obstacles = zone(objective.safe), zone(*objective.avoid)
        self.stay = zone(objective.stay)
        self.visits = {
            label: LatticeZone(problem.zones[label], lattice) for label in objective.visit
        }
        self._has_every = objective.every is not None

    def of_parts(self, starts: Integers, tubes: Integers, ranges: OutputRange) -> Findings:
        """The tubes are (parts, boxes, low and high, states)."""
        unsafe = _any_box(tubes, lambda boxes: self.may_be_unsafe(boxes, ranges))
        strays = np.zeros(len(starts), bool)
        if stay := self.stay:
            strays = _any_box(tubes, lambda boxes: ~stay.holds(boxes, ranges))
        misses, touches = np.zeros((2, len(starts), len(self.visits)), bool)
        for number, zone in enumerate(self.visits.values()):
            misses[:, number] = ~zone.holds(starts, ranges)
            if self._has_every:
                touches[:, number] = _any_box(tubes, partial(zone.may_meet, ranges=ranges))
        return Findings(unsafe, strays, misses, touches)

    def may_be_unsafe(self, boxes: Integers, ranges: OutputRange) -> Mask:
        unsafe = ~self.safe.holds(boxes, ranges) if self.safe else np.zeros(len(boxes), bool)
        return unsafe | self.obstacles.may_meet(boxes, ranges) if self.obstacles else unsafe

    def may_start_beyond(self, boxes: Integers, ranges: OutputRange) -> Mask:
        """Whether a box may hold a start state that is beyond the limits, where no part is.

        Such a state lies in the slab of the box beyond one of their faces.
        """
        limits = self.lattice.limits
        owners, ends, axes = ((boxes - limits) * OUTWARD > 0).nonzero()
        slabs = boxes[owners]
        slabs[np.arange(len(slabs)), 1 - ends, axes] = limits[ends, axes]
        is_met = self.start.may_meet(slabs, ranges)
        return np.bincount(owners[is_met], minlength=len(boxes)) > 0

    def may_stop_badly(self, boxes: Integers, ranges: OutputRange) -> Mask:
        """For the states in which the controller may stop."""
        if self.reach is None:
            return np.ones(len(boxes), bool)
        return self.may_be_unsafe(boxes, ranges) | ~self.reach.holds(boxes, ranges)


def _any_box(tubes: Integers, is_in_doubt: Callable[[Integers], Mask]) -> Mask:
    """Whether some box of each tube is in doubt. Most tubes are cleared by their hull."""
    doubts = is_in_doubt(hulls(tubes, 1))
    if tubes.shape[1] > 1:
        boxes = tubes[doubts].reshape(-1, *tubes.shape[2:])
        doubts[doubts] = is_in_doubt(boxes).reshape(-1, tubes.shape[1]).any(axis=1)
    return doubts
