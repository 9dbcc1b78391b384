"""What the objective asks of a graph of stages, or of their parts."""

from collections.abc import Sequence

from certify.model.problem import Problem
from certify.sets.boxes import Zone, ZoneBox, widen_zone
from certify.sets.index import BoxIndex


class Goals:
    """Every cycle must pass through each goal. No region holds a zone to reach in that sense, so
    there may then be no cycle.
    """

    def __init__(self, problem: Problem) -> None:
        objective = problem.objective
        if objective is None:
            raise ValueError("goals need an objective")
        self.error, self._recurrent = problem.reading_error, objective.recurrent
        self.zones = {
            label: BoxIndex(problem.zones[label] if objective.recurrent else ())
            for label in objective.targets
        }
        starts = tuple(box for label in objective.start for box in problem.zones[label])
        self.start: Zone = widen_zone(starts, self.error)
        """All that the controller may read at first."""

    def holds(self, goal: str, region: Sequence[ZoneBox]) -> bool:
        """Whether each reading of `region` proves a visit to the zone."""
        index = self.zones[goal]
        return all(index.covers(widen_zone((box,), self.error)[0]) for box in region)

    def is_arrival(self, goal: str, region: Sequence[ZoneBox], is_final: bool) -> bool:
        """Whether a stage counts as being in the zone: by its region, or else by stopping."""
        return self.holds(goal, region) if self._recurrent else is_final
