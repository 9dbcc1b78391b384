"""Infinity is beyond every number, and no arithmetic makes it finite."""

import operator
import pickle

import pytest
from flint import arb, fmpq

from checker.sets.infinity import INFINITY, bounded
from tests.support.numbers import exact
from tests.support.spaces import ANY

HUGE = fmpq(10) ** 10_000
ORDER = [-INFINITY, -HUGE, fmpq(0), HUGE, INFINITY]


@pytest.mark.parametrize("name", ["lt", "le", "gt", "ge", "eq"])
def test_the_order(name):
    compare = getattr(operator, name)
    for i, first in enumerate(ORDER):
        assert [compare(first, second) for second in ORDER] == [compare(i, j) for j in range(5)]


def test_sums_and_multiples():
    assert [INFINITY - HUGE, HUGE + INFINITY, HUGE - -INFINITY, INFINITY + INFINITY] == [
        INFINITY
    ] * 4
    assert [HUGE - INFINITY, -INFINITY + HUGE, -INFINITY - INFINITY] == [-INFINITY] * 3
    assert [k * INFINITY for k in (1 / HUGE, fmpq(0), -1 / HUGE)] == [INFINITY, 0, -INFINITY]
    assert fmpq(-2) * -INFINITY is INFINITY


def test_what_has_no_value_raises():
    with pytest.raises(ArithmeticError):
        INFINITY - INFINITY
    for convert in (arb, fmpq, float):
        with pytest.raises((TypeError, ValueError)):
            convert(INFINITY)


def test_it_survives_a_journey_to_a_worker():
    assert pickle.loads(pickle.dumps(INFINITY)) is INFINITY


def test_bounded():
    sides = [(0, 1), (0, "inf"), ("-inf", 0), ANY]
    assert [bounded(exact((0, 1), side)) for side in sides] == [True, False, False, False]
