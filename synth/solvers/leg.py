"""What the solvers of legs share. A leg is a specification with one target that does not recur.

Its solution is the stage of its start, then any waypoints, then the target's final stage.
"""

from collections.abc import Iterable, Sequence

from certify.certificate.model import Cell, Stage
from certify.errors import ProblemError
from certify.model.specification import Specification, Target
from certify.sets.boxes import Box, Zone
from certify.sets.zones import all_bounded
from synth import tuning
from synth.patterns.goals import Goal
from synth.solvers.protocol import Failure, Solution
from synth.solvers.session import Session


def goal_of(session: Session, targets: Iterable[Target | Stage]) -> Goal:
    """To land in any of them, whole turns allowed, with a margin that suits their size."""
    stages = tuple((each.name, session.wrapping.unrolled(each.region)) for each in targets)
    inradius = session.plant.area(Goal(stages).zone).inradius
    return Goal(stages, max(tuning.LEAST_AMPLE_MARGIN, tuning.AMPLE_SHARE * inradius))


def start_boxes(session: Session, zone: Zone) -> list[Box]:
    """A part of the start that needs cells. Raises ProblemError if it is unbounded."""
    boxes = all_bounded(zone)
    if boxes is None:
        cause = "the start zone is unbounded, and cells cannot be: bound every state in it"
        if session.specification.recurrent:
            cause += ", or name a bounded zone as `start`"
        raise ProblemError(cause, key="objective.start")
    return boxes


def leg_solution(
    leg: Specification, cells: Sequence[Cell] | Failure, waypoints: Sequence[Stage] = ()
) -> Solution | Failure:
    """The stages of a leg whose start has these cells."""
    if isinstance(cells, Failure):
        return cells
    (target,) = leg.targets
    return Solution(
        (Stage(leg.start.name, leg.start.region, tuple(cells)), *waypoints, Stage(*target))
    )
