"""What a search aims for: a goal to land in, a waypoint to come near, or only to stay safe."""

import hashlib
from dataclasses import dataclass
from functools import cached_property

from certify.model.problem import Problem
from certify.sets.boxes import Box, Zone, covers, meets, widen
from synth import tuning

Point = tuple[float, ...]


@dataclass(frozen=True, repr=False)
class Goal:
    """The stages that may come next, each with its region."""

    stages: tuple[tuple[str, Zone], ...]
    ample_margin: float = tuning.AMPLE_MARGIN
    """The scaled margin at which a search need not look for a longer, better pattern."""
    deep: bool = False
    """Whether the goal may yet shrink, so that landing deep matters more than a tube's room."""

    @cached_property
    def zone(self) -> Zone:
        return tuple(box for _, region in self.stages for box in region)

    def landing(self, problem: Problem, post: Box) -> tuple[str, ...]:
        """The stages for a cell's `next`, given that the goal holds its post."""
        if len(self.stages) == 1:
            return (self.stages[0][0],)
        readings = widen(post, problem.reading_error)
        met = [(name, zone) for name, zone in self.stages if any(meets(b, readings) for b in zone)]
        alone = next((name for name, zone in met if covers(zone, readings)), None)
        return (alone,) if alone else tuple(name for name, _ in met)

    def __repr__(self) -> str:
        return self._digest

    def __hash__(self) -> int:
        return hash(self._digest)

    @cached_property
    def _digest(self) -> str:
        return hashlib.sha256(repr((self.zone, self.ample_margin, self.deep)).encode()).hexdigest()


@dataclass(frozen=True)
class Waypoint:
    """A stretch of a route, a point for each period. A set should end small, around the last."""

    path: tuple[Point, ...]


@dataclass(frozen=True)
class Survival:
    """Only to stay safe for this long, with no uncertainty: feedback might make up for that."""

    periods: int
    refuge: Goal | None = None
    """To land here is as good."""


Destination = Goal | Waypoint | Survival
