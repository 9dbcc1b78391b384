"""Affine functions of the states, and their minima and maxima, in exact arithmetic."""

from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from certify.errors import ProblemError
from certify.sets.matrices import Row

MAX_PIECES = 256
"""Of one expression. A sum of k calls of abs has 2^k."""
_MAX_BITS = 20_000
"""Of a numerator or a denominator: some times what a certificate can spell."""


@dataclass(frozen=True)
class Affine:
    """factors·x + offset."""

    factors: Row
    offset: Fraction
    is_exact: bool = True
    """If not, an irrational number went into it, to far more digits than a law keeps."""
    pieces = 1

    def __post_init__(self) -> None:
        for number in (*self.factors, self.offset):
            require_bits(bits_of(number))


@dataclass(frozen=True)
class Extremum:
    """The greater of two functions, or the lesser."""

    is_max: bool
    first: "Piecewise"
    second: "Piecewise"
    pieces: int


Piecewise: TypeAlias = Affine | Extremum


def bits_of(number: Fraction) -> int:
    return max(number.numerator.bit_length(), number.denominator.bit_length())


def require_bits(bits: int) -> None:
    if bits > _MAX_BITS:
        raise ProblemError("a number in it has too many digits")


def as_constant(function: Piecewise) -> Affine | None:
    return function if isinstance(function, Affine) and not any(function.factors) else None


def extremum(is_max: bool, first: Piecewise, second: Piecewise) -> Piecewise:
    if isinstance(first, Affine) and isinstance(second, Affine) and first.factors == second.factors:
        return first if (first.offset > second.offset) == is_max else second
    if (pieces := first.pieces + second.pieces) > MAX_PIECES:
        raise ProblemError(f"with its abs, min and max written out, it has over {MAX_PIECES} cases")
    return Extremum(is_max, first, second, pieces)


def add(one: Piecewise, other: Piecewise) -> Piecewise:
    """max(a, b) + c is max(a + c, b + c), and likewise for min."""
    if isinstance(one, Extremum):
        return extremum(one.is_max, add(one.first, other), add(one.second, other))
    if isinstance(other, Extremum):
        return add(other, one)
    factors = tuple(a + b for a, b in zip(one.factors, other.factors, strict=True))
    return Affine(factors, one.offset + other.offset, one.is_exact and other.is_exact)


def scale(function: Piecewise, by: Fraction, is_exact: bool = True) -> Piecewise:
    """A negative factor makes a minimum of a maximum."""
    if isinstance(function, Extremum):
        first, second = scale(function.first, by, is_exact), scale(function.second, by, is_exact)
        return extremum(function.is_max == (by > 0), first, second)
    factors = tuple(by * factor for factor in function.factors)
    return Affine(factors, by * function.offset, function.is_exact and is_exact)


def negative(function: Piecewise) -> Piecewise:
    return scale(function, Fraction(-1))
