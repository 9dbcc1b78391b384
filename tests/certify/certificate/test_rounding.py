"""The bound on computing T·reading, against every way in which doubles may compute it."""

import itertools
import math
import random
from fractions import Fraction

import pytest

from certify.certificate.frame import Frame
from certify.certificate.rounding import rounding_room
from certify.sets.matrices import dot, identity, inverse, product
from synth.control.doubles import ceiling, floor

FREE = -math.inf, math.inf
UNIT = Fraction(-1), Fraction(1)


def matrix(*rows):
    return tuple(tuple(map(Fraction, row)) for row in rows)


def computed(row, reading):
    """In each order and mode of rounding, with and without fused multiply-add."""
    terms = [Fraction(float(a)) * Fraction(x) for a, x in zip(row, reading, strict=True)]
    ways = itertools.product(itertools.permutations(terms), (float, floor, ceiling), (True, False))
    for order, rounded, is_fused in ways:
        total = Fraction(0)
        for term in order:
            total = Fraction(rounded(total + (term if is_fused else Fraction(rounded(term)))))
        yield total


@pytest.mark.parametrize(
    "rows",
    [
        [("0.1", "0.7", "-1/3"), ("2.3", "-0.9", 5), (1, 1, 1)],
        [("1e6", "1e-6", 0), ("3e6", "-7e-6", "0.1"), (0, "1e-6", "0.3")],
        # Readings of 1e12 cancel, and land in the region.
        [("0.1", "0.3", 0), ("0.1", "0.300000000001", 0), (0, 0, -1)],
    ],
)
def test_no_way_of_computing_errs_by_more_and_one_comes_near(rows):
    rows, chance = matrix(*rows), random.Random(0)
    room, back = rounding_room(rows, [(UNIT,) * 3]), inverse(rows)
    assert product(rows, back) == identity(3)
    nearest = 0
    for _ in range(20):
        y = [Fraction(chance.choice([-1, 1]) * chance.uniform(0.8, 0.99)) for _ in rows]
        reading = [float(dot(row, y)) for row in back]
        for row, bound in zip(rows, room, strict=True):
            exact = dot(row, [*map(Fraction, reading)])
            error = max(abs(value - exact) for value in computed(row, reading))
            assert error <= bound
            nearest = max(nearest, error / (bound or 1))
    assert nearest > 0.1


def test_underflow_has_room():
    (room,) = rounding_room(matrix(["0.1"]), [((Fraction(0), Fraction(0)),)])
    assert 2**-1022 < room < 1e-300


@pytest.mark.parametrize(
    ("rows", "region", "bounded"),
    [
        ([(1, 1, 0), (1, -1, 0), (0, 0, 1)], (UNIT, UNIT, FREE), [True, True, True]),
        ([(1, 1, 0), (1, -1, 0), (0, 0, 1)], (UNIT, FREE, UNIT), [False, False, True]),
        ([(1, 1, 0), (0, 1, 0), (0, 0, 2)], (UNIT, FREE, UNIT), [False, True, True]),
        ([(1, 1), (1, 1 + Fraction(1, 10**16))], (UNIT, UNIT), [False, False]),
        ([("1e-320", 0), (0, 1)], (UNIT, UNIT), [False, True]),
        ([(2, 0), (0, 1)], ((0, Fraction(10**200)), UNIT), [False, True]),
    ],
)
def test_there_is_no_bound_where_cancellation_or_overflow_has_none(rows, region, bounded):
    assert [room < math.inf for room in rounding_room(matrix(*rows), [region])] == bounded


def test_a_copy_and_a_row_with_an_unmeasured_state_need_no_room():
    rows = matrix((0, -1, 0), (3, 1, 0), (1, 1, 1))
    copy, rounded, blind = rounding_room(rows, [(UNIT, UNIT, FREE)], [True, True, False])
    assert (copy, blind) == (0, 0) and 0 < rounded < 1e-14
    frame = Frame(rows, (0, 1, 0))
    assert frame.margins([Fraction(1), Fraction(2), math.inf]) == (2, 6, math.inf)
