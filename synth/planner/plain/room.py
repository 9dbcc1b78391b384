"""Whether the zones themselves rule a controller out, whatever the dynamics."""

from certify.model.problem import Problem
from certify.model.specification import Specification, target_zones
from certify.sets.boxes import meets, widen_zone
from certify.sets.zones import subtract
from synth.solvers.protocol import Failure


def empty_target(problem: Problem, specification: Specification) -> Failure | None:
    """A target that no reading proves the state to be in."""
    for name, region in specification.targets:
        if not region:
            return Failure(target_zones(problem)[name][0], "no room", hopeless=True, source=name)
    return None


def unsafe_start(problem: Problem, specification: Specification) -> Failure | None:
    """A part of the start that may be unsafe already, for all that its readings show."""
    name, readings = specification.start
    for box in widen_zone(readings, problem.reading_error):
        if problem.safe_zone and (outside := subtract([box], problem.safe_zone)):
            return Failure(outside[0], "unsafe start", hopeless=True, source=name)
        if any(meets(box, obstacle) for obstacle in problem.obstacles):
            return Failure(box, "start on obstacle", hopeless=True, source=name)
    return None
