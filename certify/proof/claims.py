"""What a cell's boxes must satisfy."""

from typing import NamedTuple

from flint import fmpq

from certify.flow.intervals import Bounds, rational, widen
from certify.flow.padding import grain_below
from certify.model.problem import Problem
from certify.proof.regions import Overlap, region_of
from certify.proof.result import Cause
from certify.sets.boxes import Zone


class Fault(NamedTuple):
    cause: Cause
    overlap: Overlap


class Claims:
    def __init__(self, problem: Problem, target: Zone) -> None:
        self.safe = None if problem.safe_zone is None else region_of(problem.safe_zone)
        self.obstacles = region_of(problem.obstacles) if problem.obstacles else None
        self.target = region_of(target)
        self.error = [rational(error) for error in problem.reading_error]

    def of_tube(self, box: Bounds) -> Fault | None:
        if self.safe and (overlap := self.safe.sticks_out(box)):
            return Fault("safe", overlap)
        if self.obstacles and (overlap := self.obstacles.hits(box)):
            return Fault("obstacle", overlap)
        return None

    def of_post(self, box: Bounds) -> Fault | None:
        overlap = self.target.sticks_out(widen(box, self.error))
        return Fault("target", overlap) if overlap else None

    def fit_tube(self, box: Bounds, padded: Bounds) -> Bounds:
        """A box from `box`, which passes, up to `padded`, that passes too and leaves a margin."""
        room = probe = _probe(box, padded)
        if self.safe:
            room = self.safe.trim_within(box, room)
        if self.obstacles:
            room = self.obstacles.trim_clear(box, room)
        if room != probe:
            padded = _leave_margin(box, room, padded)
        return box if self.of_tube(padded) else padded

    def fit_post(self, box: Bounds, padded: Bounds) -> Bounds:
        """As `fit_tube`."""
        room = self.target.trim_within(
            widen(box, self.error), widen(_probe(box, padded), self.error)
        )
        padded = _leave_margin(box, widen(room, [-error for error in self.error]), padded)
        return box if self.of_post(padded) else padded


def _probe(box: Bounds, padded: Bounds) -> Bounds:
    """The room that `padded` would like."""
    return [(2 * c - a, 2 * d - b) for (a, b), (c, d) in zip(box, padded, strict=True)]


def _leave_margin(box: Bounds, room: Bounds, padded: Bounds) -> Bounds:
    return [
        (-_towards(-a, -c, -e), _towards(b, d, f))
        for (a, b), (c, d), (e, f) in zip(box, room, padded, strict=True)
    ]


def _towards(end: fmpq, limit: fmpq, wanted: fmpq) -> fmpq:
    """`wanted`, or else a short decimal about four fifths of the way up from `end` to `limit`."""
    most = (end + 3 * limit) / 4
    if wanted <= most:
        return wanted
    grain = grain_below(float(limit - end) / 4)
    return min((most / grain).ceil() * grain, limit, wanted)
