"""How much room each geometric claim has.

A margin is the most by which the boxes of a claim can grow, on every side at once, before the
claim fails. It is exact: floats only choose the order in which to try the boxes.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from certify.certificate.graph import StageGraph
from certify.certificate.model import Certificate
from certify.sets.boxes import Zone, ZoneBox, uncovered, widen_zone
from certify.sets.numbers import Bound, to_float
from synth.control.doubles import Floats, box_array

_CHUNK = 1_000_000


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


Placed = tuple[ZoneBox, Place]


def exact_margins(certificate: Certificate) -> dict[str, Margin | None]:
    """The smallest margin of each claim but `enclosure`; None where nothing limits it."""
    problem, stages = certificate.problem, certificate.stages
    goal, zones = problem.objective, problem.zones
    if goal is None:
        raise ValueError("a certificate has an objective")
    regions = {stage.name: stage.region for stage in stages}

    def widened(zone: Zone, place: Place) -> list[Placed]:
        return [(box, place) for box in widen_zone(zone, problem.reading_error)]

    posts: dict[tuple[str, ...], list[Placed]] = defaultdict(list)
    visited: list[Placed] = []
    for stage in stages:
        if not stage.cells:
            visited += widened(stage.region, Place(stage.name))
        for index, cell in enumerate(stage.cells):
            posts[cell.next] += widened((cell.post,), Place(stage.name, index))
            for period, slices in enumerate(cell.tube):
                place = Place(stage.name, index, period)
                visited += [(box, place) for box in slices]

    def arrivals() -> Iterator[tuple[list[Placed], Zone]]:
        for label, names in StageGraph.of(problem, stages).within.items():
            for name in names:
                yield widened(regions[name], Place(name, zone=label)), zones[label]

    def union(names: Iterable[str]) -> Zone:
        return tuple(box for name in names for box in regions[name])

    starts = [item for label in goal.start for item in widened(zones[label], Place(zone=label))]
    covers = (
        ([(box, Place(stage.name)) for box in stage.region], tuple(c.box for c in stage.cells))
        for stage in stages
        if stage.cells
    )
    return {
        "start": _least_inside([(starts, union(regions))]),
        "cover": _least_inside(covers),
        "post": _least_inside((boxes, union(names)) for names, boxes in posts.items()),
        "safe": _least_inside([(visited, problem.safe_zone)] if problem.safe_zone else []),
        "avoid": _least_apart(visited, problem.obstacles),
        "objective": _least_inside(arrivals()),
    }


def _least_inside(groups: Iterable[tuple[Sequence[Placed], Zone]]) -> Margin | None:
    """The least distance from a box to the outside of its group's zone."""
    best: Margin | None = None
    for placed, zone in groups:
        others = box_array(zone, len(zone[0]))
        for at_least, (box, place) in _by_lower_bound(placed, others, _depth):
            if best and max(0, at_least) >= best.size:
                break
            # Each piece found is nearer than the last, and there are finitely many distances.
            while (reach := best.size if best else math.inf) > 0:
                grown = tuple((_minus(low, reach), -_minus(-high, reach)) for low, high in box)
                piece = next(uncovered(grown, _near(grown, zone, others)), None)
                if piece is None:
                    break
                best = Margin(*_gap(box, piece), place)
        if best and not best.size:
            break
    return best


def _least_apart(placed: Sequence[Placed], obstacles: Zone) -> Margin | None:
    best: Margin | None = None
    if obstacles:
        others = box_array(obstacles, len(obstacles[0]))
        for at_least, (box, place) in _by_lower_bound(placed, others, _distance):
            if best and at_least >= best.size:
                break
            size, state = min(_gap(box, obstacle) for obstacle in obstacles)
            if not best or size < best.size:
                best = Margin(size, state, place)
    return best


def _by_lower_bound(
    placed: Sequence[Placed], others: Floats, estimate: Callable[[Floats, Floats], Floats]
) -> Iterator[tuple[float, Placed]]:
    """Each box with a lower bound on its margin, rising. `estimate` is one but for rounding."""
    boxes = box_array([box for box, _ in placed], others.shape[1])
    chunks = np.array_split(boxes, 1 + len(boxes) * others.size // _CHUNK)
    with np.errstate(invalid="ignore", over="ignore"):
        bounds = np.concatenate([estimate(chunk[:, None], others) for chunk in chunks])
        bounds -= 1e-15 * (abs(bounds) + abs(boxes).max(axis=(1, 2))) + 1e-300
    bounds[np.isnan(bounds)] = -np.inf  # from an infinite side: leave it to the exact test
    for index in np.argsort(bounds, kind="stable").tolist():
        yield float(bounds[index]), placed[index]


def _depth(boxes: Floats, zone: Floats) -> Floats:
    """How deep each box lies in any single box of the zone."""
    room = np.minimum(boxes[..., 0] - zone[..., 0], zone[..., 1] - boxes[..., 1])
    return np.asarray(room.min(axis=2).max(axis=1))


def _distance(boxes: Floats, obstacles: Floats) -> Floats:
    gaps = np.maximum(obstacles[..., 0] - boxes[..., 1], boxes[..., 0] - obstacles[..., 1])
    return np.asarray(gaps.max(axis=2).min(axis=1))


def _near(box: ZoneBox, zone: Zone, rounded: Floats) -> list[ZoneBox]:
    """At least the boxes of `zone` that meet `box`, since rounding keeps order."""
    low, high = np.array([[to_float(end) for end in side] for side in box]).T
    meets = ((rounded[..., 0] <= high) & (low <= rounded[..., 1])).all(axis=1)
    return [zone[index] for index in np.flatnonzero(meets)]


def _gap(one: ZoneBox, other: ZoneBox) -> tuple[Bound, int]:
    """The distance between two boxes in the maximum norm, and the state along which it lies."""
    gaps = [max(_minus(c, b), _minus(a, d)) for (a, b), (c, d) in zip(one, other, strict=True)]
    return max(Fraction(0), *gaps), gaps.index(max(gaps))


def _minus(low: Bound, high: Bound) -> Bound:
    """`low - high`, where only `low` can be -inf and only `high` inf."""
    return -math.inf if isinstance(low, float) or isinstance(high, float) else low - high
