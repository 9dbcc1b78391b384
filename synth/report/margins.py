"""How much room each geometric claim has.

A margin is the most by which the boxes of a claim can grow, on every side at once, before the
claim fails. It is exact: floats only choose the order in which to try the boxes.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from certify.certificate.graph import StageGraph
from certify.certificate.model import Certificate
from certify.sets.boxes import Zone, ZoneBox, everywhere, widen_zone
from certify.sets.index import ALL, BoxIndex, NamedZones, Selection
from certify.sets.numbers import Bound
from synth.control.doubles import Floats, box_array

_CHUNK = 1_000_000
"""Boxes are compared in batches of about this many numbers, to bound the memory."""


class Place(NamedTuple):
    stage: str | None = None
    cell: int | None = None
    period: int | None = None
    """Its place in the cell's pattern."""
    zone: str | None = None


@dataclass(frozen=True)
class Margin:
    size: Bound
    state: int
    """The state along which the room runs out."""
    place: Place


class _Placed(NamedTuple):
    boxes: Sequence[ZoneBox]
    places: Sequence[Place]
    rounded: Floats


def exact_margins(certificate: Certificate) -> dict[str, Margin | None]:
    """The smallest margin of each claim but `enclosure`; None where nothing limits it."""
    problem, stages = certificate.problem, certificate.stages
    graph = StageGraph.of(problem, stages)
    regions, zones = NamedZones(graph.regions), NamedZones(problem.zones)

    def widened(zone: Sequence[ZoneBox]) -> Sequence[ZoneBox]:
        is_exact = not any(problem.reading_error)
        return zone if is_exact else widen_zone(tuple(zone), problem.reading_error)

    start, cover, post, objective = _Room(), _Room(), _Room(), _Room()
    visited: list[ZoneBox] = []
    places: list[Place] = []
    for label in problem.objective.start if problem.objective else ():
        start.measure(widened(problem.zones[label]), Place(zone=label), regions)
    for stage in stages:
        if stage.cells:
            cells = BoxIndex([cell.box for cell in stage.cells])
            cover.measure(stage.region, Place(stage.name), cells)
        else:
            visited += widened(stage.region)
            places += [Place(stage.name)] * len(stage.region)
        for number, cell in enumerate(stage.cells):
            target = regions.union(cell.next)
            post.measure(widened([cell.post]), Place(stage.name, number), regions, target)
            for period, slices in enumerate(cell.tube):
                visited += slices
                places += [Place(stage.name, number, period)] * len(slices)
    for label, names in graph.within.items():
        for name in names:
            place = Place(name, zone=label)
            objective.measure(widened(graph.regions[name]), place, zones, zones.union([label]))
    placed = _Placed(visited, places, box_array(visited, len(problem.states)))
    return {
        "start": start.least,
        "cover": cover.least,
        "post": post.least,
        "safe": _least_inside(placed, problem.safe_zone) if problem.safe_zone else None,
        "avoid": _least_apart(placed, problem.obstacles) if problem.obstacles else None,
        "objective": objective.least,
    }


class _Room:
    """The least distance so far from a box to what limits it."""

    def __init__(self) -> None:
        self.least: Margin | None = None

    def is_at_most(self, size: float) -> bool:
        return self.least is not None and self.least.size <= max(0, size)

    def measure(
        self, boxes: Iterable[ZoneBox], place: Place, zone: BoxIndex, among: Selection = ALL
    ) -> None:
        """Against the outside of a zone."""
        for box in boxes:
            if self.is_at_most(0):
                return
            self.measure_to(box, place, zone.gaps(self.surroundings(box), among))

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


def _least_inside(placed: _Placed, zone: Zone) -> Margin | None:
    room, index = _Room(), BoxIndex(zone)
    for at_least, box, place in _by_lower_bound(placed, zone, _depth):
        if room.is_at_most(at_least):
            break
        room.measure([box], place, index)
    return room.least


def _least_apart(placed: _Placed, obstacles: Zone) -> Margin | None:
    room, index = _Room(), BoxIndex(obstacles)
    for at_least, box, place in _by_lower_bound(placed, obstacles, _distance):
        if room.is_at_most(at_least):
            break
        room.measure_to(box, place, index.near(room.surroundings(box)))
    return room.least


def _by_lower_bound(
    placed: _Placed,
    zone: Zone,
    estimate: Callable[[Floats, Floats], Floats],
) -> Iterator[tuple[float, ZoneBox, Place]]:
    """Each box with a lower bound on its margin, rising. `estimate` is one but for rounding."""
    boxes = placed.rounded
    others = box_array(zone, boxes.shape[1])
    chunks = np.array_split(boxes, 1 + len(boxes) * others.size // _CHUNK)
    with np.errstate(invalid="ignore", over="ignore"):
        bounds = np.concatenate([estimate(chunk[:, None], others) for chunk in chunks])
        bounds -= 1e-15 * (abs(bounds) + abs(boxes).max(axis=(1, 2))) + 1e-300
    bounds[np.isnan(bounds)] = -np.inf  # from an infinite side: leave it to the exact test
    for index in np.argsort(bounds, kind="stable"):
        yield float(bounds[index]), placed.boxes[index], placed.places[index]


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
