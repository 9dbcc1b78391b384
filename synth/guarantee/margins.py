"""How far the state keeps from the edge of the safe zone, and from the obstacles.

A margin is the most by which the tubes can grow, on every side at once, before they leave the zone
or touch an obstacle. It is exact: floats only choose the order in which to try the boxes.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from certify.model.problem import Problem
from certify.sets.boxes import Zone, ZoneBox, everywhere, widen_zone
from certify.sets.index import BoxIndex
from certify.sets.numbers import Bound
from synth.control.doubles import Floats, box_array
from synth.guarantee.tubes import Tubes

_CHUNK = 1_000_000
"""Boxes are compared in batches of about this many numbers, to bound the memory."""


class Place(NamedTuple):
    stage: str
    rule: int | None
    """None in a final stage."""
    period: int
    """Its place in the rule's pattern."""


class Margin(NamedTuple):
    size: Bound
    state: int
    """The state along which the room runs out."""
    place: Place


def margin_within(tubes: Tubes, zone: Zone) -> Margin | None:
    """None if nothing limits it, or if the zone bounds an angle or an output."""
    return _margin(tubes, zone, _depth, BoxIndex.gaps)


def margin_from(tubes: Tubes, obstacles: Zone) -> Margin | None:
    """The same, for a zone to avoid."""
    return _margin(tubes, obstacles, _distance, BoxIndex.near)


def _margin(
    tubes: Tubes,
    zone: Zone,
    estimate: Callable[[Floats, Floats], Floats],
    limits: Callable[[BoxIndex, ZoneBox], Iterable[ZoneBox]],
) -> Margin | None:
    """`limits` gives the boxes around a tube that it may not grow into."""
    plain = _in_plain_states(tubes.graph.problem, zone)
    if not plain:
        return None
    room, index = _Room(), BoxIndex(plain)
    for at_least, box, place in _by_lower_bound(tubes, plain, estimate):
        if room.is_at_most(at_least):
            break
        room.measure_to(box, place, limits(index, room.surroundings(box)))
    return room.least


def _in_plain_states(problem: Problem, zone: Zone) -> Zone | None:
    """The zone without its outputs, unless it bounds one of those or an angle."""
    states = len(problem.states)
    others = [*map(problem.states.index, problem.periodic)]
    others += range(states, states + len(problem.outputs))
    if any(box[column] != (-math.inf, math.inf) for box in zone for column in others):
        return None
    return tuple(box[:states] for box in zone)


class _Room:
    """The least distance so far from a box to what limits it."""

    def __init__(self) -> None:
        self.least: Margin | None = None

    def is_at_most(self, size: float) -> bool:
        return self.least is not None and self.least.size <= max(0, size)

    def measure_to(self, box: ZoneBox, place: Place, limits: Iterable[ZoneBox]) -> None:
        for limit in limits:
            size, state = _gap(box, limit)
            if self.least is None or size < self.least.size:
                self.least = Margin(size, state, place)

    def surroundings(self, box: ZoneBox) -> ZoneBox:
        """Nothing beyond this can lower the least distance."""
        if self.least is None or isinstance(self.least.size, float):
            return everywhere(len(box))
        return widen_zone((box,), [self.least.size] * len(box))[0]


def _by_lower_bound(
    tubes: Tubes,
    zone: Zone,
    estimate: Callable[[Floats, Floats], Floats],
) -> Iterator[tuple[float, ZoneBox, Place]]:
    """Each box with a lower bound on its margin, rising. `estimate` is one but for rounding."""
    boxes = tubes.boxes.rounded
    others = box_array(zone, boxes.shape[1])
    chunks = np.array_split(boxes, 1 + len(boxes) * others.size // _CHUNK)
    with np.errstate(invalid="ignore", over="ignore"):
        bounds = np.concatenate([estimate(chunk[:, None], others) for chunk in chunks])
        bounds -= 1e-15 * (abs(bounds) + abs(boxes).max(axis=(1, 2))) + 1e-300
    bounds[np.isnan(bounds)] = -np.inf  # from an infinite side: leave it to the exact test
    for index in np.argsort(bounds, kind="stable"):
        node = tubes.graph.nodes[tubes.nodes[index]]
        place = Place(node.stage.name, node.rule, int(tubes.periods[index]))
        yield float(bounds[index]), tubes.boxes.exact[index], place


def _depth(boxes: Floats, zone: Floats) -> Floats:
    """How deep each box lies in any single box of the zone."""
    room = np.minimum(boxes[..., 0] - zone[..., 0], zone[..., 1] - boxes[..., 1])
    return np.asarray(room.min(axis=2).max(axis=1))


def _distance(boxes: Floats, obstacles: Floats) -> Floats:
    gaps = np.maximum(obstacles[..., 0] - boxes[..., 1], boxes[..., 0] - obstacles[..., 1])
    return np.asarray(gaps.max(axis=2).min(axis=1))


def _gap(one: ZoneBox, other: ZoneBox) -> tuple[Bound, int]:
    """The distance between two boxes in the maximum norm, and the state along which it lies."""
    gaps = [max(_minus(c, b), _minus(a, d)) for (a, b), (c, d) in zip(one, other, strict=True)]
    return max(Fraction(0), *gaps), gaps.index(max(gaps))


def _minus(low: Bound, high: Bound) -> Bound:
    """`low - high`, where only `low` can be -inf and only `high` inf."""
    return -math.inf if isinstance(low, float) or isinstance(high, float) else low - high
