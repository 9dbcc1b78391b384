"""The regions that an objective's zones allow, in exact arithmetic."""

from certify.model.problem import Problem
from certify.sets.boxes import (
    Zone,
    meets,
    widen_zone,
)
from certify.sets.numbers import decimal_grain
from certify.sets.zones import disjoint, erode, intersect, subtract
from synth.floats.program import Array


def free_part(problem: Problem, zone: Zone, scale: Array) -> Zone:
    """What is safe of the zone, less the obstacles and a thin gap around them."""
    if problem.safe_zone:
        zone = intersect(zone, problem.safe_zone)
    gaps = [decimal_grain(float(unit) / 200) for unit in scale[:, 0]]
    met = tuple(box for box in problem.obstacles if any(meets(box, own) for own in zone))
    return disjoint(subtract(zone, widen_zone(met, gaps)))


def sure_readings(problem: Problem, zone: Zone) -> Zone:
    """The readings at which the state is in the zone, whatever the sensor's error."""
    return erode(zone, problem.reading_error)
