"""The grid of each level: how far it reaches, and how wide its cells are along each axis."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from certify.model.problem import Problem
from certify.model.specification import Specification
from certify.model.wrapping import Circle, Wrapping
from certify.sets.boxes import Box, Interval, Zone, ZoneBox, bounded, hull, with_side
from certify.sets.numbers import Bound, decimal_grain, round_down, round_up
from certify.sets.zones import disjoint, intersect
from synth.floats.area import corners
from synth.floats.plant import Plant
from synth.floats.program import Array
from synth.solvers.game.grid import Grid
from synth.solvers.game.sizes import bytes_at, cells_at, spare_memory
from synth.tuning import game as tuning

_POSITIONS, _NEAREST = 200, 1e-6
"""Widths are set at so many even places, and beside each target from this share of the axis on."""


class _Density(NamedTuple):
    """The width of cells along one axis, at a fineness of 1: small at targets, larger far off."""

    positions: Array
    widths: Array

    def counts(self) -> Array:
        """How many cells lie below each position."""
        middles = (self.widths[1:] + self.widths[:-1]) / 2
        return np.concatenate([[0], np.cumsum(np.diff(self.positions) / middles)])


def choose_grid(
    problem: Problem, plant: Plant, specification: Specification, level: int
) -> Grid | None:
    """None if the readings have no volume, or the grid would be too large or too fine."""
    wrapping = Wrapping(problem)
    safe = wrapping.cut(problem.safe_zone or ())
    circles = {c.axis: c for c in wrapping.circles if _reaches_seam(safe, c)}
    domain = _choose_domain(problem, plant, specification, safe, level)
    for axis, circle in circles.items():
        domain = with_side(domain, axis, circle.readings)
    if any(low >= high for low, high in domain):
        return None
    cells = cells_at(level, plant.states)
    if bytes_at(level, plant.states, cells, len(specification.targets)) > spare_memory():
        return None
    targets = [_bulk(target.region, domain, wrapping) for target in specification.targets]
    bounds = corners([domain], plant.states)[:, :, 0]
    coarse = _coarse_widths(plant, bounds, cells, level)
    densities = [
        _density(bounds[:, axis], coarse[axis], _sides(targets, axis, circles), plant.states, cells)
        for axis in range(plant.states)
    ]
    counts = np.array([density.counts()[-1] for density in densities])
    fineness = (cells / counts.prod()) ** (1 / plant.states)
    edges, depth = [], problem.search.max_depth
    for axis, density in enumerate(densities):
        widths = density.widths / fineness
        if depth is not None:
            narrowest = min(float(box[axis][1] - box[axis][0]) for box in targets)
            widths = widths.clip(min=narrowest / 2**depth)
        density = density._replace(widths=widths)
        if density.counts()[-1] > tuning.MOST_CELLS_ALONG:
            return None
        faces = _faces(problem, specification, targets, axis, density)
        edges.append(_edges(domain[axis], faces, density))
    grid = Grid(edges, circles)
    # Once D limits the cells, further levels would only play the same game again.
    return (
        None if depth is not None and grid.size * tuning.LEVEL_GROWTH**2 < cells and level else grid
    )


def _reaches_seam(safe: Zone, circle: Circle) -> bool:
    """Whether a reading of a safe state may come near an end of its range."""
    floor, ceiling = circle.readings
    sides = [box[circle.axis] for box in safe] or [circle.readings]
    return any(low <= floor + circle.seam or ceiling - circle.seam <= high for low, high in sides)


def _choose_domain(
    problem: Problem, plant: Plant, specification: Specification, safe: Zone, level: int
) -> Box:
    """The safe zone's hull; but where that is vast, only some way beyond the other zones."""
    zones = [specification.start.region, *(target.region for target in specification.targets)]
    ends = corners([box for zone in (*zones, problem.obstacles) for box in zone], plant.states)
    sides = []
    for axis, error in enumerate(problem.reading_error):
        finite = ends[:, axis][np.isfinite(ends[:, axis])]
        first, last = (finite.min(), finite.max()) if finite.size else (0.0, 0.0)
        extent = max(last - first, tuning.LEAST_REACH * plant.motion[axis, 0])
        extent = max(extent, min(plant.scale[axis, 0], tuning.MOST_SCALE * extent or math.inf))
        low: Bound = -math.inf
        high: Bound = math.inf
        if safe:
            low = min(box[axis][0] for box in safe) + error
            high = max(box[axis][1] for box in safe) - error
        reach = extent * tuning.REACH * tuning.REACH_GROWTH**level
        grain = decimal_grain(float(reach) / 10)
        if low < first - tuning.VAST * reach:
            low = round_down(float(first - reach), grain)
        if high > last + tuning.VAST * reach:
            high = round_up(float(last + reach), grain)
        needed = [end for box in specification.start.region for end in box[axis]]
        sides.append(_shortened(Fraction(low), Fraction(high), needed))
    return tuple(sides)


def with_short_start(specification: Specification) -> Specification:
    """With a bounded start less the slivers that would keep the domain's ends long."""

    def short(low: Bound, high: Bound) -> tuple[Bound, Bound]:
        inner = _shortened(Fraction(low), Fraction(high), [])
        return inner if inner[0] < inner[1] else (low, high)

    region = tuple(tuple(short(*side) for side in box) for box in specification.start.region)
    return replace(specification, start=specification.start._replace(region=region))


