"""How far T·reading, computed in doubles, can be from its exact value.

Let r be a reading, y = T·r, and ŷ what the controller computes: for each row a sum of products,
in any order, with or without fused multiply-add, from the doubles nearest to T's entries.

1. Each of the n terms of a row is rounded at most n + 1 times: its entry, its product and n - 1
   sums. So the error e = |ŷ - y| is at most g·|T|·|r| + h, where g = (1 + u)^(n + 1) - 1 and h
   stands for underflow. Nothing overflows, since entries and readings are at most `LARGEST`.
2. r = T⁻¹·y and |y| ≤ |ŷ| + e. So e ≤ A·(|ŷ| + e) + h, where A = g·|T|·|T⁻¹|.
3. If (I - A)⁻¹ has no negative entry, it keeps inequalities, and e ≤ (I - A)⁻¹·(A·|ŷ| + h).

Step 3 assumes nothing of r. So a far reading whose terms cancel cannot land in the region with a
larger error. If it is y that lies in the region, step 1 gives e ≤ A·|y| + h, which is no larger,
because (I - A)⁻¹ = I + A·(I - A)⁻¹.
"""

import math
from collections.abc import Sequence
from fractions import Fraction

from certify.sets.boxes import ZoneBox, hull
from certify.sets.matrices import Matrix, Row, identity, inverse, product, weighted_sum
from certify.sets.numbers import Bound, decimal_grain, round_up

LARGEST = 10**150
"""A controller refuses a larger reading of a state that it multiplies or adds."""

_ROUNDING = Fraction(1, 2**52)
"""u: twice the error of rounding to nearest. It covers the other modes, and wider registers."""

_LEAST_NORMAL = Fraction(1, 2**1022)
"""The most that one operation loses by underflow, even where it flushes to zero."""


def rounding_room(
    matrix: Matrix, region: Sequence[ZoneBox], measured: Sequence[bool] | None = None
) -> tuple[Bound, ...]:
    """For each row, a bound of two digits on the error of computing T·reading in doubles.

    It holds for each reading whose exact or computed coordinates lie in the hull of `region`,
    which has the boxes of all stages in the frame. It is infinite where no bound is known: where
    the region leaves a state unbounded that the row uses, or T is all but singular.

    It is 0 for a row that copies a state, as that of a periodic state does. It is also 0 for a
    row that uses a state which is not `measured`: box⁺ is unbounded there, so any value will do.
    """
    size = len(matrix)
    blind = [is_blind(row, measured or [True] * size) for row in matrix]
    rounded = [not (own or is_copy(row)) for row, own in zip(matrix, blind, strict=True)]
    sizes = [math.inf if own else _size(s) for s, own in zip(hull(region), blind, strict=True)]

    # |T| and h of step 1. The other rows are taken as exact.
    weights = _absolute(matrix, [Fraction(own) for own in rounded])
    underflow = [_underflow(row) for row in weights]

    growth = (1 + _ROUNDING) ** (size + 1) - 1
    to_plain = inverse(matrix)
    feedback = product(weights, _absolute(to_plain, [growth] * size))
    resolvent = _resolvent(feedback)
    if resolvent is None or not _fits_doubles(weights, to_plain, sizes):
        return tuple(math.inf if own else Fraction(0) for own in rounded)

    direct = [
        weighted_sum((*row, lost), (*sizes, Fraction(1)))
        for row, lost in zip(feedback, underflow, strict=True)
    ]
    return tuple(_two_digits(weighted_sum(row, direct)) for row in resolvent)


def is_copy(row: Row) -> bool:
    """Whether the row is one state, or its negative. That takes no rounding."""
    return [abs(entry) for entry in row if entry] == [1]


def is_blind(row: Row, measured: Sequence[bool]) -> bool:
    """Whether the row uses a state that is not measured."""
    return any(entry and not known for entry, known in zip(row, measured, strict=True))


def _size(side: tuple[Bound, Bound]) -> Bound:
    return max(-side[0], side[1])


def _absolute(matrix: Matrix, factors: Sequence[Fraction]) -> Matrix:
    """|matrix|, each row times its factor."""
    rows = zip(matrix, factors, strict=True)
    return tuple(tuple(factor * abs(entry) for entry in row) for row, factor in rows)


def _underflow(weights: Row) -> Fraction:
    """Each product, sum and reading may be flushed to zero. Later roundings less than double it."""
    terms = sum(1 for weight in weights if weight)
    return 2 * _LEAST_NORMAL * (2 * terms + sum(weights))


def _resolvent(feedback: Matrix) -> Matrix | None:
    """(I - A)⁻¹, if it exists and has no negative entry."""
    rows = zip(identity(len(feedback)), feedback, strict=True)
    difference = tuple(tuple(a - b for a, b in zip(*pair, strict=True)) for pair in rows)
    try:
        found = inverse(difference)
    except ZeroDivisionError:
        return None
    return found if all(entry >= 0 for row in found for entry in row) else None


def _fits_doubles(weights: Matrix, to_plain: Matrix, sizes: Sequence[Bound]) -> bool:
    """Whether each entry is a normal double, and no bounded region needs too large a reading."""
    readings = [weighted_sum(row, sizes) for row in to_plain]
    return all(
        Fraction(1, LARGEST) <= weight <= LARGEST and not LARGEST < reading < math.inf
        for row in weights
        for weight, reading in zip(row, readings, strict=True)
        if weight
    )


def _two_digits(bound: Bound) -> Bound:
    if isinstance(bound, float) or not bound:
        return bound
    return round_up(bound, decimal_grain(bound) / 10)
