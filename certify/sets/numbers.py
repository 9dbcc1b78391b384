"""Exact numbers and their spelling in a certificate."""

import math
import re
from fractions import Fraction
from functools import lru_cache
from typing import TypeAlias

from certify.errors import ProblemError

Bound: TypeAlias = Fraction | float
"""An end of an interval. The only floats are the two infinities."""

MAX_CHARACTERS = 1000
MAX_EXPONENT = 1000

_REMEMBERED = 2**14
"""So many spellings are kept: the cells of a grid share most of their numbers."""

_PLAIN = re.compile(r"(-?[0-9]++)\.?([0-9]*)")
_DECIMAL = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE]([+-]?[0-9]+))?")
_FRACTION = re.compile(r"[+-]?[0-9]+/[1-9][0-9]*")


def parse_number(text: str) -> Fraction:
    """The exact value of a decimal or a fraction."""
    if len(text) > MAX_CHARACTERS:
        raise ProblemError(f"a number may have at most {MAX_CHARACTERS} characters")
    if plain := _PLAIN.fullmatch(text):  # nearly all are, and `Fraction` parses slowly
        return Fraction(int(plain[1] + plain[2]), 10 ** len(plain[2]))
    decimal = _DECIMAL.fullmatch(text)
    if not decimal and not _FRACTION.fullmatch(text):
        raise ProblemError(f"{text!r} is not a number")
    if decimal and abs(int(decimal[1] or 0)) > MAX_EXPONENT:
        raise ProblemError(f"the exponent of {text!r} is beyond ±{MAX_EXPONENT}")
    return Fraction(text)


def parse_bound(text: str) -> Bound:
    return float(text) if text in ("inf", "-inf") else parse_number(text)


def spell(value: Bound) -> str:
    """The exact text of a bound: a decimal where there is one, otherwise a fraction."""
    if isinstance(value, float):
        return {math.inf: "inf", -math.inf: "-inf"}[value]
    return _spell_ratio(*value.as_integer_ratio())


@lru_cache(_REMEMBERED)
def _spell_ratio(numerator: int, denominator: int) -> str:
    scale = _decimal_scale(denominator)
    if scale is None:
        return f"{numerator}/{denominator}"
    if not numerator:
        return "0"
    places, factor = scale
    sign, padded = "-" if numerator < 0 else "", str(abs(numerator) * factor)
    if 0 < places < len(padded):  # the usual case, with digits on both sides of the point
        return f"{sign}{padded[:-places]}.{padded[-places:]}"
    digits = padded.rstrip("0")
    exponent = len(padded) - len(digits) - places
    if exponent > 15 or exponent + len(digits) < -8:
        return f"{sign}{digits[0]}.{digits[1:] or 0}e{exponent + len(digits) - 1}"
    if exponent >= 0:
        return sign + digits + "0" * exponent
    digits = digits.rjust(1 - exponent, "0")
    return f"{sign}{digits[:exponent]}.{digits[exponent:]}"


@lru_cache(_REMEMBERED)
def _decimal_scale(denominator: int) -> tuple[int, int] | None:
    """The least power of ten that is a multiple of `denominator`: its exponent, and the factor."""
    enough = denominator.bit_length()  # for any denominator 2^a 5^b
    factor, remainder = divmod(10**enough, denominator)
    if remainder:
        return None
    while factor % 10 == 0:
        enough, factor = enough - 1, factor // 10
    return enough, factor


def to_float(value: Bound) -> float:
    """The nearest double, or an infinity beyond them. It never reverses the order of two bounds."""
    if isinstance(value, float):
        return value
    try:
        # Python rounds a quotient of its own integers correctly; FLINT's fractions have others.
        return int(value.numerator) / int(value.denominator)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def decimal_grain(size: Fraction | float) -> Fraction:
    """A power of ten near `size` and, but for float rounding, not above it. `size` is positive."""
    exact = Fraction(size)
    return Fraction(10) ** math.floor(math.log10(exact.numerator) - math.log10(exact.denominator))


def round_down(value: Fraction | float, grain: Fraction) -> Fraction:
    return Fraction(value) // grain * grain


def round_up(value: Fraction | float, grain: Fraction) -> Fraction:
    return -(-Fraction(value) // grain) * grain
