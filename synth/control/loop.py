"""The closed loop of a controller and any plant, one period at a time."""

import copy
import itertools
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import SupportsFloat

import numpy as np
from numpy.typing import ArrayLike

from certify.certificate.frame import Frame
from certify.certificate.model import Part
from certify.errors import ProblemError
from certify.sets.boxes import Box
from certify.sets.matrices import dot
from certify.sets.numbers import to_float
from synth.control.controller import Controller, Decision, exact_point
from synth.control.coordinates import Point, slack_in
from synth.control.doubles import Floats, ceiling, floor
from synth.control.plant import state_scales
from synth.control.ranges import Range
from synth.control.sensor import read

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
    mode: str | None
    """What the plant was given. With a delay, it was chosen that many periods ago."""
    parts: Mapping[int, Part]
    """The parts of the cell that held the true state when its pattern began, by their place."""
    times: Floats
    """Equally spaced, both ends included."""
    states: Floats
    """As the plant gave them: periodic states are not wrapped."""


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
    pending = deque(controller.first_modes)
    parts: Mapping[int, Part] = {}
    for number, error in zip(range(periods), padded, strict=False):
        reading = read(controller, exact, error)
        decision = controller.decide(reading)
        if watch:
            watch(number, reading, decision)
        stage = str(controller.stage)
        # Each time is rounded once from its exact value, so that three periods of 0.1 end at 0.3.
        times = [
            (number * samples + tick) * period.numerator / (samples * period.denominator)
            for tick in range(samples + 1)
        ]
        ahead = controller.mode_ahead(decision)
        if not decision or ahead is None:
            yield Period(number, reading, stage, None, None, {}, np.array(times[:1]), state[None])
            return
        pending.append(ahead)
        mode = pending.popleft()
        if decision.position == 0:
            parts = controller.parts.holding(decision.stage, decision.number, state, slack)
        states = [state]
        for before, after in itertools.pairwise(times):
            state = np.array(plant(state.copy(), mode, before, after), dtype=float).ravel()
            if len(state) != len(reading):
                raise ProblemError(f"the plant gave {len(state)} states, not {len(reading)}")
            states.append(state)
        yield Period(
            number, reading, stage, decision, mode, parts, np.array(times), np.array(states)
        )
        exact = tuple(state.tolist())
        if decision.ends_pattern and parts:
            post = next(iter(parts.values())).post
            if frame := controller.certificate.frame_at(decision.cell.next):
                exact = _round_into_leaning(post, frame, state, slack, controller.periodic)
            else:
                exact = _round_into(post, state, slack, controller.periodic)


def _round_into(post: Box, state: Floats, slack: Floats, periodic: Sequence[Range]) -> Point:
    """Undo numerical error: a `post` may touch a region's face, or be flat where no double is."""
    values = state.tolist()
    for each in periodic:
        values[each.axis] = each.shift_near(values[each.axis], post[each.axis])
    point: list[Fraction | float] = values.copy()
    for axis, (x, (low, high)) in enumerate(zip(values, post, strict=True)):
        if to_float(low) - slack[axis] <= x <= to_float(high) + slack[axis]:
            least, greatest = ceiling(low), floor(high)
            point[axis] = min(greatest, max(least, x)) if least <= greatest else low
    return tuple(point)


def _round_into_leaning(
    post: Box, frame: Frame, state: Floats, slack: Floats, periodic: Sequence[Range]
) -> Point:
    """The same for a `post` in a frame. A state that has to move becomes exact fractions."""
    values = state.tolist()
    if not np.isfinite(state).all():
        return tuple(values)
    for each in periodic:
        values[each.axis] = each.shift_near(values[each.axis], post[each.axis])
    found = [dot(row, [*map(Fraction, values)]) for row in frame.matrix]
    moved = []
    for y, (low, high), room in zip(found, post, slack_in(frame, slack).tolist(), strict=True):
        nearest = min(high, max(low, y))
        moved.append(nearest if abs(nearest - y) <= room else y)
    return tuple(values if moved == found else [dot(row, moved) for row in frame.inverse])
