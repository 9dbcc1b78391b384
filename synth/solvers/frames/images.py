"""A stride's image over its successor's box, on each axis of that box.

The image has five parts, which add up:

    the cells     each moves as the open loop does, and its centre as the closed loop does
    the pushes    parameters, disturbances, and the gap that the route has left
    the grain     what is lost by taking the nearest pattern for an input
    the bends     the terms of second order
    the remainder what a proof adds to those, since it bounds them in an upright box

Each ratio depends on its own node's D and V, and on one row of its successor's D.
"""

import numpy as np

from synth.floats.program import Array
from synth.solvers.frames.course import Course
from synth.solvers.frames.design import Demands, Design
from synth.solvers.frames.ratios import Sizes, Slopes, of_product, variables_of
from synth.tuning import frames as tuning


class ImageRatios:
    def __init__(
        self, course: Course, demands: Demands, design: Design, frames: Array, blur: float
    ) -> None:
        self._design, self._successors = design, course.itinerary.successors
        count, onward = len(design.gains), frames[self._successors]
        shapes, fine_blur = design.shapes[:count], tuning.BLUR_OF_SMALL_TERMS * blur
        self.cells = _Cells(course, demands, design, frames, blur)
        self.bends = _Bends(course, demands, design, onward, fine_blur)
        self.remainder = _Remainder(course, demands, shapes, onward, fine_blur)
        self._pushes = onward @ np.concatenate([course.doubts, course.gaps[:, :, None]], axis=2)
        self._push_sizes = Sizes(self._pushes, fine_blur)
        self.grain = _Greatest(onward @ course.grains)
        self.pushes = self._push_sizes.values.sum(axis=2)
        parts = (self.cells, self.grain, self.bends, self.remainder)
        total = self.pushes + course.cautions[:, None] + sum(part.values for part in parts)
        self.values = total.reshape(-1, 1)

    def slopes(self) -> Slopes:
        """A successor's T changes by -D·T, and so does each column that ends in its frame."""
        cells, remainder, (count, _, n) = self.cells, self.remainder, self._design.gains.shape
        columns = np.concatenate(
            [cells.entries, self._pushes, self.grain.entries, remainder.entries], axis=2
        )
        sized = (cells, self._push_sizes, self.grain, remainder.sizes)
        slopes = np.concatenate([each.slopes for each in sized], axis=2)
        curvatures = np.concatenate([each.curvatures for each in sized], axis=2)

        places = variables_of(self._design)
        own = places.shape[1]
        of_entries = np.zeros((*columns.shape, own + n))
        of_entries[:, :, : 2 * n, :own] = cells.of_entries()
        of_entries[..., own:] = -columns.swapaxes(1, 2)[:, None]
        of_ratios = (slopes[:, :, None] @ of_entries)[:, :, 0]
        of_ratios[:, :, : n * n] += cells.through_noise() + remainder.through_hull()
        of_ratios += self.bends.slopes()

        onward = places[self._successors, : n * n].reshape(count * n, n)
        return Slopes(
            np.hstack([places[:count].repeat(n, axis=0), onward]),
            of_ratios.reshape(count * n, 1, -1),
            of_entries.reshape(count * n, 1, -1, own + n),
            curvatures.reshape(count * n, 1, -1),
        )


class _Cells:
    """A cell's share of each axis includes the states that may be misread into it."""

    def __init__(
        self, course: Course, demands: Demands, design: Design, frames: Array, blur: float
    ) -> None:
        count, onward = len(design.gains), frames[course.itinerary.successors]
        self._frames, self._error = frames[:count], course.sensor_error
        self._opened = onward @ course.by_state @ design.shapes[:count]
        driven = onward @ course.by_input
        self._driven = driven * design.gain_units[:, None, None]
        self.entries = np.concatenate([self._opened, self._opened + driven @ design.gains], axis=2)
        self._shares = (demands.cell + np.abs(self._frames) @ self._error).clip(max=1)
        self._weights = np.hstack([self._shares, 1 - self._shares])[:, None]
        self._sizes = Sizes(self.entries, blur)
        self.values = (self._weights * self._sizes.values).sum(axis=2) + blur

    @property
    def slopes(self) -> Array:
        return np.asarray(self._weights * self._sizes.slopes)

    @property
    def curvatures(self) -> Array:
        return np.asarray(self._weights * self._sizes.curvatures)

    def of_entries(self) -> Array:
        n = self._opened.shape[1]
        by_shape, by_gains = of_product(self._opened, n), of_product(self._driven, n)
        opened = np.concatenate([by_shape, np.zeros_like(by_gains)], axis=3)
        return np.concatenate([opened, np.concatenate([by_shape, by_gains], axis=3)], axis=2)

    def through_noise(self) -> Array:
        """The slopes in D of the ratios, as far as they are due to the shares."""
        opened, closed = np.split(self._sizes.values, 2, axis=2)
        by_share = (opened - closed) * (self._shares < 1)[:, None]
        of_shares = -(np.sign(self._frames) * self._error) @ self._frames.swapaxes(1, 2)
        return (by_share[..., None] * of_shares[:, None]).reshape(*opened.shape[:2], -1)