def _shortened(low: Fraction, high: Fraction, needed: list[Bound]) -> tuple[Fraction, Fraction]:
    """The side, with ends of few enough digits for shared proofs, unless the start needs them."""
    grain = decimal_grain(tuning.END_GRAIN * (max(abs(low), abs(high)) or 1))
    short_low, short_high = round_up(low, grain), round_down(high, grain)
    return (
        low if any(low <= end < short_low for end in needed) else short_low,
        high if any(short_high < end <= high for end in needed) else short_high,
    )


def _bulk(zone: Zone, domain: Box, wrapping: Wrapping) -> Box:
    """The box by which a target's cells are sized: its hull if it fills that, or its largest box.

    It is cut to the domain, but may cross a seam.
    """

    def volume(box: ZoneBox) -> float:
        return math.prod(max(float(high - low), 0) for low, high in box)

    def cut(box: ZoneBox) -> Box:
        pairs = zip(box, domain, strict=True)
        return tuple((Fraction(max(a, c)), Fraction(min(b, d))) for (a, b), (c, d) in pairs)

    largest = max(map(cut, zone), key=volume)
    window = domain
    for circle in wrapping.circles:
        middle = sum(largest[circle.axis]) / 2
        window = with_side(
            window, circle.axis, (middle - circle.turn / 2, middle + circle.turn / 2)
        )
    boxes = disjoint(intersect(wrapping.unrolled(zone), [window]))
    whole = bounded(hull(boxes)) if boxes else None
    is_solid = whole and sum(map(volume, boxes)) > tuning.SOLID_TARGET * volume(whole)
    return whole if whole and is_solid else largest


def _sides(targets: Sequence[Box], axis: int, circles: Mapping[int, Circle]) -> list[Interval]:
    """Of the targets along an axis; where it wraps, also a turn to each side."""
    shifts = (-circles[axis].turn, 0, circles[axis].turn) if axis in circles else (0,)
    return [(box[axis][0] + shift, box[axis][1] + shift) for box in targets for shift in shifts]


@np.errstate(all="ignore")
def _coarse_widths(plant: Plant, bounds: Array, cells: float, level: int) -> Array:
    """Widths for so many equal cells. An axis along which the state moves slowly gets more."""
    extents = bounds[1] - bounds[0]
    draws = np.random.default_rng(0).random((plant.states, tuning.SAMPLE_STATES))
    states = bounds[0][:, None] + extents[:, None] * draws
    moves = np.abs(plant.nominal(states)[-1] - states[:, None])
    fastest = np.nan_to_num(moves, nan=0, posinf=0).max(axis=1)
    periods = 1 / np.clip(np.median(fastest, axis=1) / extents, 1e-12, 1)
    periods = periods.clip(max=tuning.MOST_ASPECT * periods.min())
    counts = periods ** tuning.ASPECT_POWERS[level % len(tuning.ASPECT_POWERS)]
    counts *= (cells / counts.prod()) ** (1 / plant.states)
    widths: Array = extents / counts
    return widths


def _density(
    side: Array, coarse: float, targets: Sequence[tuple[Fraction, ...]], states: int, cells: float
) -> _Density:
    across = tuning.TARGET_CELLS[:states][-1] * (cells / cells_at(0, states)) ** (1 / states)
    spans = [(float(low), float(high)) for low, high in targets if low < high]
    steps = np.geomspace(_NEAREST, 1, _POSITIONS) * (side[1] - side[0])
    near = [np.concatenate([low - steps, [low, high], high + steps]) for low, high in spans]
    positions = np.unique(
        np.concatenate([np.linspace(side[0], side[1], _POSITIONS), *near]).clip(*side)
    )
    widths = np.full(len(positions), coarse)
    for low, high in spans:
        distances = np.maximum(low - positions, positions - high).clip(min=0)
        widths = np.minimum(widths, (high - low + tuning.GRADING * distances) / across)
    return _Density(positions, widths)


def _faces(
    problem: Problem,
    specification: Specification,
    targets: Sequence[Box],
    axis: int,
    density: _Density,
) -> list[Bound]:
    """Where an edge would do good, the most useful first."""
    error = problem.reading_error[axis]
    faces: list[Bound] = [end for box in targets for end in box[axis]]
    for obstacle in problem.obstacles:
        for end, outward in zip(obstacle[axis], (-1, 1), strict=True):
            if isinstance(end, Fraction):
                width = np.interp(float(end), *density)
                faces.append(end + outward * (error + decimal_grain(tuning.WALL_GAP * width)))
    for box in (*(problem.safe_zone or ()), *(specification.stay or ())):
        faces += [box[axis][0] + error, box[axis][1] - error]
    regions = [specification.start.region, *(target.region for target in specification.targets)]
    return faces + [end for region in regions for box in region for end in box[axis]]


def _edges(
    side: tuple[Fraction, Fraction], faces: list[Bound], density: _Density
) -> list[Fraction]:
    """The ends, the faces that leave no sliver, and short decimals between them."""
    counts = density.counts()

    def count_at(position: Bound) -> float:
        return float(np.interp(float(position), density.positions, counts))

    fixed = {end: count_at(end) for end in side}
    for face in faces:
        if side[0] < face < side[1]:
            count = count_at(face)
            if all(abs(count - other) > tuning.SLIVER for other in fixed.values()):
                fixed[Fraction(face)] = count
    edges = [side[0]]
    for low, high in itertools.pairwise(sorted(fixed)):
        parts = max(1, round(fixed[high] - fixed[low]))
        inner = np.interp(
            np.linspace(fixed[low], fixed[high], parts + 1), counts, density.positions
        )
        for position, width in zip(inner[1:-1].tolist(), np.diff(inner).tolist(), strict=False):
            grain = decimal_grain(tuning.EDGE_GRAIN * width)
            edges.append(round(Fraction(position) / grain) * grain)
        edges.append(high)
    return edges
