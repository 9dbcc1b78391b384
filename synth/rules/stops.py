"""Where a controller may stop."""

import math
from collections import deque
from collections.abc import Container
from dataclasses import replace
from fractions import Fraction

from certify.certificate.frame import Frame
from certify.model.problem import Problem
from certify.model.specification import state_bounds, unused_name
from certify.model.wrapping import Wrapping
from certify.reader.suggest import quote
from certify.sets.boxes import Zone, everywhere, hull, widen_zone, with_side
from certify.sets.index import BoxIndex
from certify.sets.joining import coalesce
from certify.sets.numbers import decimal_grain
from certify.sets.zones import erode, subtract
from synth.rules.model import RuleStage

_CLEARANCE = Fraction(1, 10**30)  # a region is closed, and touching an obstacle is hitting it
_CLEARANCE_OF_PARTS = Fraction(1, 10**6)
"""Of the zones' size. A proof by parts rounds a region outward, by far less than this."""
_LEANING_BOXES = 1024
"""So many boxes of a frame are tried against the target. In two states that fills most of it."""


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
    wrapping, boxes = Wrapping(problem), _sure_readings(problem, problem.zones[label])
    if problem.safe_zone:
        safe = BoxIndex(_sure_readings(problem, problem.safe_zone))
        boxes = tuple(part for box in boxes for part in safe.inside(box))
    obstacles = wrapping.unrolled(state_bounds(problem, problem.obstacles), outward=True)
    gaps = _clearances(problem, (*obstacles, *boxes))
    distances = [error + gap for error, gap in zip(problem.error_bounds, gaps, strict=True)]
    return subtract(wrapping.cut(boxes), widen_zone(obstacles, distances))


def _sure_readings(problem: Problem, zone: Zone) -> Zone:
    """Of the zone's boxes that bound no output and no unmeasured state, whole turns allowed.

    For any other, the rules must say where they stop.
    """
    is_read = [*problem.measured, *(False for _ in problem.outputs)]
    (free,), count = everywhere(1), len(problem.states)
    boxes = [
        box[:count]
        for box in zone
        if all(own or side == free for own, side in zip(is_read, box, strict=True))
    ]
    errors = [
        e if own else Fraction(0) for e, own in zip(problem.error_bounds, is_read, strict=False)
    ]
    return erode(Wrapping(problem).unrolled(boxes), errors)


def _clearances(problem: Problem, zones: Zone) -> list[Fraction]:
    """For each state, the gap between the obstacles and the states in which a stop is inferred."""
    axes = range(len(problem.states))
    if not problem.goes_beyond_format_1:
        return [_CLEARANCE for _ in axes]
    ends = [
        [end for box in zones for end in box[axis] if isinstance(end, Fraction)] for axis in axes
    ]
    sizes = [max(map(abs, own), default=0) or 1 for own in ends]
    return [decimal_grain(_CLEARANCE_OF_PARTS * size) for size in sizes]


def stop_stage(
    problem: Problem, taken: Container[str], frame: Frame | None = None
) -> RuleStage | None:
    """A final stage for rules that have none: nothing is claimed once the target is reached.

    Its region is in the coordinates of `frame`, which the caller must name.
    """
    name = stop_label(problem)
    region = stops_in(problem, frame)
    if name is None or not region:
        return None
    return RuleStage(unused_name(name, taken), region, is_inferred=True)


def stops_in(problem: Problem, frame: Frame | None) -> Zone:
    """Readings, in the coordinates of the frame, at which a stop is surely allowed."""
    return _leaning_stops(problem, frame) if frame else allowed_stops(problem)


def _leaning_stops(problem: Problem, frame: Frame) -> Zone:
    """Boxes of the frame that fill the target from within, as far as some halvings get."""
    states = allowed_stops(_with_exact_readings(problem))
    if not states:
        return ()
    index, margins = BoxIndex(states), frame.margins(problem.error_bounds)
    whole = frame.from_plain(hull(states))
    axes = [axis for axis, (low, high) in enumerate(whole) if 0 < high - low < math.inf]
    inside, pending = [], deque([(whole, 0)])
    for _ in range(_LEANING_BOXES):
        if not pending:
            break
        box, depth = pending.popleft()
        if index.covers(frame.to_plain(widen_zone((box,), margins)[0])):
            inside.append(box)
        elif axes and index.meeting(frame.to_plain(box)):
            axis = axes[depth % len(axes)]
            low, high = box[axis]
            halves = (low, (low + high) / 2), ((low + high) / 2, high)
            pending += [(with_side(box, axis, half), depth + 1) for half in halves]
    return coalesce(inside)


def _with_exact_readings(problem: Problem) -> Problem:
    """No error on the states that are measured."""
    errors = {state: error for state, error in problem.sensor_error.items() if error == math.inf}
    return replace(problem, sensor_error=errors)
