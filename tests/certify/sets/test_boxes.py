from fractions import Fraction
from itertools import product

from hypothesis import given, settings
from hypothesis import strategies as st

from certify.sets import boxes
from tests.support.problems import box

SIDES = st.lists(st.integers(0, 4).map(Fraction), min_size=2, max_size=2).map(sorted).map(tuple)
BOXES = st.tuples(SIDES, SIDES)
# With ends that are integers, the half-integers meet every piece of the plane.
POINTS = list(product([Fraction(n, 2) for n in range(9)], repeat=2))


def points(*zone):
    return {
        p
        for p in POINTS
        for b in zone
        if all(lo <= x <= hi for x, (lo, hi) in zip(p, b, strict=True))
    }


@settings(max_examples=300)
@given(BOXES, st.lists(BOXES, max_size=6))
def test_cover_agrees_with_brute_force(one, zone):
    missing = points(one) - points(*zone)
    gaps = list(boxes.uncovered(one, zone))
    assert boxes.covers(zone, one) == (not missing)
    assert missing <= points(*gaps) <= points(one)
    assert all(points(gap) & missing for gap in gaps)


@given(BOXES, BOXES)
def test_two_boxes_agree_with_brute_force(one, other):
    assert boxes.meets(one, other) == bool(points(one) & points(other))
    assert boxes.holds(one, other) == (points(other) <= points(one))
    assert points(one, other) <= points(boxes.hull([one, other]))
    assert points(*boxes.halves(one, 1)) == points(one)


def test_unbounded_boxes():
    line = box("-inf", "inf")
    assert boxes.covers([box("-inf", 0), box(0, "inf")], line)
    assert list(boxes.uncovered(line, [box(0, "inf")])) == [box("-inf", 0)]
    assert boxes.widen_zone((box(0, "inf"),), [Fraction(1)]) == (box(-1, "inf"),)
    assert (boxes.bounded(line), boxes.bounded(box(0, 1))) == (None, box(0, 1))
    assert boxes.show(box("1/3", "inf"), ["x"]) == "x in [0.333333, inf]"


def test_widening_by_more_than_a_double_holds():
    huge = Fraction(10) ** 400
    assert boxes.widen_zone((box(0, "inf"),), [huge]) == (((-huge, float("inf")),),)
