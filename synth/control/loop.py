"""The closed loop of a controller and any plant, one period at a time."""

import copy
import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import SupportsFloat

import numpy as np
from numpy.typing import ArrayLike

from certify.errors import ProblemError
from certify.sets.boxes import Box
from certify.sets.numbers import to_float
from synth.control.controller import Controller, Decision, Point, exact_point
from synth.control.doubles import Floats, ceiling, floor
from synth.control.plant import state_scales

Plant = Callable[[Floats, str, float, float], ArrayLike]
"""From a state, a mode, a start time and an end time, the state at the end time."""

ROUNDING = 1e-7
"""How far a simulated state may stray by numerical error, as a share of the state's scale."""


@dataclass(frozen=True)
class Period:
    """One period of a run. The last of a run that reaches a final stage has no length."""

    number: int
    reading: Point
    stage: str
    decision: Decision | None
    """None in a final stage."""
    times: Floats
    """Equally spaced, both ends included."""
    states: Floats


def closed_loop(
    controller: Controller,
    plant: Plant,
    start: Iterable[SupportsFloat],
    periods: int,
    errors: Iterable[Sequence[Fraction]],
    samples: int,
    tolerance: float = ROUNDING,
    watch: Callable[[int, Point, Decision | None], None] | None = None,
) -> Iterator[Period]:
    """Run a fresh copy of `controller`.

    `errors` gives what the sensor adds to each reading. `watch` sees each decision before the
    plant does.
    """
    if periods < 1 or samples < 1:
        raise ProblemError("a run needs at least one period, and one sample per period")
    controller = copy.copy(controller)
    controller.reset()
    period = controller.certificate.problem.period
    slack = tolerance * state_scales(controller.certificate)
    exact = exact_point(start, controller.states)
    state = np.array([to_float(x) for x in exact])
    padded = itertools.chain(errors, itertools.repeat([Fraction(0)] * len(state)))
    for number, error in zip(range(periods), padded, strict=False):
        reading = tuple(_read(x, e) for x, e in zip(exact, error, strict=True))
        decision = controller.decide(reading)
        if watch:
            watch(number, reading, decision)
        stage = str(controller.stage)
        # Each time is rounded once from its exact value, so that three periods of 0.1 end at 0.3.
        times = [
            (number * samples + tick) * period.numerator / (samples * period.denominator)
            for tick in range(samples + 1)
        ]
        if not decision:
            yield Period(number, reading, stage, None, np.array(times[:1]), state[None])
            return
        states = [state]
        for before, after in itertools.pairwise(times):
            state = np.array(plant(state.copy(), decision.mode, before, after), dtype=float).ravel()
            if len(state) != len(reading):
                raise ProblemError(f"the plant gave {len(state)} states, not {len(reading)}")
            states.append(state)
        yield Period(number, reading, stage, decision, np.array(times), np.array(states))
        exact = tuple(state.tolist())
        if decision.ends_pattern:
            exact = _round_into(decision.cell.post, state, slack)


def _read(x: Fraction | float, error: Fraction) -> Fraction | float:
    """What a sensor shows: a double if there is one, and never further from x than `error`."""
    if not error or not math.isfinite(to_float(x)):
        return x
    shown = Fraction(x) + error
    return max(floor(shown), x) if error > 0 else min(ceiling(shown), x)


def _round_into(post: Box, state: Floats, slack: Floats) -> Point:
    """Undo numerical error: a `post` may touch a region's face, or be flat where no double is."""
    point: list[Fraction | float] = state.tolist()
    for axis, (x, (low, high)) in enumerate(zip(state.tolist(), post, strict=True)):
        if to_float(low) - slack[axis] <= x <= to_float(high) + slack[axis]:
            least, greatest = ceiling(low), floor(high)
            point[axis] = min(greatest, max(least, x)) if least <= greatest else low
    return tuple(point)
