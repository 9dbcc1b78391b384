"""All that decides a run besides the controller. Every number is exact, and time is in periods."""

import bisect
import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, NamedTuple

from certify.model.problem import Problem
from certify.sets.numbers import to_float
from synth.control.signals import Chance, DrawnSignal, Signal, sensor_errors

SAMPLES = 10
"""Rows to each period, unless a run says otherwise."""

Steps = Sequence[tuple[Fraction, Fraction]]
"""Pairs of an instant and the value that holds from then on. The first instant is 0."""


class Loop(NamedTuple):
    """The periods from `begin` up to `end`, which then come again and again."""

    begin: int
    end: int

    @property
    def length(self) -> int:
        return self.end - self.begin


@dataclass(frozen=True)
class Conditions:
    periods: int
    start: tuple[Fraction, ...]
    parameters: Mapping[str, Fraction]
    disturbances: Mapping[str, Steps]
    sensor_errors: Mapping[str, Steps]
    """What the sensor adds to a state. It adds nothing to one that is left out."""
    repeat: Loop | None = None
    """Of the disturbances and the sensor errors. With none, the last values hold for ever."""
    samples: int = SAMPLES

    @property
    def loop(self) -> Loop:
        """`repeat`, or else the first period in which nothing changes any more."""
        signals = (*self.disturbances.values(), *self.sensor_errors.values())
        last = -(-max((steps[-1][0] for steps in signals), default=0) // 1)
        return self.repeat or Loop(last, last + 1)

    def changes(self, steps: Steps, end: int) -> Steps:
        """The steps of one signal up to the instant `end`, with `repeat` written out."""
        if self.repeat is None:
            return [step for step in steps if step[0] <= end]
        begin, length = Fraction(self.repeat.begin), self.repeat.length
        lap = [(begin, value_at(steps, begin))]
        lap += [step for step in steps if begin < step[0] < self.repeat.end]
        written = [step for step in steps if step[0] < begin]
        for shift in range(0, end - self.repeat.begin + 1, length):
            written += [(instant + shift, value) for instant, value in lap]
        return [next(same) for _, same in itertools.groupby(written, key=lambda step: step[1])]

    def felt(self, end: int) -> list[tuple[Fraction, dict[str, Fraction]]]:
        """Each instant at which a disturbance changes, with the values of all from then on."""
        signals = {name: self.changes(steps, end) for name, steps in self.disturbances.items()}
        instants = {Fraction(0), *(at for steps in signals.values() for at, _ in steps)}
        return [
            (instant, {name: value_at(steps, instant) for name, steps in signals.items()})
            for instant in sorted(instants)
        ]

    def signal(self, problem: Problem) -> Signal:
        """The disturbances, in floats and in the problem's time."""
        felt = self.felt(self.periods)
        times = [to_float(instant * problem.period) for instant, _ in felt]
        return Signal(times, [{name: to_float(d) for name, d in own.items()} for _, own in felt])

    def errors_at(self, problem: Problem, period: int) -> list[Fraction]:
        """What the sensor adds to each state when this period begins."""
        if self.repeat and period >= self.repeat.end:
            period = self.repeat.begin + (period - self.repeat.begin) % self.repeat.length
        signals = map(self.sensor_errors.get, problem.states)
        return [value_at(steps, period) if steps else Fraction(0) for steps in signals]


def value_at(steps: Steps, instant: Fraction | int) -> Fraction:
    return steps[bisect.bisect_right(steps, instant, key=lambda step: step[0]) - 1][1]


def draw_conditions(
    problem: Problem,
    start: Sequence[Fraction],
    periods: int,
    disturbances: Literal["random", "extreme"] | Signal,
    seed: int,
) -> Conditions:
    """Those that `simulate` draws from this seed."""
    for_signal, for_parameters, for_sensor = (
        Chance(f"{purpose} {seed}", disturbances == "extreme")
        for purpose in ("signal", "parameters", "sensor")
    )
    signal = DrawnSignal(problem, for_signal) if isinstance(disturbances, str) else disturbances
    felt = list(_switches(signal, problem.period, periods))
    errors = list(itertools.islice(sensor_errors(problem, for_sensor), periods + 1))
    return Conditions(
        periods,
        tuple(start),
        {name: Fraction(p) for name, p in for_parameters.values(problem.parameters).items()},
        {name: [(at, Fraction(own[name])) for at, own in felt] for name in problem.disturbances},
        {
            state: [(Fraction(period), own[axis]) for period, own in enumerate(errors)]
            for axis, state in enumerate(problem.states)
            if any(own[axis] for own in errors)
        },
    )


def _switches(
    signal: Signal | DrawnSignal, period: Fraction, periods: int
) -> Iterator[tuple[Fraction, Mapping[str, float]]]:
    time = 0.0
    while time <= to_float(periods * period):
        yield Fraction(time) / period, signal(time)
        time = signal.next_switch(time)
