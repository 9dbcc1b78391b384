"""What a cell's boxes must satisfy."""

from typing import NamedTuple

from certify.flow.intervals import Bounds, rational
from certify.model.boxes import Zone
from certify.model.problem import Problem
from certify.proof.regions import Overlap, region_of
from certify.proof.result import Cause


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
        overlap = self.target.sticks_out(self._widen(box, 1))
        return Fault("target", overlap) if overlap else None

    def fit_tube(self, box: Bounds, padded: Bounds) -> Bounds:
        """A box from `box`, which passes, up to `padded`, that passes too."""
        if self.of_tube(padded) is None:
            return padded
        if self.safe:
            padded = self.safe.trim_within(box, padded)
        if self.obstacles:
            padded = self.obstacles.trim_clear(box, padded)
        return box if self.of_tube(padded) else padded

    def fit_post(self, box: Bounds, padded: Bounds) -> Bounds:
        """As `fit_tube`."""
        trimmed = self.target.trim_within(self._widen(box, 1), self._widen(padded, 1))
        padded = self._widen(trimmed, -1)
        return box if self.of_post(padded) else padded

    def _widen(self, box: Bounds, sign: int) -> Bounds:
        return [(a - sign * r, b + sign * r) for (a, b), r in zip(box, self.error, strict=True)]
