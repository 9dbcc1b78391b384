"""Estimates of the image of boxes, from a few simulated points each.

A set is its box's centre, a point for each axis or face, and a few corners, so its cost is linear
in the number of states. The disturbances add a zonotope, carried by the Jacobian at the centre.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from synth import tuning
from synth.floats.area import TOUCH
from synth.floats.modes import EARLY
from synth.floats.plant import Plant
from synth.floats.program import Array, Indices

_NUDGE = 1e-5  # in the plant's scale, for finite differences


@dataclass(frozen=True)
class Sets:
    """Many estimated sets, after the same number of periods."""

    points: Array
    """(points, states, sets), the centre first."""
    noise: Array
    """The generators of the disturbances' zonotope, as (generators, states, sets)."""
    low: Array
    high: Array
    """The hull, scaled, as (states, sets)."""
    periods: int = 0

    def take(self, chosen: Indices) -> "Sets":
        arrays = (self.points, self.noise, self.low, self.high)
        points, noise, low, high = (array.take(chosen, axis=-1) for array in arrays)
        return Sets(points, noise, low, high, self.periods)


@dataclass(frozen=True)
class Period:
    """The sets after a period, and the scaled hulls of its slices, as (slices, states, sets)."""

    sets: Sets
    low: Array
    high: Array


