"""Where a controller may stop."""

from collections.abc import Container
from fractions import Fraction

from certify.model.problem import Problem
from certify.sets.boxes import Zone, widen_zone
from certify.sets.index import BoxIndex
from certify.sets.zones import erode, subtract
from synth.rules.model import RuleStage

_CLEARANCE = Fraction(1, 10**30)  # a region is closed, and touching an obstacle is hitting it


def allowed_stops(problem: Problem) -> Zone:
    """The readings that are surely in the target, in the safe zone and clear of obstacles."""
    if problem.objective is None or problem.objective.reach is None:
        return ()
    error = problem.reading_error
    boxes = list(erode(problem.zones[problem.objective.reach], error))
    if problem.safe_zone:
        safe = BoxIndex(erode(problem.safe_zone, error))
        boxes = [part for box in boxes for part in safe.inside(box)]
    obstacles = widen_zone(problem.obstacles, [e + _CLEARANCE for e in error])
    return subtract(boxes, obstacles)


def stop_stage(problem: Problem, taken: Container[str]) -> RuleStage | None:
    """A final stage for rules that have none: nothing is claimed once the target is reached."""
    region = allowed_stops(problem)
    if not region or problem.objective is None:
        return None
    name = str(problem.objective.reach)
    while name in taken:
        name += "'"
    return RuleStage(name, region)
