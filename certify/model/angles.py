"""The periodic states of a problem, with bounds on their ranges."""

from typing import NamedTuple

from certify.model.field import compile_field
from certify.model.problem import Problem
from certify.sets.boxes import Interval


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
