"""Numbers as the page prints them. A bound is only ever rounded to the side that keeps it true."""

from collections.abc import Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction

from certify.sets.matrices import Matrix
from certify.sets.numbers import Bound, decimal_grain, round_down, round_up, spell
from synth.io.formulas import formula_terms

_EXACT_DIGITS, _ROUNDED_DIGITS = 6, 3
"""A bound that needs more than the first is rounded to the second."""
_STEPS_IN_A_RANGE = 500
"""Rounding moves each end of a range by less than its width over this."""


def exact(value: Bound) -> str:
    return spell(value).replace("inf", "∞").replace("-", "−")


def formulas(matrix: Matrix, states: Sequence[str]) -> list[list[str]]:
    """For each row its terms, padded so that those of a state stand below each other."""
    rows = [formula_terms(row, states, "·") for row in matrix]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [[*map(_padded, row, widths)] for row in rows]


def _padded(term: str, width: int) -> str:
    """A sign that joins it to the terms before keeps to the left, and the rest to the right."""
    sign, space, product = term.replace("-", "−").rpartition(" ")
    return sign + (space + product).rjust(width - len(sign))


def at_most(value: Fraction) -> str:
    return _short(value, ROUND_CEILING)


def at_least(value: Fraction) -> str:
    return _short(value, ROUND_FLOOR)


def outward(side: tuple[Bound, Bound]) -> tuple[Bound, Bound]:
    """An interval with short decimal ends that holds `side`."""
    low, high = side
    if isinstance(low, Fraction) and isinstance(high, Fraction) and low < high:
        grain = decimal_grain((high - low) / _STEPS_IN_A_RANGE)
        return round_down(low, grain), round_up(high, grain)
    return (
        low if isinstance(low, float) else Fraction(_rounded(low, ROUND_FLOOR)),
        high if isinstance(high, float) else Fraction(_rounded(high, ROUND_CEILING)),
    )


def count(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def _short(value: Fraction, rounding: str) -> str:
    short = _rounded(value, rounding)
    digits = short.adjusted() + 1  # before the point
    style = "e" if not -6 <= digits <= 9 else ",f" if digits > 4 else "f"
    return format(short, style).replace("-", "−")


def _rounded(value: Fraction, rounding: str) -> Decimal:
    def to(digits: int) -> Decimal:
        context = Context(prec=digits, rounding=rounding)
        return context.divide(value.numerator, value.denominator).normalize(context)

    short = to(_EXACT_DIGITS)
    return short if Fraction(short) == value else to(_ROUNDED_DIGITS)
