"""Where a controller may stop."""

from collections.abc import Container
from fractions import Fraction

from certify.model.problem import Problem
from certify.model.specification import state_bounds
from certify.reader.suggest import quote
from certify.sets.boxes import Zone, everywhere, widen_zone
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
        has_visits = problem.objective and problem.objective.visit
        return "it must visit zones for ever" if has_visits else "it must go on for ever"
    return f"the state may be outside {quote(label)}, unsafe, or on an obstacle"


def allowed_stops(problem: Problem) -> Zone:
    """The readings that are surely in the target, in the safe zone and clear of obstacles."""
    label = stop_label(problem)
    if label is None:
        return ()
    error = problem.error_bounds
    boxes = list(erode(_plain_boxes(problem, problem.zones[label]), error))
    if problem.safe_zone:
        safe = BoxIndex(erode(_plain_boxes(problem, problem.safe_zone), error))
        boxes = [part for box in boxes for part in safe.inside(box)]
    obstacles = widen_zone(
        state_bounds(problem, problem.obstacles), [e + _CLEARANCE for e in error]
    )
    return subtract(boxes, obstacles)


def _plain_boxes(problem: Problem, zone: Zone) -> Zone:
    """Those that bound no output. For any other, the rules must say where they stop."""
    count, free = len(problem.states), everywhere(len(problem.outputs))
    return tuple(box[:count] for box in zone if box[count:] == free)


def stop_stage(problem: Problem, taken: Container[str]) -> RuleStage | None:
    """A final stage for rules that have none: nothing is claimed once the target is reached."""
    name, region = stop_label(problem), allowed_stops(problem)
    if name is None or not region:
        return None
    while name in taken:
        name += "'"
    return RuleStage(name, region)
