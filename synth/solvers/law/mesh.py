"""A rectilinear mesh of true states, with linear interpolation between its points."""

import math
from collections.abc import Sequence

import numpy as np

from synth.floats.program import Array, Indices
from synth.tuning import law as tuning

_POSITIONS = 4000
"""The density of points along an axis is summed at so many places."""


class Mesh:
    """Points are numbered as numpy lays an array of `shape` out."""

    def __init__(self, ticks: Sequence[Array], is_periodic: Sequence[bool]) -> None:
        """On a periodic axis the last tick is the first one again, and has no points of its own."""
        self.ticks, self.is_periodic = ticks, is_periodic
        own = [each[:-1] if wraps else each for each, wraps in zip(ticks, is_periodic, strict=True)]
        self.shape = tuple(map(len, own))
        self.size = math.prod(self.shape)
        self.points: Array = np.array(np.meshgrid(*own, indexing="ij")).reshape(len(own), -1)
        self.bounds: Array = np.array([[each[0], each[-1]] for each in ticks]).T[:, :, None]

    def holds(self, points: Array) -> np.ndarray:
        return np.asarray(((self.bounds[0] <= points) & (points <= self.bounds[1])).all(axis=0))

    def interpolation(self, points: Array) -> tuple[Indices, Array]:
        """The mesh's points around each of these, and their weights, as (points, states + 1).

        They are the corners of a simplex of Kuhn's triangulation of the cell. A point outside the
        mesh is taken at its rim.
        """
        shares, firsts, steps = [], np.zeros(points.shape[1], np.intp), []
        for axis, (ticks, count) in enumerate(zip(self.ticks, self.shape, strict=True)):
            places = np.interp(np.nan_to_num(points[axis]), ticks, np.arange(len(ticks)))
            cells = np.minimum(places.astype(np.intp), len(ticks) - 2)
            stride = math.prod(self.shape[axis + 1 :])
            shares.append(places - cells)
            firsts += cells * stride
            steps.append(np.where(cells + 1 == count, 1 - count, 1) * stride)
        order = np.argsort(-np.array(shares).T, axis=1, kind="stable")
        falling = np.take_along_axis(np.array(shares).T, order, axis=1)
        moves = np.take_along_axis(np.array(steps).T, order, axis=1).cumsum(axis=1)
        corners = firsts[:, None] + np.pad(moves, ((0, 0), (1, 0)))
        return corners, -np.diff(falling, axis=1, prepend=1, append=0)

    def at(self, values: Array, points: Array) -> Array:
        """The values (..., mesh points) at other points."""
        corners, weights = self.interpolation(points)
        found: Array = (values[..., corners] * weights).sum(axis=-1)
        return found

    def near(self, numbers: Indices, draws: np.random.Generator) -> Array:
        """A random state within half a cell of each of these points."""
        places = np.array(np.unravel_index(numbers, self.shape), float)
        places += draws.uniform(-0.5, 0.5, places.shape)
        for axis, ticks in enumerate(self.ticks):
            own = places[axis] % self.shape[axis] if self.is_periodic[axis] else places[axis]
            places[axis] = np.interp(own, np.arange(len(ticks)), ticks)
        return places


def graded_mesh(
    bounds: Array,
    busy: Array,
    needs: Array,
    targets: Array,
    is_periodic: Sequence[bool],
    size: float,
) -> Mesh:
    """About `size` points: few beyond the box `busy`, and most near the targets.

    Those are (low and high, states, targets). Each axis gets points in proportion to its need.
    """
    positions = [_positions(*bounds[:, axis], *busy[:, axis]) for axis in range(len(needs))]
    below = []
    for axis, own in enumerate(positions):
        density = _density(own, busy[:, axis], targets[:, axis], is_periodic[axis])
        below.append(np.concatenate([[0], np.cumsum(np.diff(own) * (density[1:] + density[:-1]))]))
    counts = needs * [each[-1] for each in below]
    counts *= (size / counts.prod()) ** (1 / len(counts))
    ticks = [
        np.interp(np.linspace(0, sums[-1], max(tuning.FEWEST_TICKS, round(count))), sums, own)
        for own, sums, count in zip(positions, below, counts, strict=True)
    ]
    return Mesh(ticks, is_periodic)


def _positions(first: float, last: float, low: float, high: float) -> Array:
    spans = np.linspace(first, last, _POSITIONS), np.linspace(low, high, _POSITIONS)
    return np.unique(np.concatenate(spans))


def _density(positions: Array, busy: Array, targets: Array, is_periodic: bool) -> Array:
    """Near a target, cells are in proportion to its width plus their distance from it."""

    def distances(low: float, high: float) -> Array:
        turns = np.ptp(positions) * np.array([-1, 0, 1] if is_periodic else [0])
        shifted = positions + turns[:, None]
        return np.asarray(np.maximum(low - shifted, shifted - high).min(axis=0).clip(min=0))

    extent = busy[1] - busy[0]
    density = extent / (extent + tuning.THINNING * distances(*busy)) ** 2
    for low, high in targets.T:
        sizes = (high - low + distances(low, high)).clip(min=2 * extent / _POSITIONS)
        density = np.maximum(density, np.where(sizes < extent, tuning.GRADING / sizes, 0))
    return np.asarray(density)
