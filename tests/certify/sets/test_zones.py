from fractions import Fraction
from itertools import product

from hypothesis import given
from hypothesis import strategies as st

from certify.sets.zones import all_bounded, disjoint, erode, intersect, subtract, volume
from tests.support.lattice import ZONES, points, squares
from tests.support.problems import box


@given(ZONES, ZONES)
def test_intersection_and_difference_agree_with_brute_force(one, other):
    assert points(*intersect(one, other)) == points(*one) & points(*other)
    missing, rest = points(*one) - points(*other), subtract(one, other)
    assert missing <= points(*rest) <= points(*one)
    assert squares(*rest) == squares(*one) - squares(*other)
    assert all(points(part) & missing for part in rest)


@given(ZONES)
def test_disjoint_boxes_count_each_square_once(zone):
    parts = disjoint(zone)
    assert points(*parts) == points(*zone)
    assert volume(parts, [0, 1]) == len(squares(*zone))


@given(ZONES, st.integers(0, 1), st.integers(0, 1))
def test_erosion_agrees_with_brute_force(zone, across, up):
    moves = list(product(range(-2 * across, 2 * across + 1), range(-2 * up, 2 * up + 1)))

    def staying(held):
        return {(x, y) for x, y in held if all((x + a, y + b) in held for a, b in moves)}

    eroded = points(*erode(zone, [Fraction(across), Fraction(up)]))
    exact = staying(points(*zone))
    assert exact & squares(*zone) <= eroded <= exact
    assert all(staying(points(one)) <= eroded for one in zone)


def test_erosion_keeps_a_seam_and_an_unbounded_side():
    assert erode((box(0, 2), box(2, 4)), [Fraction(1)]) == (box(1, 3),)
    assert erode((box(0, 2), box(2, "inf")), [Fraction(1)]) == (box(1, "inf"),)


def test_one_infinite_side_makes_a_zone_unbounded():
    assert all_bounded([box(0, 1), box(2, "inf")]) is None
    assert all_bounded([box(0, 1)]) == [box(0, 1)]
