"""The plant with its modes blended: what quick switching between them does on average.

Each mode is a point of a small space of *inputs*, in which the derivatives are affine. That space
is read from the modes' derivatives, so it does not matter how the problem spells them.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from certify import deadline
from certify.model.problem import Problem
from certify.sets.numbers import to_float
from synth.floats.modes import AffineGroup, ModeGroup, group_modes
from synth.floats.plant import Plant
from synth.floats.program import Array
from synth.tuning import frames as tuning


class Blend:
    """Points are columns: states, then inputs, then parameters, then disturbances."""

    def __init__(self, problem: Problem, plant: Plant) -> None:
        self.plant, self.states = plant, plant.states
        self.period = to_float(problem.period)
        self.scale: Array = plant.scale[:, 0]
        uncertain = np.concatenate([plant.parameters, plant.disturbances], axis=1)[:, :, 0]
        self.usual, self.doubt = uncertain.mean(axis=0), np.ptp(uncertain, axis=0) / 2
        """The centre and the radius of each parameter and disturbance."""
        self.modes = self._embedded()
        """As (modes, inputs). Their mean is 0, and their spread 1 along each input."""
        self.inputs = self.modes.shape[1]

        # Any inputs + 1 modes in general position give all the others.
        basis = _spanning(self.modes)
        labels = list(problem.modes)
        chosen = {labels[mode]: problem.modes[labels[mode]] for mode in basis}
        self._groups = group_modes(replace(problem, modes=chosen))
        self._weights = np.linalg.pinv(np.vstack([np.ones(len(basis)), self.modes[basis].T]))
        self._steps = max(map(self._steps_of, plant.groups))
        """In a period."""

    def rates(self, x: Array, u: Array, uncertain: Array | None = None) -> Array:
        """The derivatives, as (states, points)."""
        weights = self._weights[:, :1] + self._weights[:, 1:] @ u
        rates: Array = (self._rates_by_mode(self._groups, x, uncertain) * weights).sum(axis=1)
        return rates

    def flow(self, x: Array, u: Array, periods: float, uncertain: Array | None = None) -> Array:
        """The states after so many periods."""
        steps = math.ceil(periods / self._longest_step - tuning.ROUNDING)
        return self._runge_kutta(x, u, periods, steps, uncertain)

    @cached_property
    def is_linear(self) -> bool:
        """Whether the derivatives are affine in the states and the inputs together."""
        group = self.plant.groups[0]
        return isinstance(group, AffineGroup) and not np.ptp(group.generator[:, :, :-1], 0).any()

    @cached_property
    def _longest_step(self) -> float:
        """In periods. The blend does not switch, so a quick sampler need not shorten its steps."""
        x, step = self.plant.typical, 1 / self._steps
        u = self.modes[np.arange(x.shape[1]) % len(self.modes)].T
        while 2 * step <= tuning.PERIODS_IN_A_STEP:
            coarse, fine = (self._runge_kutta(x, u, 2 * step, steps) for steps in (1, 2))
            if not (tuning.STEP_ERROR * self.scale >= np.abs(coarse - fine).T).all():
                break
            step *= 2
        return step

    def _runge_kutta(
        self, x: Array, u: Array, periods: float, steps: int, uncertain: Array | None = None
    ) -> Array:
        h = self.period * periods / max(steps, 1)
        for _ in range(steps):
            deadline.check()
            k1 = self.rates(x, u, uncertain)
            k2 = self.rates(x + h / 2 * k1, u, uncertain)
            k3 = self.rates(x + h / 2 * k2, u, uncertain)
            k4 = self.rates(x + h * k3, u, uncertain)
            x = x + h / 6 * (k1 + 2 * k2 + 2 * k3 + k4)
        return x

    def _rates_by_mode(
        self, groups: list[ModeGroup | AffineGroup], x: Array, uncertain: Array | None
    ) -> Array:
        """As (states, modes, points)."""
        count = x.shape[1]
        uncertain = self.usual[:, None].repeat(count, axis=1) if uncertain is None else uncertain
        parameters = self.plant.parameters.shape[1]
        rates = np.empty((self.states, sum(len(group.modes) for group in groups), count))
        for group in groups:
            self.plant.work += tuning.RATES_WORK + rates.size // tuning.RATES_PER_WORK
            if isinstance(group, AffineGroup):
                variables = np.vstack([x, uncertain, np.ones(count)])
                rates[:, group.modes] = (group.generator[:, : self.states] @ variables).swapaxes(
                    0, 1
                )
            else:
                values = group.program(x, uncertain[:parameters], uncertain[parameters:])
                for axis in range(self.states):
                    rates[axis, group.modes] = values[axis]
        return rates

    def _embedded(self) -> Array:
        """The principal components of the modes' derivatives, over some typical states."""
        rates = self._rates_by_mode(self.plant.groups, self.plant.typical, None)
        rates = rates[:, :, np.isfinite(rates).all(axis=(0, 1))]
        spread = rates - rates.mean(axis=1, keepdims=True)
        # Each state counts alike, whatever its unit. What is only rounding does not count.
        sizes = np.abs(spread).max(axis=(1, 2), initial=0)
        is_driven = sizes > tuning.ROUNDING * np.abs(rates).max(axis=(1, 2), initial=0)
        table = (spread[is_driven] / sizes[is_driven, None, None]).swapaxes(0, 1)
        if not table.size:
            return np.zeros((self.plant.modes, 0))
        vectors, values, _ = np.linalg.svd(table.reshape(len(table), -1), full_matrices=False)
        rank = int((values > tuning.WEAKEST_INPUT * values[0]).sum())
        points: Array = vectors[:, : min(rank, self.states)] * np.sqrt(len(table))
        return points

    def _steps_of(self, group: ModeGroup | AffineGroup) -> int:
        if isinstance(group, ModeGroup):
            return group.steps
        square = np.nan_to_num(group.generator[:, : self.states, : self.states])
        fastest = np.abs(np.linalg.eigvals(square)).max() * self.period
        return int(min(1 + fastest / tuning.LONGEST_STEP, tuning.MOST_STEPS))


def slopes_of(
    function: Callable[[Array], Array], points: Array, units: Array
) -> tuple[Array, Array]:
    """For points as rows: the values, and the Jacobians as (points, values, variables).

    The function takes and gives columns.
    """
    count, size = points.shape
    nudges = tuning.NUDGE * units
    moves = np.vstack([np.zeros(size), np.diag(nudges), -np.diag(nudges)])
    probes = (points[None] + moves[:, None]).reshape(-1, size)
    values = function(probes.T).reshape(-1, len(moves), count).transpose(2, 0, 1)
    return values[:, :, 0], (values[:, :, 1 : size + 1] - values[:, :, size + 1 :]) / (2 * nudges)


def _spanning(points: Array) -> list[int]:
    """One point more than they have coordinates, each the furthest from the span of the others."""
    chosen = [int(np.linalg.norm(points, axis=1).argmax())]
    rest = points - points[chosen[0]]
    for _ in range(points.shape[1]):
        chosen.append(int(np.linalg.norm(rest, axis=1).argmax()))
        direction = rest[chosen[-1]] / np.linalg.norm(rest[chosen[-1]])
        rest = rest - np.outer(rest @ direction, direction)
    return chosen
