"""The regions that an objective's zones allow, in exact arithmetic."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction

import numpy as np

from certify.model.problem import Problem
from certify.sets.boxes import (
    Box,
    Zone,
    ZoneBox,
    bounded,
    everywhere,
    meets,
    uncovered,
    widen_zone,
)
from certify.sets.numbers import decimal_grain
from synth.floats.area import corners
from synth.floats.program import Array


def intersect(one: Sequence[ZoneBox], other: Sequence[ZoneBox]) -> Zone:
    return tuple(
        tuple((max(a, c), min(b, d)) for (a, b), (c, d) in zip(first, second, strict=True))
        for first in one
        for second in other
        if meets(first, second)
    )


def subtract(zone: Iterable[ZoneBox], other: Sequence[ZoneBox]) -> Zone:
    """The closure of the difference."""
    return tuple(piece for box in zone for piece in uncovered(box, other))


def disjoint(zone: Sequence[ZoneBox]) -> Zone:
    """The same union, in boxes whose interiors do not overlap."""
    if len(zone) < 2:
        return tuple(zone)
    low, high = corners(zone, len(zone[0]))
    pieces: list[ZoneBox] = []
    for index, box in enumerate(zone):
        # Rounding keeps the order of two numbers or makes them equal, so no overlap is missed.
        near = (low[:, :index] <= high[:, [index]]) & (low[:, [index]] <= high[:, :index])
        others = np.flatnonzero(near.all(axis=0)).tolist()
        pieces += uncovered(box, [zone[other] for other in others])
    return tuple(pieces)


def all_bounded(zone: Sequence[ZoneBox]) -> list[Box] | None:
    boxes = [box for box in map(bounded, zone) if box]
    return boxes if len(boxes) == len(zone) else None


def free_part(problem: Problem, zone: Zone, scale: Array) -> Zone:
    """What is safe of the zone, less the obstacles and a thin gap around them."""
    if problem.safe_zone:
        zone = intersect(zone, problem.safe_zone)
    gaps = [decimal_grain(float(unit) / 200) for unit in scale[:, 0]]
    met = tuple(box for box in problem.obstacles if any(meets(box, own) for own in zone))
    return disjoint(subtract(zone, widen_zone(met, gaps)))


def sure_readings(problem: Problem, zone: Zone) -> Zone:
    """The readings at which the state is in the zone, whatever the sensor's error."""
    error = problem.reading_error
    if not any(error):
        return zone
    if len(zone) > 1:
        return subtract(zone, widen_zone(subtract([everywhere(len(error))], zone), error))
    inner = widen_zone(zone, [-side for side in error])
    return tuple(box for box in inner if all(low <= high for low, high in box))


def volume(zone: Sequence[Box], axes: Sequence[int]) -> Fraction:
    """Of boxes whose interiors do not overlap, along the given axes."""
    return Fraction(sum(math.prod(box[a][1] - box[a][0] for a in axes) for box in zone))
