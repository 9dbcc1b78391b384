"""A route of the blended plant, by multiple shooting: all its points move at once.

It is a problem of least squares, solved by Levenberg and Marquardt's method. The gaps between one
stride's end and the next one's start weigh more and more, until they close.
"""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from certify.model.problem import Problem
from certify.sets.boxes import Zone
from synth.floats.program import Array, Indices
from synth.floats.zones import Space
from synth.solvers.frames.band import Band
from synth.solvers.frames.blend import slopes_of
from synth.solvers.frames.itinerary import Route
from synth.solvers.frames.stride import Stride
from synth.tuning import frames as tuning

Mask = NDArray[np.bool_]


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
        like: Route | None = None,
    ) -> Route | None:
        """The cheapest of a few, through a given state after each of some numbers of strides.

        After `settled` strides it keeps to `zone`. If a route `like` it is known, that is all
        the guess that it needs.
        """
        times, n = np.arange(max(stops) + 1), self.blend.states
        is_free = np.ones((len(times), len(self.units)), bool)
        is_free[list(stops), :n] = is_free[-1] = False
        shooting = _Shooting(self, is_free, zone, times[:-1] >= settled)
        guesses = [self._stretched(like, stops)] if like else self._guesses(stops, draws)
        *light, heaviest = tuning.GAP_WEIGHTS
        found = [shooting.descend(guess, light) for guess in guesses]
        points, errors = shooting.descend(min(found, key=_cost)[0], [heaviest])
        is_closed = np.abs(errors[:, :n]).max() < heaviest * tuning.CLOSED_GAP
        return Route(points[:, :n], points[:-1, n:]) if is_closed else None

    def _guesses(self, stops: Mapping[int, Array], draws: np.random.Generator) -> Iterator[Array]:
        """A straight line; and arches and waves to each side of it, if the stops are far apart."""
        times = np.arange(max(stops) + 1)
        line = _interpolated(times, np.array(list(stops)), np.array(list(stops.values())))
        inputs = np.tile(self.usual_input, (len(times), 1))
        yield np.hstack([line, inputs])
        distance = np.linalg.norm(np.ptp(line, axis=0) / self.blend.scale)
        phases = np.pi * np.interp(times, list(stops), np.arange(len(stops)))
        for waves in tuning.DETOURS if self.problem.obstacles or distance > tuning.FAR else ():
            side = draws.normal(size=line.shape[1]) * distance * tuning.DETOUR * self.blend.scale
            for sign in (1, -1):
                yield np.hstack([line + sign * np.outer(np.sin(waves * phases), side), inputs])

    def _stretched(self, route: Route, stops: Mapping[int, Array]) -> Array:
        points = np.hstack([route.states, np.vstack([route.inputs, self.usual_input])])
        times = np.linspace(0, len(route.inputs), max(stops) + 1)
        guess = _interpolated(times, np.arange(len(points)), points)
        guess[list(stops), : self.blend.states] = list(stops.values())
        return guess


def _interpolated(times: Array | Indices, known: Indices, rows: Array) -> Array:
    return np.array([np.interp(times, known, column) for column in rows.T]).T


def _cost(found: tuple[Array, Array]) -> float:
    return float(np.nan_to_num((found[1] ** 2).sum(), nan=np.inf))


class _Shooting:
    """Each point is a row: a state, and the input of the stride that begins there."""

    def __init__(self, router: Router, is_free: Mask, zone: Zone | None, is_settled: Mask) -> None:
        self.router, self.blend = router, router.blend
        self.is_free, self.zone, self.is_settled = is_free, zone, is_settled
        count, own = is_free.shape
        self._band = Band(np.arange(1, count), count, own)
        places = np.arange(is_free.size).reshape(count, own)
        self._variables = np.hstack([places[:-1], places[1:]])

    def descend(self, points: Array, weights: Sequence[float]) -> tuple[Array, Array]:
        """The points and their errors, after a descent with each weight on the gaps."""
        for weight in weights:
            points, errors = self._descend(points, weight)
        return points, errors

    def _descend(self, points: Array, weight: float) -> tuple[Array, Array]:
        damping, band = tuning.FIRST_DAMPING, self._band
        errors, slopes = self._linearised(points, weight)
        for _ in range(tuning.ROUTE_STEPS):
            band.clear()
            band.add(self._variables, slopes.swapaxes(1, 2) @ slopes, errors[:, None] @ slopes)
            try:
                moved = points + band.step(damping).reshape(points.shape) * self.router.units
            except np.linalg.LinAlgError:
                break
            new_errors, new_slopes = self._linearised(moved, weight)
            self.blend.plant.work += tuning.ROUTE_STEP_WORK
            gain = 1 - (new_errors**2).sum() / (errors**2).sum()
            if gain > 0:
                points, errors, slopes = moved, new_errors, new_slopes
            if not abs(gain) > tuning.LEAST_ROUTE_GAIN and np.isfinite(new_errors).all():
                break
            damping *= 1 / tuning.DAMPING_STEP if gain > 0 else tuning.DAMPING_STEP**2
        return points, errors

    def _linearised(self, points: Array, weight: float) -> tuple[Array, Array]:
        """The errors, a row to a stride, and their slopes in the free variables of its two ends."""
        n, units = self.blend.states, self.router.units
        errors, slopes = slopes_of(self._of_strides, points[:-1], units)
        errors[:, :n] = weight * (errors[:, :n] - points[1:, :n] / units[:n])
        slopes = slopes * units
        slopes[:, :n] *= weight
        onward = np.zeros_like(slopes)
        onward[:, :n, :n] = -weight * np.eye(n)
        is_free = self.is_free.ravel()[self._variables]
        return errors, np.concatenate([slopes, onward], axis=2) * is_free[:, None]

    def _of_strides(self, points: Array) -> Array:
        """For each column: where its stride ends, its effort, and what it lacks in room."""
        router, n = self.router, self.blend.states
        x, u = points[:n], points[n:]
        end = router.stride.flow(x, u)
        normals, limits = router.stride.facets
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
