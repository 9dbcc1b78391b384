"""What the controller does not choose: disturbances, parameters and sensor errors."""

import bisect
import itertools
import math
import random
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from certify.errors import ProblemError
from certify.model.problem import Problem
from certify.sets.boxes import Interval
from certify.sets.numbers import spell, to_float

Values = Mapping[str, float] | Sequence[float]
"""Values by name, or in the certificate's order."""
Disturbance = Callable[[float], Values]


@dataclass(frozen=True)
class Signal:
    """A piecewise-constant signal: `values[i]` holds from `times[i]` until the next time."""

    times: Sequence[float]
    values: Sequence[Mapping[str, float]]

    def __post_init__(self) -> None:
        if len(self.times) != len(self.values) or not len(self.times) or self.times[0] > 0:
            raise ProblemError("a signal needs one value for each time, from time 0 or before")
        if not all(a <= b for a, b in itertools.pairwise(self.times)):
            raise ProblemError("the times of a signal must not decrease")

    def __call__(self, time: float) -> Mapping[str, float]:
        return self.values[max(0, bisect.bisect_right(self.times, time) - 1)]

    def next_switch(self, time: float) -> float:
        """The first instant after `time` at which the signal may change."""
        place = bisect.bisect_right(self.times, time)
        return self.times[place] if place < len(self.times) else math.inf


class Chance:
    """Seeded draws: uniform within the bounds or, if `extreme`, at the bounds."""

    def __init__(self, seed: str, extreme: bool) -> None:
        self.random, self.extreme = random.Random(seed), extreme

    def share(self) -> float:
        """A number from 0 to 1."""
        share = self.random.random()
        return float(round(share)) if self.extreme else share

    def values(self, bounds: Mapping[str, Interval]) -> dict[str, float]:
        return {name: between(side, self.share()) for name, side in bounds.items()}

    def holding_time(self) -> float:
        """In periods. Slow plants are hurt by long pushes and fast ones by short: try both."""
        share = self.random.random()
        return 0.1 * 300**share if self.extreme else -0.5 * math.log1p(-share)


class DrawnSignal:
    """A signal that switches at random instants. It is drawn as time goes on, and never back."""

    def __init__(self, problem: Problem, chance: Chance) -> None:
        self.problem, self.chance = problem, chance
        self.until = 0.0 if problem.disturbances else math.inf
        self.held: dict[str, float] = {}

    def __call__(self, time: float) -> Mapping[str, float]:
        self.next_switch(time)
        return self.held

    def next_switch(self, time: float) -> float:
        while self.until <= time:
            self.held = self.chance.values(self.problem.disturbances)
            self.until += self.chance.holding_time() * to_float(self.problem.period)
        return self.until


def between(side: Interval, share: float) -> float:
    """The double that lies `share` of the way from low to high."""
    low, high = to_float(side[0]), to_float(side[1])
    return min(high, max(low, (1 - share) * low + share * high))


def within_bounds(values: Values, bounds: Mapping[str, Interval], kind: str) -> tuple[float, ...]:
    """The values in the certificate's order. Outside its bounds the certificate says nothing."""
    if isinstance(values, Mapping):
        complete = values.keys() == bounds.keys()
        ordered = tuple(float(values[name]) for name in bounds) if complete else ()
    else:
        ordered = tuple(map(float, values)) if isinstance(values, Iterable) else (float(values),)
        complete = len(ordered) == len(bounds)
    if not complete:
        names = ", ".join(bounds) or "there is none"
        raise ProblemError(f"expected a value for each {kind} ({names}), but got {values!r}")
    for value, (name, (low, high)) in zip(ordered, bounds.items(), strict=True):
        if not to_float(low) <= value <= to_float(high):
            raise ProblemError(
                f"the {kind} {name} = {value!r} is outside its certified bounds "
                f"[{spell(low)}, {spell(high)}]"
            )
    return ordered


def sensor_errors(problem: Problem, chance: Chance) -> Iterable[Sequence[Fraction]]:
    """For each reading, for ever, what the sensor adds to each state."""
    bounds = simulated_errors(problem)
    while True:
        yield [e and e * Fraction(2 * chance.share() - 1) for e in bounds]


def simulated_errors(problem: Problem) -> list[Fraction]:
    """The sensor error of each state; 0 for one that is not measured, and so has no reading."""
    return [Fraction(0 if error == math.inf else error) for error in problem.error_bounds]
