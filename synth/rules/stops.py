"""Where a controller may stop."""

from collections.abc import Container
from fractions import Fraction

from certify.model.problem import Problem
from certify.reader.suggest import quote
from certify.sets.boxes import Zone, widen_zone
from certify.sets.index import BoxIndex
from certify.sets.zones import erode, subtract
from synth.rules.model import RuleStage

_CLEARANCE = Fraction(1, 10**30)  # a region is closed, and touching an obstacle is hitting it


def stop_label(problem: Problem) -> str | None:
    """The zone in which the controller may stop, if there is one."""
    return problem.objective.reach if problem.objective else None


def why_not_stop(problem: Problem) -> str:
    """For a stop outside `allowed_stops`."""
    label = stop_label(problem)
    if label is None:
        return "it must visit zones for ever"
    return f"the state may be outside {quote(label)}, unsafe, or on an obstacle"


def allowed_stops(problem: Problem) -> Zone:
    """The readings that are surely in the target, in the safe zone and clear of obstacles."""
    label = stop_label(problem)
    if label is None:
        return ()
    error = problem.reading_error
    boxes = list(erode(problem.zones[label], error))
    if problem.safe_zone:
        safe = BoxIndex(erode(problem.safe_zone, error))
        boxes = [part for box in boxes for part in safe.inside(box)]
    obstacles = widen_zone(problem.obstacles, [e + _CLEARANCE for e in error])
    return subtract(boxes, obstacles)


def stop_stage(problem: Problem, taken: Container[str]) -> RuleStage | None:
    """A final stage for rules that have none: nothing is claimed once the target is reached."""
    name, region = stop_label(problem), allowed_stops(problem)
    if name is None or not region:
        return None
    while name in taken:
        name += "'"
    return RuleStage(name, region)
