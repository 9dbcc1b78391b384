"""An objective, compiled to what a controller must do in terms of its readings.

Only a zone's bounds on the states count here, not those on outputs; and the safe zone and the
obstacles count as they are written, not by whole turns. A solver that relies on the regions must
be given a problem that has no outputs, and in which those two are unrolled.
"""

import itertools
from collections.abc import Container, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

from certify.errors import ProblemError
from certify.model.problem import Objective, Problem
from certify.model.wrapping import Wrapping
from certify.sets.boxes import Zone, everywhere, meets, widen_zone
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
    """From some arrival in a target on, the state keeps to this zone."""
    within: int | None = None
    every: int | None = None
    """The objective's times, in whole periods."""

    @property
    def is_timed(self) -> bool:
        return self.within is not None or self.every is not None


def specify(problem: Problem) -> Specification:
    """The problem's objective. A target's region is empty if the zone leaves no room."""
    objective, zones = objective_of(problem), target_zones(problem)
    stay, wrapping = _stay_zone(problem), Wrapping(problem)
    if stay and objective.visit:
        zones = {label: intersect(wrapping.unrolled(zone), stay) for label, zone in zones.items()}
    targets = tuple(Target(label, sure_readings(problem, zone)) for label, zone in zones.items())
    name = " + ".join(objective.start)[:MAX_NAME]
    if name in zones:
        name = unused_name("start", zones)
    readings = disjoint(wrapping.wrapped(widen_zone(start_states(problem), problem.error_bounds)))
    within, every = (
        None if time is None else time // problem.period
        for time in (objective.within, objective.every)
    )
    return Specification(Target(name, readings), targets, objective.recurrent, stay, within, every)


def settled(problem: Problem) -> Problem:
    """What is left of the problem once the state has settled: only the zone to stay in is safe."""
    if (stay := _stay_zone(problem)) is None:
        return problem
    label = unused_name("settled", problem.zones)
    safe = intersect(stay, problem.safe_zone) if problem.safe_zone else stay
    visit = tuple(target_zones(problem))
    objective = replace(objective_of(problem), visit=visit, safe=label, stay=None)
    return replace(problem, zones={**problem.zones, label: safe}, objective=objective)


def approaching(problem: Problem) -> Problem:
    """The problem while a visit is further off than `every`: a touch would count as one."""
    objective, label = objective_of(problem), unused_name("untouched", problem.zones)
    boxes = [
        b for own in objective.visit for b in problem.zones.get(outer(own), problem.zones[own])
    ]
    zones = {**problem.zones, label: Wrapping(problem).unrolled(boxes, outward=True)}
    return replace(
        problem, zones=zones, objective=replace(objective, avoid=(*objective.avoid, label))
    )


def outer(label: str) -> str:
    """The label of a zone's twin, if it has one: the same set, but approximated from outside."""
    return f"{label} (outer)"


def target_zones(problem: Problem) -> dict[str, Zone]:
    """The zones to reach or visit. With none, it is the zone to stay in, or else the safe one."""
    objective = objective_of(problem)
    held = objective.stay or objective.safe
    if labels := objective.targets or ((held,) if held else ()):
        return {label: state_bounds(problem, problem.zones[label]) for label in labels}
    return {unused_name("anywhere", problem.zones): (everywhere(len(problem.states)),)}


def state_bounds(problem: Problem, zone: Zone) -> Zone:
    """The zone without its bounds on outputs, and so a superset of it."""
    return tuple(box[: len(problem.states)] for box in zone) if problem.outputs else zone


def state_obstacles(problem: Problem) -> Zone:
    """The obstacles' boxes that bound no output."""
    count, free = len(problem.states), everywhere(len(problem.outputs))
    return tuple(box[:count] for box in problem.obstacles if box[count:] == free)


def start_states(problem: Problem) -> Zone:
    """The start zones, in boxes that do not overlap."""
    zone = tuple(box for label in objective_of(problem).start for box in problem.zones[label])
    return disjoint(state_bounds(problem, zone))


def sure_readings(problem: Problem, zone: Zone, gaps: Sequence[Fraction] = ()) -> Zone:
    """The readings at which the state is in the zone, safe and clear, whatever the sensor's error.

    The obstacles that meet the zone are cut out with a gap along each axis: by default a hair's.
    """
    wrapping = Wrapping(problem)
    zone = wrapping.unrolled(zone)
    if problem.safe_zone:
        zone = intersect(zone, state_bounds(problem, problem.safe_zone))
    obstacles = state_obstacles(problem)
    if met := tuple(box for box in obstacles if any(meets(box, own) for own in zone)):
        zone = subtract(zone, widen_zone(met, gaps or _thin_gaps(problem)))
    return wrapping.cut(erode(disjoint(zone), problem.error_bounds))


def unused_name(name: str, taken: Container[str]) -> str:
    """The name, primed as often as it takes."""
    primed = (name + "'" * count for count in itertools.count())
    return next(each for each in primed if each not in taken)


def objective_of(problem: Problem) -> Objective:
    if problem.objective is None:
        raise ProblemError("synthesis needs an [objective] table", key="objective")
    return problem.objective


def _stay_zone(problem: Problem) -> Zone | None:
    if label := objective_of(problem).stay:
        return Wrapping(problem).unrolled(state_bounds(problem, problem.zones[label]))
    return None


def _thin_gaps(problem: Problem) -> list[Fraction]:
    gaps = []
    for sides in zip(*(box for zone in problem.zones.values() for box in zone), strict=True):
        ends = [end for side in sides for end in side if isinstance(end, Fraction)]
        extent = max(ends, default=0) - min(ends, default=0)
        gaps.append(decimal_grain(_GAP * (extent or 1)))
    return gaps[: len(problem.states)]
