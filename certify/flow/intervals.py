"""Intervals by their two ends, since a ball is far too wide for a wide set.

An end is an exact fraction, or a thin ball that holds a valid bound. Each test accepts only on a
comparison that is true, so an undecided or NaN end takes the general case or is refused.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any, TypeAlias

from flint import arb, fmpq

from certify.sets.boxes import Box, Interval

End: TypeAlias = Any
"""An `arb` or an `fmpq`. Arithmetic that mixes them gives an `arb`."""
Range: TypeAlias = tuple[End, End]
Side: TypeAlias = tuple[fmpq, fmpq]
Bounds: TypeAlias = list[Side]
"""An exact box, in FLINT's fractions, which are far faster than Python's."""

ZERO, ONE, UNIT = arb(0), arb(1), arb(0, 1)
_HUGE, _TINY = arb(0, 2.0**900), arb(0, 2.0**-900)
_LEAST = fmpq(1, 2**899)
_LONGEST_BITS = 4000


class UnboundedError(ArithmeticError):
    """A bound is NaN, or too large to be of use."""


def rational(value: Fraction) -> fmpq:
    return fmpq(value.numerator, value.denominator)


def _fraction(value: fmpq) -> Fraction:
    return Fraction(int(value.p), int(value.q))


def lower(ball: arb) -> fmpq:
    """A fraction at or below all of `ball`. Arb's exponents are unbounded, and a fraction's not."""
    end = ball.lower()
    if not _HUGE.contains(end):
        raise UnboundedError
    if _TINY.contains(end):
        return fmpq(0) if end >= ZERO else -_LEAST
    return end.fmpq()


def upper(ball: arb) -> fmpq:
    return -lower(-ball)


def outward(low: End, high: End) -> Side:
    return (
        low if isinstance(low, fmpq) else lower(low),
        high if isinstance(high, fmpq) else upper(high),
    )


def ball(low: End, high: End) -> arb:
    return arb(low).union(high)


def shorten(end: End) -> End:
    """The same end, as a ball if repeated products have made its fraction long."""
    return arb(end) if isinstance(end, fmpq) and end.height_bits() > _LONGEST_BITS else end


def least(a: End, b: End) -> End:
    return a if a <= b else b if b <= a else arb(a).min(arb(b))


def greatest(a: End, b: End) -> End:
    return a if a >= b else b if b >= a else arb(a).max(arb(b))


def product(x: Range, y: Range) -> Range:
    (a, b), (c, d) = x, y
    if a >= 0:
        return _times_nonnegative(a, b, c, d)
    if c >= 0:
        return _times_nonnegative(c, d, a, b)
    if b <= 0:
        return _times_nonnegative(-b, -a, -d, -c)
    if d <= 0:
        return _times_nonnegative(-d, -c, -b, -a)
    ac, ad, bc, bd = a * c, a * d, b * c, b * d
    return least(least(ac, ad), least(bc, bd)), greatest(greatest(ac, ad), greatest(bc, bd))


def _times_nonnegative(a: End, b: End, c: End, d: End) -> Range:
    return least(a * c, b * c), greatest(a * d, b * d)


def magnitude(low: End, high: End) -> Range:
    """The range of |x|."""
    if low >= 0:
        return low, high
    if high <= 0:
        return -high, -low
    return fmpq(0), greatest(-low, high)


def intersect(one: Bounds, other: Bounds) -> Bounds:
    return [(max(a, c), min(b, d)) for (a, b), (c, d) in zip(one, other, strict=True)]


def join(one: Bounds, other: Bounds) -> Bounds:
    return [(min(a, c), max(b, d)) for (a, b), (c, d) in zip(one, other, strict=True)]


def widen(box: Bounds, radii: Sequence[fmpq]) -> Bounds:
    return [(low - r, high + r) for (low, high), r in zip(box, radii, strict=True)]


def to_bounds(sides: Iterable[Interval]) -> Bounds:
    return [(rational(low), rational(high)) for low, high in sides]


def to_box(bounds: Bounds) -> Box:
    return tuple([(_fraction(low), _fraction(high)) for low, high in bounds])
