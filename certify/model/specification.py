"""An objective, compiled to what a controller must do in terms of its readings."""

import itertools
from collections.abc import Container, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from certify.errors import ProblemError
from certify.model.problem import Objective, Problem
from certify.sets.boxes import Zone, meets, widen_zone
from certify.sets.numbers import decimal_grain
from certify.sets.zones import disjoint, erode, intersect, subtract

_GAP = Fraction(1, 10**8)
"""A region is closed and may not touch an obstacle, so it keeps this share of the zones' extent
away. That is about the least that a search in floats can tell from a touch."""
MAX_NAME = 200


class Target(NamedTuple):
    name: str
    region: Zone
    """The readings that prove the state to be in the zone, safe and clear of obstacles."""


@dataclass(frozen=True)
class Specification:
    """A deterministic automaton: in state i the controller heads for target i.

    After the last target it stops, or else, if `recurrent`, heads for the first again.
    """

    start: Target
    """Its region is all that the controller may read at first."""
    targets: tuple[Target, ...]
    recurrent: bool
    stay: Zone | None = None
    """From the first arrival in a target on, the state keeps to this zone."""


def specify(problem: Problem) -> Specification:
    """The problem's objective. A target's region is empty if the zone leaves no room."""
    objective = _objective(problem)
    labels = (objective.reach,) if objective.reach else dict.fromkeys(objective.visit)
    targets = tuple(Target(label, sure_readings(problem, problem.zones[label])) for label in labels)
    name = " + ".join(objective.start)[:MAX_NAME]
    if name in labels:
        name = unused_name("start", labels)
    readings = disjoint(widen_zone(start_states(problem), problem.reading_error))
    return Specification(Target(name, readings), targets, recurrent=not objective.reach)


def start_states(problem: Problem) -> Zone:
    """The start zones, in boxes that do not overlap."""
    return disjoint([box for label in _objective(problem).start for box in problem.zones[label]])


def sure_readings(problem: Problem, zone: Zone, gaps: Sequence[Fraction] = ()) -> Zone:
    """The readings at which the state is in the zone, safe and clear, whatever the sensor's error.

    The obstacles that meet the zone are cut out with a gap along each axis: by default a hair's.
    """
    if problem.safe_zone:
        zone = intersect(zone, problem.safe_zone)
    if met := tuple(box for box in problem.obstacles if any(meets(box, own) for own in zone)):
        zone = subtract(zone, widen_zone(met, gaps or _thin_gaps(problem)))
    return erode(disjoint(zone), problem.reading_error)


def unused_name(name: str, taken: Container[str]) -> str:
    """The name, primed as often as it takes."""
    primed = (name + "'" * count for count in itertools.count())
    return next(each for each in primed if each not in taken)


def _objective(problem: Problem) -> Objective:
    if problem.objective is None:
        raise ProblemError("synthesis needs an [objective] table", key="objective")
    return problem.objective


def _thin_gaps(problem: Problem) -> list[Fraction]:
    gaps = []
    for sides in zip(*(box for zone in problem.zones.values() for box in zone), strict=True):
        ends = [end for side in sides for end in side if isinstance(end, Fraction)]
        extent = max(ends, default=0) - min(ends, default=0)
        gaps.append(decimal_grain(_GAP * (extent or 1)))
    return gaps
