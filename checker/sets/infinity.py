"""The ends of an unbounded interval. They are no numbers: what is not defined here raises."""

from enum import Enum
from functools import total_ordering
from typing import cast

from flint import fmpq

from checker.boxes import ZERO, Box


@total_ordering
class _Infinite(Enum):
    """The two points that extend the rationals, with the usual order and arithmetic.

    Each exists once, even after a trip to another process, so `is` tests for it. A fraction that
    meets one in an operation gives way to the methods here. There is only factor * inf, with the
    factor on the left, since no claim needs more: inf * factor and inf * inf raise a TypeError.
    """

    BELOW = "no lower bound"
    ABOVE = "no upper bound"

    def __gt__(self, other: object) -> bool:
        """inf is above all else, and -inf is above nothing."""
        return self is _ABOVE and other is not self

    def __neg__(self) -> "_Infinite":
        """The other infinity."""
        return _BELOW if self is _ABOVE else _ABOVE

    def __add__(self, other: object) -> "_Infinite":
        """No sum moves an infinity."""
        if other is -self:
            raise ArithmeticError("inf - inf has no value")
        return self

    def __sub__(self, other: fmpq) -> "_Infinite":
        """The sum with the negative."""
        return self + -other

    def __rsub__(self, other: fmpq) -> "_Infinite":
        """The sum with the negative."""
        return -self + other

    def __rmul__(self, factor: fmpq) -> "_Infinite | fmpq":
        """0·inf is 0, as the format has it."""
        if factor == 0:
            return ZERO
        return self if factor > 0 else -self

    def __str__(self) -> str:
        """As the statement has it: in words, since a definition may have the name `inf`."""
        return self.value

    __radd__ = __add__


_BELOW, _ABOVE = _Infinite

INFINITY = cast(fmpq, _ABOVE)  # it stands wherever the end of an interval may
WHOLE_LINE = (-INFINITY, INFINITY)


def bounded(box: Box) -> bool:
    """Whether no end is infinite."""
    return all(low is not -INFINITY and high is not INFINITY for low, high in box)
