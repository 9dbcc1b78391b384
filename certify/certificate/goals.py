"""What the objective asks of a graph of stages, or of their parts."""

from collections.abc import Sequence

from certify.certificate.frame import Frame, plain_hull
from certify.certificate.model import margins_of
from certify.model.problem import Problem
from certify.sets.boxes import Zone, ZoneBox, everywhere, widen_zone
from certify.sets.index import BoxIndex


class Goals:
    """Every cycle must pass through each goal. No region holds a zone to reach in that sense, so
    there may then be no cycle.
    """

    def __init__(self, problem: Problem) -> None:
        objective = problem.objective
        if objective is None:
            raise ValueError("goals need an objective")
        self._problem, self._recurrent = problem, objective.recurrent
        self.zones = {
            label: BoxIndex(_plain_boxes(problem, label) if objective.recurrent else ())
            for label in objective.targets
        }
        states = len(problem.states)
        starts = tuple(box[:states] for label in objective.start for box in problem.zones[label])
        self.start: Zone = widen_zone(starts, problem.error_bounds)
        """Holds all that the controller may read at first, but for whole turns."""

    def holds(self, goal: str, region: Sequence[ZoneBox], frame: Frame | None = None) -> bool:
        """True only if each reading of `region` proves a visit to the zone."""
        index, error = self.zones[goal], margins_of(self._problem, frame)
        return all(index.covers(plain_hull(frame, widen_zone((box,), error)[0])) for box in region)

    def is_arrival(
        self, goal: str, region: Sequence[ZoneBox], is_final: bool, frame: Frame | None = None
    ) -> bool:
        """Whether a stage counts as being in the zone: by its region, or else by stopping."""
        return self.holds(goal, region, frame) if self._recurrent else is_final


def _plain_boxes(problem: Problem, label: str) -> Zone:
    """The boxes of a zone that bound no output, in the states alone."""
    states, free = len(problem.states), everywhere(len(problem.outputs))
    return tuple(box[:states] for box in problem.zones[label] if box[states:] == free)
