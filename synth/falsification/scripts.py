"""The conditions of many runs in floats: drawing them, and making one of them exact."""

import itertools
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from certify.model.problem import Problem
from certify.model.specification import objective_of
from certify.sets.boxes import ZoneBox
from certify.sets.numbers import Bound, to_float
from synth.control.signals import simulated_errors
from synth.falsification.conditions import Conditions, Loop, Steps
from synth.floats.area import corners
from synth.floats.plant import Plant
from synth.floats.program import Array, Indices
from synth.floats.zones import Space
from synth.tuning import falsification as tuning


class Scripts(NamedTuple):
    """The last axis of each array counts the runs."""

    boxes: Indices
    """The box of the start zones in which a run begins."""
    fixed: Array
    """Its start, and then its parameters."""
    inputs: Array
    """(periods, channels, runs): the disturbances in each piece of a period, then sensor errors."""

    def take(self, runs: Sequence[int] | Indices) -> "Scripts":
        return Scripts(*(array[..., runs] for array in self))  # type: ignore[arg-type]

    def lasting(self, periods: int) -> "Scripts":
        """Cut short, or with the last inputs held."""
        return self._replace(inputs=self.inputs[np.arange(periods).clip(max=len(self.inputs) - 1)])


class Choices:
    """What the search may choose, and within which bounds."""

    def __init__(
        self, problem: Problem, plant: Plant, pieces: int, leads: Sequence[ZoneBox] = ()
    ) -> None:
        """Some runs begin as near as they can to the `leads`, which are boxes of states."""
        self.problem, self.pieces, self.states = problem, pieces, plant.states
        self.draws = np.random.default_rng(pieces)
        self._space = Space(problem)
        labels = objective_of(problem).start
        self._zone = tuple(box for label in labels for box in problem.zones[label])
        self._exact_fixed = [(*b[: self.states], *problem.parameters.values()) for b in self._zone]
        self._fixed = corners(self._exact_fixed, self.states + len(problem.parameters))
        self._bound_the_start(plant)
        self._leads = corners(leads, self.states)
        self._found: tuple[Indices, Array] = np.zeros(0, np.intp), self._fixed[0, :, :0]
        errors = [(-error, error) for error in simulated_errors(problem)]
        self._exact_inputs = (*[*problem.disturbances.values()] * pieces, *errors)
        self.low, self.high = corners([self._exact_inputs], len(self._exact_inputs))
        """Of the channels, as columns."""
        count = len(problem.disturbances)
        self.signals = np.array([*[*range(count)] * pieces, *range(count, count + self.states)])
        """For each channel, the number of the disturbance or the sensor that it belongs to."""

    def _bound_the_start(self, plant: Plant) -> None:
        low, high = self._fixed[:, : self.states]
        reach = tuning.UNBOUNDED_START * plant.scale
        nearest = np.clip(np.median(plant.typical, axis=1, keepdims=True), low, high)
        low[:] = np.where(np.isfinite(low), low, nearest - reach)
        high[:] = np.where(np.isfinite(high), high, nearest + reach)

    @property
    def has_inputs(self) -> bool:
        return bool((self.low < self.high).any())

    def fixed_bounds(self, boxes: Indices) -> Array:
        """As (low and high, states and parameters, runs)."""
        return self._fixed[:, :, boxes]

    def is_start(self, fixed: Array) -> np.typing.NDArray[np.bool_]:
        """Of points within `fixed_bounds`: whether the outputs allow them too."""
        if not self.problem.outputs:
            return np.ones(fixed.shape[1], bool)
        return self._space.holds(self._zone, fixed[: self.states])

    def draw_fixed(self, runs: int) -> tuple[Indices, Array]:
        """Boxes, with starts and parameters. There are none if no start was ever found."""
        tries = runs * (tuning.TRIES_FOR_A_START if self.problem.outputs else 1)
        boxes = self.draws.integers(len(self._zone), size=tries)
        low, high = self.fixed_bounds(boxes)
        fixed = self.between(low, high, low.shape, self.draws.random(tries) ** 2)
        if self._leads.size:
            self._toward_leads(fixed[: self.states], low[: self.states], high[: self.states])
        (kept,) = np.nonzero(self.is_start(fixed))
        if kept.size:
            self._found = boxes[kept], fixed[:, kept]
        boxes, fixed = self._found
        kept = np.resize(np.arange(len(boxes)), runs if boxes.size else 0)
        return boxes[kept], fixed[:, kept]

    def _toward_leads(self, starts: Array, low: Array, high: Array) -> None:
        """A trap, such as the side of a circle opposite its target, may be too thin for chance."""
        (own,) = np.nonzero(self.draws.random(starts.shape[1:]) < tuning.SHARE_AT_LEADS)
        leads = self._leads[:, :, self.draws.integers(self._leads.shape[2], size=len(own))]
        starts[:, own] = starts[:, own].clip(*leads).clip(low[:, own], high[:, own])

    def draw_inputs(self, runs: int) -> Array:
        """For one period, as (channels, runs). Most are extreme, and constant through it."""
        shape = len(self.low), runs
        inputs = self.between(self.low, self.high, shape, tuning.SHARE_OF_INNER_VALUES)
        firsts = np.unique(self.signals, return_index=True)[1][self.signals]
        return np.where(self.draws.random(runs) < tuning.SHARE_OF_SWITCHES, inputs, inputs[firsts])

    def draw(self, runs: int, periods: int) -> Scripts:
        """Each run draws new inputs at a rate of its own, from every period to never."""
        boxes, fixed = self.draw_fixed(runs)
        runs = len(boxes)
        stock = self.draw_inputs(tuning.STOCK_OF_INPUTS)
        rates = (tuning.RAREST_CHANGE / periods) ** self.draws.random((2, runs))
        changes = (self.draws.random((periods, 2, runs)) < rates).cumsum(axis=0)
        picks = self.draws.integers(stock.shape[1], size=(periods + 1, 2, runs))
        picks = np.take_along_axis(picks, changes, axis=0)
        channels = np.arange(len(stock))
        is_sensor = (channels >= len(stock) - self.states).astype(np.intp)
        return Scripts(boxes, fixed, stock[channels[:, None], picks[:, is_sensor]])

    def between(
        self, low: Array, high: Array, shape: tuple[int, ...], inner: Array | float
    ) -> Array:
        """Values at a bound; or, by the chance `inner`, short decimals between the bounds."""
        shares = self.draws.random(shape)
        inside = rounded(low + (high - low) * shares, low, high, tuning.DIGITS_OF_A_DRAW)
        return np.where(self.draws.random(shape) < inner, inside, np.where(shares < 0.5, low, high))

    def exact(self, script: Scripts, periods: int, loop: Loop | None = None) -> Conditions:
        """Of a single run. Inputs after the end of `loop` are left out."""
        problem, bounds = self.problem, self._exact_fixed[script.boxes[0]]
        fixed = [
            _exact(x, side) for x, side in zip(script.fixed[:, 0].tolist(), bounds, strict=True)
        ]
        inputs = script.inputs[: loop.end if loop else periods + 1, :, 0]
        steps = [self._steps(inputs, signal) for signal in range(self.signals[-1] + 1)]
        errors = zip(problem.states, steps[-self.states :], simulated_errors(problem), strict=True)
        is_varied = loop and any(own[-1][0] > loop.begin for own in steps)
        return Conditions(
            periods,
            tuple(fixed[: self.states]),
            dict(zip(problem.parameters, fixed[self.states :], strict=True)),
            dict(zip(problem.disturbances, steps, strict=False)),
            {state: own for state, own, bound in errors if bound},
            loop if is_varied else None,
        )

    def _steps(self, inputs: Array, signal: int) -> Steps:
        (channels,) = np.nonzero(self.signals == signal)
        values, bounds = inputs[:, channels].ravel().tolist(), self._exact_inputs[channels[0]]
        firsts = (next(same) for _, same in itertools.groupby(enumerate(values), lambda v: v[1]))
        return [(Fraction(place, len(channels)), _exact(x, bounds)) for place, x in firsts]


@np.errstate(all="ignore")
def rounded(values: Array, low: Array, high: Array, digits: Indices | int) -> Array:
    """To so many digits of the width of their bounds. A value at a bound stays there."""
    places = digits - 1 - np.floor(np.log10(high - low))
    factor = 10.0 ** abs(places)
    # Only whole powers of ten are doubles, so each of the two cases divides or multiplies by one.
    short = np.where(
        places > 0, np.round(values * factor) / factor, np.round(values / factor) * factor
    )
    return np.where((low < values) & (values < high) & np.isfinite(short), short, values).clip(
        low, high
    )


def _exact(value: float, side: tuple[Bound, Bound]) -> Fraction:
    """A bound, if the double stands for it; otherwise its shortest decimal."""
    for end in side:
        if isinstance(end, Fraction) and to_float(end) == value:
            return end
    return Fraction(repr(value))
