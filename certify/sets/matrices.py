"""Small matrices of exact fractions, and what they do to boxes. Throughout, 0·inf = 0."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import TypeAlias, cast

from certify.sets.boxes import AnyBox, ZoneBox
from certify.sets.numbers import Bound

Row: TypeAlias = tuple[Fraction, ...]
Matrix: TypeAlias = tuple[Row, ...]


def identity(size: int) -> Matrix:
    return tuple(tuple(Fraction(i == j) for j in range(size)) for i in range(size))


def dot(row: Sequence[Fraction], point: Sequence[Fraction]) -> Fraction:
    return sum((a * b for a, b in zip(row, point, strict=True) if a), Fraction(0))


def product(left: Matrix, right: Matrix) -> Matrix:
    columns = list(zip(*right, strict=True))
    return tuple(tuple(dot(row, column) for column in columns) for row in left)


def inverse(matrix: Matrix) -> Matrix:
    """By Gauss-Jordan elimination. A singular matrix is a `ZeroDivisionError`."""
    size = len(matrix)
    rows = [[*row, *unit] for row, unit in zip(matrix, identity(size), strict=True)]
    for axis in range(size):
        place = next((i for i in range(axis, size) if rows[i][axis]), None)
        if place is None:
            raise ZeroDivisionError("the matrix is singular")
        rows[axis], rows[place] = rows[place], rows[axis]
        pivot = rows[axis] = [entry / rows[axis][axis] for entry in rows[axis]]
        for i, row in enumerate(rows):
            if i != axis and row[axis]:
                rows[i] = [a - row[axis] * b for a, b in zip(row, pivot, strict=True)]
    return tuple(tuple(row[size:]) for row in rows)


def weighted_sum(row: Sequence[Fraction], sizes: Sequence[Bound]) -> Bound:
    """|row|·sizes, for sizes that are not negative."""
    terms = [(abs(factor), size) for factor, size in zip(row, sizes, strict=True) if factor]
    if any(isinstance(size, float) for _, size in terms):
        return math.inf
    return sum((factor * size for factor, size in terms), Fraction(0))


def span(row: Sequence[Fraction], box: ZoneBox) -> tuple[Bound, Bound]:
    """The exact range of row·x over a box: each term takes its ends independently."""
    terms = [(factor, side) for factor, side in zip(row, box, strict=True) if factor]
    lows = [(factor, side[factor < 0]) for factor, side in terms]
    highs = [(factor, side[factor > 0]) for factor, side in terms]
    return _total(lows, -math.inf), _total(highs, math.inf)


def image(matrix: Matrix, box: AnyBox) -> AnyBox:
    """The least box that holds matrix·x for each x in a box. It is bounded if the box is."""
    return cast(AnyBox, tuple(span(row, box) for row in matrix))


def _total(terms: Sequence[tuple[Fraction, Bound]], if_unbounded: float) -> Bound:
    if any(isinstance(end, float) for _, end in terms):
        return if_unbounded
    return sum((factor * end for factor, end in terms), Fraction(0))
