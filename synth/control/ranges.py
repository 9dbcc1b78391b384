"""The ranges in which the readings of periodic states lie."""

import math
from fractions import Fraction
from typing import NamedTuple

from certify.model.angles import angles_of
from certify.model.field import compile_field
from certify.model.problem import Problem
from certify.sets.boxes import Interval
from certify.sets.numbers import spell, to_float
from synth.control.doubles import ceiling, floor


class Range(NamedTuple):
    """Every number from `low` to `high` is a legal reading of the state at `axis`.

    A rational end is exact. Any other is rounded inward, to about 30 digits.
    """

    axis: int
    low: Fraction
    high: Fraction

    @property
    def turn(self) -> Fraction:
        return self.high - self.low

    @property
    def doubles(self) -> tuple[float, float]:
        """The least and the greatest double in the range."""
        return ceiling(self.low), floor(self.high)

    def turns_beyond(self, x: Fraction) -> int:
        """How many turns must be taken from `x` to bring it into the range."""
        return 0 if self.low <= x <= self.high else math.floor((x - self.low) / self.turn)

    def shift_near(self, x: float, side: Interval) -> float:
        """`x`, moved by whole turns to where it is nearest to the middle of `side`."""
        turn, middle = to_float(self.turn), (to_float(side[0]) + to_float(side[1])) / 2
        return x - turn * round((x - middle) / turn) if math.isfinite(x) else x


def ranges_of(problem: Problem) -> tuple[Range, ...]:
    """In the order of the states."""
    ranges = []
    for angle in angles_of(problem):
        low, high = problem.periodic[problem.states[angle.axis]]
        inner_low = _refined(problem, low, angle.low)[1]
        inner_high = _refined(problem, high, angle.high)[0]
        ranges.append(Range(angle.axis, inner_low, inner_high))
    return tuple(ranges)


def _refined(problem: Problem, constant: str, bounds: Interval) -> Interval:
    """Twice the digits: the usual 15 do not show that the double nearest to pi is below it.

    With `base` exact, bounds on `constant - base`, plus `base`, are bounds on `constant`.
    """
    base = bounds[0]
    if base == bounds[1]:
        return bounds
    from certify.model.irrational import enclose_constant  # only then is Arb loaded

    rest = compile_field([f"({constant}) - ({spell(base)})"], problem.definitions, {})
    low, high = enclose_constant(rest)
    return base + low, base + high
