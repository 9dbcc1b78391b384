"""Exact numbers and their spelling in a certificate."""

import math
import re
from fractions import Fraction
from typing import TypeAlias

from certify.errors import ProblemError

Bound: TypeAlias = Fraction | float
"""An end of an interval. The only floats are the two infinities."""

MAX_CHARACTERS = 1000
MAX_EXPONENT = 1000

_DECIMAL = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE]([+-]?[0-9]+))?")
_FRACTION = re.compile(r"[+-]?[0-9]+/[1-9][0-9]*")


def parse_number(text: str) -> Fraction:
    """The exact value of a decimal or a fraction."""
    if len(text) > MAX_CHARACTERS:
        raise ProblemError(f"a number may have at most {MAX_CHARACTERS} characters")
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
    numerator, denominator = value.numerator, value.denominator
    places = denominator.bit_length()  # enough for any denominator 2^a 5^b
    scaled, remainder = divmod(abs(numerator) * 10**places, denominator)
    if remainder:
        return f"{numerator}/{denominator}"
    if not scaled:
        return "0"
    sign, padded = "-" if numerator < 0 else "", str(scaled)
    digits = padded.rstrip("0")
    exponent = len(padded) - len(digits) - places
    if exponent > 15 or exponent + len(digits) < -8:
        return f"{sign}{digits[0]}.{digits[1:] or 0}e{exponent + len(digits) - 1}"
    if exponent >= 0:
        return sign + digits + "0" * exponent
    digits = digits.rjust(1 - exponent, "0")
    return f"{sign}{digits[:exponent]}.{digits[exponent:]}"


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
