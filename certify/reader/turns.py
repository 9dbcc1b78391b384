"""Whether the derivatives repeat after a turn of a periodic state, in the way a checker confirms.

That is: the state occurs only in sin, cos or tan of c·state plus terms without it, and c·turn is a
whole multiple of 2π, with π as a symbol.

This only spares the user a search whose result would be rejected, and proves nothing. So an
identity among symbols is tested at one point: each irrational constant gets an arbitrary fraction.
"""

import operator
import random
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from certify.model.substitution import fold
from certify.sets.numbers import parse_number

_WAVES = ("sin", "cos", "tan")
_ARITHMETIC = {"add": operator.add, "sub": operator.sub, "mul": operator.mul}
_OUTSIDE = "the state occurs outside sin, cos and tan, or their argument is not linear in it"
_SYMBOL_BITS = 64
"""A false identity holds at a point of this size about once in 2^64."""
_MAX_BITS = 200_000
"""A longer constant is taken for a symbol, to bound the work."""


class _Value(NamedTuple):
    """A sub-expression, as slope·state plus what does not change in a turn."""

    slope: Fraction | None = None
    """None if the state does not occur outside a wave. To a checker, 0·state still has it."""
    constant: Fraction | None = None
    """Its value, if it reads no variable."""
    is_rational: bool = False
    fault: str = ""
    """Why it is not of that form."""


class Turn:
    """One periodic state."""

    def __init__(self, state: str, ends: tuple[str, str], definitions: Mapping[str, str]) -> None:
        self._state = state
        self._symbols: dict[object, Fraction] = {}
        self._random = random.Random(0)
        low, high = (end.constant or 0 for end in fold(ends, definitions, self._atom, self._apply))
        self._circles = (high - low) / (2 * self._symbol("pi"))

    def faults(self, derivatives: Sequence[str], named: Mapping[str, str]) -> list[str]:
        """For each derivative, why it may not repeat, or else an empty text."""
        values = fold(derivatives, named, self._atom, self._apply)
        return [value.fault or ("" if value.slope is None else _OUTSIDE) for value in values]

    def _symbol(self, key: object) -> Fraction:
        if key not in self._symbols:
            top, bottom = (self._random.getrandbits(_SYMBOL_BITS) + 1 for _ in range(2))
            self._symbols[key] = Fraction(top, bottom)
        return self._symbols[key]

    def _atom(self, token: str) -> _Value:
        if token == "pi":
            return _Value(constant=self._symbol(token))
        if token.isidentifier():
            return _Value(slope=Fraction(1) if token == self._state else None)
        return _Value(constant=parse_number(token), is_rational=True)

    def _apply(self, op: str, args: list[_Value]) -> _Value:
        if faulty := [arg for arg in args if arg.fault]:
            return faulty[0]
        if op == "plus":
            return args[0]
        constants = [arg.constant for arg in args if arg.constant is not None]
        if len(constants) == len(args) and op != "sign":
            return self._constant(op, constants, [arg.is_rational for arg in args])
        if all(arg.slope is None for arg in args):
            return _Value()
        if op in _WAVES:
            if ((args[0].slope or 0) * self._circles).denominator == 1:
                return _Value()
            return _Value(fault=f"in a turn, the argument of {op} moves by no multiple of 2*pi")
        slope = _slope(op, args[0], args[-1])
        return _Value(fault=_OUTSIDE) if slope is None else _Value(slope)

    def _constant(self, op: str, values: list[Fraction], rational: list[bool]) -> _Value:
        first, last = values[0], values[-1]
        value = None
        if op in _ARITHMETIC:
            value = _ARITHMETIC[op](first, last)
        elif op == "neg":
            value = -first
        elif op == "div" and last:
            value = first / last
        elif op == "pow" and rational[1] and last.denominator == 1 and (first or last >= 0):
            value = first**last.numerator if _bits(first) * abs(last) <= _MAX_BITS else None
        elif all(rational):
            value = {"abs": abs(first), "min": min(values), "max": max(values)}.get(op)
        if value is None or _bits(value) > _MAX_BITS:
            return _Value(constant=self._symbol((op, *values)))
        return _Value(constant=value, is_rational=all(rational))


def _slope(op: str, first: _Value, last: _Value) -> Fraction | None:
    """The slope of an operation that is linear in the state, with a constant coefficient."""
    left, right = first.slope or Fraction(0), last.slope or Fraction(0)
    if op in ("add", "sub"):
        return Fraction(_ARITHMETIC[op](left, right))
    if op == "neg":
        return -left
    if op == "mul" and first.constant is not None:
        return first.constant * right
    if op == "mul" and last.constant is not None:
        return left * last.constant
    if op == "div" and last.constant:
        return left / last.constant
    return left if op == "pow" and last.is_rational and last.constant == 1 else None


def _bits(value: Fraction) -> int:
    return max(value.numerator.bit_length(), value.denominator.bit_length())
