"""A route of the blended plant, by multiple shooting: all its points move at once.

It is a problem of least squares, solved by Levenberg and Marquardt's method. The gaps between one
stride's end and the next one's start weigh more and more, until they close.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import spsolve

from certify.model.problem import Problem
from certify.sets.boxes import Zone
from synth.floats.program import Array
from synth.floats.zones import Space
from synth.solvers.frames.blend import slopes_of
from synth.solvers.frames.stride import Stride
from synth.tuning import frames as tuning

Mask = NDArray[np.bool_]


class Route(NamedTuple):
    states: Array
    """As (strides + 1, states)."""
    inputs: Array
    """As (strides, inputs)."""


class Router:
    def __init__(self, problem: Problem, stride: Stride, usual_input: Array) -> None:
        self.problem, self.stride, self.blend = problem, stride, stride.blend
        self.usual_input, self.space = usual_input, Space(problem)
        self.units = np.concatenate([self.blend.scale, np.ones(self.blend.inputs)])
        spreads = self.space.values(self.blend.plant.typical)[self.blend.states :]
        spreads = np.nan_to_num(spreads.std(axis=1))
        self.zone_units = np.concatenate([self.blend.scale, np.where(spreads > 0, spreads, 1)])

    def between(
        self,
        stops: Mapping[int, Array],
        zone: Zone | None,
        settled: int,
        draws: np.random.Generator,
    ) -> Route | None:
        """The cheapest of a few, through a given state after each of some numbers of strides.

        After `settled` strides it keeps to `zone`.
        """
        times = np.arange(max(stops) + 1)
        line = np.array(
            [np.interp(times, list(stops), row) for row in np.array([*stops.values()]).T]
        )
        inputs = np.tile(self.usual_input, (len(times), 1))
        is_free = np.ones((len(times), len(self.units)), bool)
        is_free[list(stops), : self.blend.states] = is_free[-1] = False
        shooting = _Shooting(self, is_free, zone, times[:-1] >= settled)

        arch = np.sin(np.pi * np.interp(times, list(stops), np.arange(len(stops))))
        reach = np.ptp(line, axis=1) / self.blend.scale
        found = []
        for number in range(tuning.DETOURS if self.problem.obstacles else 1):
            if number % 2:
                side = draws.normal(size=len(line)) * np.linalg.norm(reach) * tuning.DETOUR
            else:
                side = -side if number else np.zeros(len(line))
            guess = np.hstack([line.T + np.outer(arch, side * self.blend.scale), inputs])
            found.append(shooting.solve(guess))
        cost, points = min(found, key=lambda pair: pair[0])
        n = self.blend.states
        return Route(points[:, :n], points[:-1, n:]) if np.isfinite(cost) else None


class _Shooting:
    """Each point is a row: a state, and the input of the stride that begins there."""

    def __init__(self, router: Router, is_free: Mask, zone: Zone | None, is_settled: Mask) -> None:
        self.router, self.blend = router, router.blend
        self.is_free, self.zone, self.is_settled = is_free, zone, is_settled

    def solve(self, points: Array) -> tuple[float, Array]:
        """The cost is infinite unless the gaps closed."""
        for weight in tuning.GAP_WEIGHTS:
            points, errors = self._descend(points, weight)
        gap = np.abs(errors[:, : self.blend.states]).max() / weight
        return (float((errors**2).sum()) if gap < tuning.CLOSED_GAP else np.inf), points

    def _descend(self, points: Array, weight: float) -> tuple[Array, Array]:
        damping = tuning.FIRST_DAMPING
        errors, jacobian = self._linearised(points, weight)
        for _ in range(tuning.ROUTE_STEPS):
            if not (np.isfinite(errors).all() and np.isfinite(jacobian.data).all()):
                break
            normal = jacobian.T @ jacobian + damping * sparse.identity(jacobian.shape[1])
            step = np.zeros_like(points)
            step[self.is_free] = spsolve(normal.tocsc(), -jacobian.T @ errors.ravel())
            moved = points + step * self.router.units
            new_errors, new_jacobian = self._linearised(moved, weight)
            self.blend.plant.work += tuning.ROUTE_STEP_WORK
            gain = 1 - (new_errors**2).sum() / (errors**2).sum()
            if gain > 0:
                points, errors, jacobian = moved, new_errors, new_jacobian
            if not abs(gain) > tuning.LEAST_ROUTE_GAIN and np.isfinite(new_errors).all():
                break
            damping *= 1 / tuning.DAMPING_STEP if gain > 0 else tuning.DAMPING_STEP**2
        return points, errors

    def _linearised(self, points: Array, weight: float) -> tuple[Array, sparse.csr_array]:
        """The errors, a row to a stride, and their slopes in the free variables."""
        n, units = self.blend.states, self.router.units
        errors, slopes = slopes_of(self._of_strides, points[:-1], units)
        errors[:, :n] = weight * (errors[:, :n] - points[1:, :n] / units[:n])
        slopes = slopes * units
        slopes[:, :n] *= weight
        onward = np.zeros_like(slopes)
        onward[:, :n, :n] = -weight * np.eye(n)
        count = len(slopes)
        blocks = np.stack([slopes, onward], axis=1).reshape(2 * count, *slopes.shape[1:])
        columns = (np.arange(2 * count) + 1) // 2
        jacobian = sparse.bsr_array((blocks, columns, 2 * np.arange(count + 1))).tocsr()
        return errors, jacobian[:, np.flatnonzero(self.is_free)]

    def _of_strides(self, points: Array) -> Array:
        """For each column: where its stride ends, its effort, and what it lacks in room."""
        router, n = self.router, self.blend.states
        x, u = points[:n], points[n:]
        end = router.stride.flow(x, u)
        normals, limits = self.blend.facets
        usual = (normals @ router.usual_input)[:, None]
        used = (normals @ u - usual) / (limits[:, None] - usual)
        return np.vstack(
            [
                end / self.blend.scale[:, None],
                u - router.usual_input[:, None],
                tuning.INPUT_WEIGHT * np.maximum(used - tuning.ROUTE_INPUT, 0),
                *self._crowding(end),
                *self._crowding((x + end) / 2),
            ]
        )

    def _crowding(self, x: Array) -> list[Array]:
        """For each zone, a penalty that begins at some distance and is steep once it is broken."""
        problem, space, units = self.router.problem, self.router.space, self.router.zone_units
        depths = [-space.depth((box,), x, units) for box in problem.obstacles]
        if problem.safe_zone:
            depths.append(space.depth(problem.safe_zone, x, units))
        if self.zone and self.is_settled.any():
            is_settled = np.resize(self.is_settled, x.shape[1])
            depths.append(np.where(is_settled, space.depth(self.zone, x, units), np.inf))
        return [
            weight * np.maximum(clearance - depth, 0)
            for depth in depths
            for clearance, weight in tuning.CLEARANCES
        ]