class _Greatest:
    """A smooth stand-in for the greatest size in each row: its norm of a high power."""

    def __init__(self, entries: Array) -> None:
        self.entries, self._power = entries, tuning.POWER_FOR_GREATEST
        sizes = np.abs(entries)
        most = sizes.max(axis=2, keepdims=True) + tuning.ROUNDING
        sums = ((sizes / most) ** self._power).sum(axis=2, keepdims=True)
        self._norms: Array = most * sums.clip(min=1) ** (1 / self._power)
        self._shares: Array = sizes / self._norms
        self.values = self._norms[:, :, 0]

    @property
    def slopes(self) -> Array:
        return np.asarray(np.sign(self.entries) * self._shares ** (self._power - 1))

    @property
    def curvatures(self) -> Array:
        return (self._power - 1) * self._shares ** (self._power - 2) / self._norms


class _Bends:
    """With G the map from a box's y and the uncertainties, they are yᵀ·Gᵀ·H·G·y/2."""

    def __init__(
        self, course: Course, demands: Demands, design: Design, onward: Array, blur: float
    ) -> None:
        self._design, self._centres, (count, m, n) = design, demands.centres, design.gains.shape
        size = course.hessians.shape[2]
        generators = np.zeros((count, 1, size, size - m))
        generators[:, 0, :n, :n] = design.shapes[:count]
        generators[:, 0, n : n + m, :n] = design.gains * self._centres
        generators[:, 0, n + m :, n:] = np.eye(size - n - m)
        hessians = (onward @ course.hessians.reshape(count, n, -1)).reshape(course.hessians.shape)
        self._half_bent = hessians @ generators
        self._bent = generators.swapaxes(2, 3) @ self._half_bent
        self._sizes = Sizes(self._bent, blur)
        self.values = self._sizes.values.sum(axis=(2, 3)) / 2

    def slopes(self) -> Array:
        (count, m, n), signs = self._design.gains.shape, self._sizes.slopes
        by_generators = (self._half_bent @ signs)[..., :n]  # each Hessian is symmetric
        by_shape = self._design.shapes[:count, None].swapaxes(2, 3) @ by_generators[:, :, :n]
        units = self._design.gain_units[:, None, None, None] * self._centres
        by_gains = units * by_generators[:, :, n : n + m]
        by_onward = -signs.reshape(count, n, -1) @ self._bent.reshape(count, n, -1).swapaxes(1, 2)
        parts = (by_shape, by_gains, by_onward / 2)
        return np.concatenate([part.reshape(count, n, -1) for part in parts], axis=2)


class _Remainder:
    def __init__(
        self, course: Course, demands: Demands, shapes: Array, onward: Array, blur: float
    ) -> None:
        self._onward, self._shapes, self._cell = onward, shapes, demands.cell
        bounds, self._by_hull = remainders(course.bend_sizes, np.abs(shapes) @ demands.cell)
        self.entries = onward * (tuning.REMAINDER_IN_A_DESIGN * bounds[:, None])
        self.sizes = Sizes(self.entries, blur)
        self.values = self.sizes.values.sum(axis=2)

    def through_hull(self) -> Array:
        """The slopes in D of the ratios, as far as they are due to a cell's upright hull."""
        by_hull = tuning.REMAINDER_IN_A_DESIGN * (self.sizes.slopes * self._onward) @ self._by_hull
        of_hull = self._shapes[..., None] * (np.sign(self._shapes) * self._cell)[:, :, None]
        return by_hull @ of_hull.reshape(*by_hull.shape[:2], -1)


def remainders(bend_sizes: Array, hulls: Array) -> tuple[Array, Array]:
    """For each state, rᵀ·|H|·r/2 with r the radii of a hull; and its slopes in those radii."""
    n = hulls.shape[-1]
    uncertain = np.ones((*hulls.shape[:-1], bend_sizes.shape[-1] - n))
    radii = np.concatenate([hulls, uncertain], axis=-1)[..., None, :]
    slopes = (bend_sizes @ radii[..., None])[..., 0]
    return (slopes * radii).sum(axis=-1) / 2, slopes[..., :n]
