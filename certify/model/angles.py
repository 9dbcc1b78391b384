"""The periodic states of a problem, with bounds on their ranges."""

import math
from fractions import Fraction
from typing import NamedTuple

from certify.model.field import compile_field
from certify.model.problem import Problem
from certify.sets.boxes import Interval

_MOST_TURNS = 3  # a side that may meet more copies of a periodic state's range takes all of it


class Angle(NamedTuple):
    """A periodic state. Each interval holds a constant, and is a point if that is rational."""

    axis: int
    low: Interval
    high: Interval

    @property
    def outer(self) -> Interval:
        """Holds the range of the readings."""
        return self.low[0], self.high[1]

    @property
    def turn(self) -> Interval:
        """Holds the length of the range."""
        return self.high[0] - self.low[1], self.high[1] - self.low[0]

    def wrapped(self, low: Fraction, high: Fraction) -> list[Interval]:
        """Intervals that hold each shift into the range of a point from `low` to `high`.

        x less k turns is in the range only if (low - ceiling)/turn <= k <= (high - floor)/turn.
        """
        floor, ceiling = self.outer
        if self.turn[0] <= 0:
            return [self.outer]
        first = math.ceil(min((low - ceiling) / turn for turn in self.turn))
        last = math.floor(max((high - floor) / turn for turn in self.turn))
        if last - first >= _MOST_TURNS:
            return [self.outer]
        sides = []
        for turns in range(first, last + 1):
            shortest, longest = sorted(turns * turn for turn in self.turn)
            bottom, top = max(low - longest, floor), min(high - shortest, ceiling)
            if bottom <= top:
                sides.append((bottom, top))
        return sides


def angles_of(problem: Problem) -> tuple[Angle, ...]:
    """In the order of the states."""
    return tuple(
        Angle(axis, *(_bounds(problem, end) for end in problem.periodic[state]))
        for axis, state in enumerate(problem.states)
        if state in problem.periodic
    )


def _bounds(problem: Problem, constant: str) -> Interval:
    field = compile_field([constant], problem.definitions, {})
    if (term := field.terms[field.derivatives[0]]).op == "const":
        return term.value, term.value
    from certify.model.irrational import enclose_constant  # only then is Arb loaded

    return enclose_constant(field)