class Estimator:
    """Carries the boxes given by `ends`, widened by the sensor error, through the modes."""

    def __init__(self, plant: Plant, ends: Array, nominal: bool = False) -> None:
        """`nominal` leaves out the uncertainty."""
        half = 0 if nominal else 0.5
        self.plant = plant
        low, high = ends[0] - 2 * half * plant.error, ends[1] + 2 * half * plant.error
        centre, radius = (low + high) / 2, (high - low) / 2
        p_centre, p_radius = (
            plant.parameters.mean(axis=0),
            np.diff(plant.parameters, axis=0)[0] * half,
        )
        self.axes = np.flatnonzero(np.concatenate([radius.max(axis=1), p_radius[:, 0]]) > 0)
        """The states and parameters that are not flat."""
        self._bent = np.flatnonzero(np.isin(self.axes, plant.bent))
        """The places, among `axes`, of those along which the flow curves."""
        unit, self._signs = np.eye(len(self.axes)), _diagonals(len(self._bent))
        offsets = [
            np.zeros((1, len(unit))),
            unit,
            -unit[self._bent],
            self._signs @ unit[self._bent],
        ]
        stencil = np.concatenate(offsets) @ np.eye(plant.states + len(p_centre))[self.axes]
        points = centre + stencil[:, : plant.states, None] * radius
        noise = np.empty((0, *centre.shape))
        self.start = Sets(points, noise, low / plant.scale, high / plant.scale)

        # Further points measure the response to each state and to each disturbance.
        d_radius = np.diff(plant.disturbances, axis=0)[0, :, 0] * half
        self._pushes = np.diag(d_radius)[:, d_radius > 0]
        probes = plant.states + self._pushes.shape[1] if self._pushes.size else 0
        self._nudges = (np.eye(probes, plant.states) * _NUDGE * plant.scale.T)[:, :, None]
        self._p = np.repeat(p_centre, len(points) + probes, axis=1)
        self._p[:, : len(points)] += p_radius * stencil[:, plant.states :].T
        self._d = np.repeat(plant.disturbances.mean(axis=0), len(points) + probes, axis=1)
        if probes:
            self._d[:, -self._pushes.shape[1] :] += self._pushes

    def advance(self, sets: Sets, modes: Indices | None = None) -> Period:
        """One period of each set's mode, or of every mode: then set `s` has the sets `m*N + s`."""
        plant, size = self.plant, len(sets.points)
        points = sets.points
        if self._pushes.size:
            points = np.concatenate([points, points[0] + self._nudges])
        flow = plant.flow(points, self._p, self._d, modes)
        # A start may touch the safe zone's edge, so its first slice begins just after it.
        flow = flow[:, 1:] if sets.periods else flow
        low, high = self._hull(flow[:size])
        noise = np.empty((0, *flow.shape[2:]))
        if self._pushes.size:
            noise = self._carry_noise(sets, flow[size:, -1] - flow[0, -1])
            before, after = np.abs(sets.noise).sum(axis=0)[:, None], np.abs(noise).sum(axis=0)
            shares = np.linspace(0, 1, plant.samples + 1).clip(EARLY)[-len(low) :]
            radius = before + shares[:, None, None, None] * (after - before)
            low, high = low - radius, high + radius
        low, high = low / plant.scale[:, None], high / plant.scale[:, None]
        if self._pushes.size or not plant.is_affine:  # otherwise the hull is exact
            self._clamp(low, high, sets, modes)
        swept_low, swept_high = np.minimum(low[1:], low[:-1]), np.maximum(high[1:], high[:-1])
        if sets.periods:
            swept_low = np.concatenate([np.minimum(low[:1], sets.low[:, None]), swept_low])
            swept_high = np.concatenate([np.maximum(high[:1], sets.high[:, None]), swept_high])
        ends = (flow[:size, -1], noise, low[-1], high[-1])
        points, noise, low, high = map(_children, ends)
        following = Sets(points, noise, low, high, sets.periods + 1)
        return Period(following, _children(swept_low), _children(swept_high))

    def summary(
        self, sets: Sets, index: int, stressed: int | None = None
    ) -> tuple[list[list[float]], list[float]]:
        """One set's corners, and how far each axis of its start box spreads it.

        Spread along the `stressed` axis counts most.
        """
        scale, states = self.plant.scale[:, 0], self.plant.states
        points = sets.points[:, :, index]
        count = len(self.axes)
        moved = np.abs(points[1 : 1 + count + len(self._bent)] - points[0]) / scale
        if stressed is not None:
            moved[:, stressed] *= tuning.STRESS
        influence = np.zeros(states + len(self._p))
        spread, downward = np.split(np.sqrt((moved * moved).sum(axis=1)), [count])
        spread[self._bent] = (spread[self._bent] + downward) / 2
        influence[self.axes] = np.where(np.isfinite(spread), spread, 0)
        ends = [(end[:, index] * scale).tolist() for end in (sets.low, sets.high)]
        return ends, influence[:states].tolist()

    def _clamp(self, low: Array, high: Array, before: Sets, modes: Indices | None) -> None:
        """Cut the scaled hulls, in place, at the barriers within which their sets began."""
        floors, ceilings = self._barriers
        for axis, levels in floors:
            own = levels[:, None] if modes is None else levels[modes]
            binds = before.low[axis] >= own - TOUCH
            np.maximum(low[:, axis], own, out=low[:, axis], where=binds)
        for axis, levels in ceilings:
            own = levels[:, None] if modes is None else levels[modes]
            binds = before.high[axis] <= own + TOUCH
            np.minimum(high[:, axis], own, out=high[:, axis], where=binds)

    @cached_property
    def _barriers(self) -> list[list[tuple[int, Array]]]:
        """The floors and the ceilings that some mode has: an axis, and each mode's scaled level."""
        return [
            [
                (axis, levels[hull, axis] / self.plant.scale[axis])
                for hull, axis in np.argwhere(np.isfinite(levels).any(axis=2)).tolist()
            ]
            for levels in self.plant.barriers
        ]

    def _hull(self, points: Array) -> tuple[Array, Array]:
        """As a sum of one function of each axis, plus what the diagonals show that to miss."""
        centre, count, bent = points[0], len(self.axes), len(self._bent)
        moves = points[1:] - centre
        if not bent:
            radius = np.abs(moves).sum(axis=0)
            return centre - radius, centre + radius
        up, down = moves[self._bent], moves[count : count + bent]
        curves = (up + down) / 2
        radius = tuning.CURVE_ALLOWANCE * np.abs(curves).sum(axis=0)
        if bent < count:
            radius += np.abs(np.delete(moves[:count], self._bent, axis=0)).sum(axis=0)
        if self._signs.size:
            summed = np.tensordot(self._signs, up - curves, 1) + curves.sum(axis=0)
            radius += (1 + tuning.CURVE_ALLOWANCE) * np.abs(moves[count + bent :] - summed).max(
                axis=0
            )
        return (
            centre + np.minimum(np.minimum(up, down), 0).sum(axis=0) - radius,
            centre + np.maximum(np.maximum(up, down), 0).sum(axis=0) + radius,
        )

    def _carry_noise(self, sets: Sets, responses: Array) -> Array:
        """The disturbances' generators a period later, with that period's own added."""
        states = self.plant.states
        jacobian = responses[:states] / (_NUDGE * self.plant.scale[:, :, None, None])
        carried: Array = np.einsum("gis,ijms->gjms", sets.noise, jacobian)
        added = responses[states:] * tuning.NOISE_ALLOWANCE
        if len(added) > states:
            added = _boxed(added)
        if sets.periods and sets.periods % tuning.FRESH_PERIODS == 0:
            # Each generator is boxed once only, so this does not wrap.
            fresh = tuning.FRESH_PERIODS * len(added)
            carried = np.concatenate([carried[:-fresh], _boxed(carried[-fresh:])])
        return np.concatenate([carried, added])


def _diagonals(axes: int) -> Array:
    """A few corners of a cube, at which each product of two axes takes both signs."""
    rows = range({0: 0, 1: 0, 2: 2}.get(axes, 4))
    signs = [[(-1.0) ** (row & (axis + 1)).bit_count() for axis in range(axes)] for row in rows]
    return np.array(signs).reshape(len(rows), axes)


def _boxed(generators: Array) -> Array:
    """The generators of a zonotope's box."""
    radius = np.abs(generators).sum(axis=0)
    boxed: Array = np.eye(len(radius))[:, :, None, None] * radius
    return boxed


def _children(array: Array) -> Array:
    """The axes of modes and sets as one."""
    return array.reshape(*array.shape[:-2], array.shape[-2] * array.shape[-1])
