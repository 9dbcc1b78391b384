import random
from fractions import Fraction

import pytest
from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st

from certify.sets.boxes import meets, uncovered
from certify.sets.index import BoxIndex, NamedZones, first
from tests.support.lattice import BOXES, ZONES, points
from tests.support.problems import box


@given(ZONES, BOXES)
def test_the_index_agrees_with_brute_force(zone, one):
    index = BoxIndex(zone)
    assert index.meeting(one) == [n for n, other in enumerate(zone) if points(other) & points(one)]
    assert index.covers(one) == (points(one) <= points(*zone))
    assert points(*index.inside(one)) == points(*zone) & points(one)


@given(ZONES, BOXES, st.integers(0, 16))
def test_gaps_are_those_of_the_first_boxes(zone, one, count):
    assert list(BoxIndex(zone).gaps(one, first(count))) == list(uncovered(one, zone[:count]))


@pytest.mark.parametrize("number", [Fraction, fmpq])
def test_more_distinct_ends_than_bins_and_than_doubles_tell_apart(number):
    chance = random.Random(1)

    def side():
        low = number(chance.randrange(900), 3) + number(chance.randrange(3), 10**30)
        return low, low + chance.randrange(9)

    zone = [(side(), side()) for _ in range(2000)]
    index = BoxIndex(zone)
    for one in [(side(), side()) for _ in range(100)]:
        assert index.meeting(one) == [n for n, other in enumerate(zone) if meets(other, one)]


@pytest.mark.parametrize("others", [0, 20])
def test_the_index_is_exact_beyond_the_doubles(others):
    zone = [box(0, 1), box("1e400", "inf"), box("-inf", "-1e-400"), *[box(-2, -1)] * others]
    index = BoxIndex(zone)
    assert index.meeting(box(1 + Fraction(1, 10**30), "1e399")) == []
    assert index.meeting(box("-1e-401", "1e400")) == [0, 1]
    assert index.outside([box("-inf", "inf")]) == [box("-1e-400", 0), box(1, "1e400")]


@given(st.dictionaries(st.sampled_from("abc"), ZONES), st.sets(st.sampled_from("abc")), BOXES)
def test_a_union_of_named_zones_has_just_their_boxes(zones, wanted, one):
    names = [name for name in zones if name in wanted]
    boxes, index = [box for name in names for box in zones[name]], NamedZones(zones)
    assert index.near(one, index.union(names)) == [box for box in boxes if meets(box, one)]
    assert list(index.gaps(one, index.union(names))) == list(uncovered(one, boxes))
