from fractions import Fraction
from itertools import product

from hypothesis import given
from hypothesis import strategies as st

from certify.sets.boxes import covers, meets, widen
from synth.rules.geometry import BoxIndex, coalesce, erode
from tests.support.problems import box

SIDES = st.lists(st.integers(0, 5).map(Fraction), min_size=2, max_size=2).map(sorted).map(tuple)
BOXES = st.tuples(SIDES, SIDES)
GRID = [((x, x), (y, y)) for x, y in product([Fraction(n, 2) for n in range(11)], repeat=2)]


def points(zone):
    return {point for point in GRID if any(meets(point, other) for other in zone)}


@given(st.lists(BOXES, max_size=40), BOXES)
def test_the_index_finds_just_the_boxes_that_meet(zone, one):
    assert BoxIndex(zone).meeting(one) == [n for n, other in enumerate(zone) if meets(other, one)]


def test_the_index_is_exact_beyond_the_doubles():
    index = BoxIndex([box(0, 1), box("1e400", "inf"), box("-inf", "-1e-400")])
    assert index.meeting(box(1 + Fraction(1, 10**30), "1e399")) == []
    assert index.meeting(box("-1e-401", "1e400")) == [0, 1]


@given(st.lists(BOXES, max_size=6), BOXES)
def test_sets_agree_with_brute_force(zone, one):
    assert points(coalesce(zone)) == points(zone)
    assert points(BoxIndex(zone).inside(one)) == points(zone) & points([one])


def test_a_pinwheel_coalesces_into_its_hull():
    pinwheel = [box(0, 2, 0, 1), box(2, 3, 0, 2), box(1, 3, 2, 3), box(0, 1, 1, 3), box(1, 2, 1, 2)]
    assert coalesce(pinwheel) == (box(0, 3, 0, 3),)


@given(st.lists(BOXES, min_size=1, max_size=3))
def test_an_eroded_zone_stays_inside_when_widened(zone):
    error = [Fraction(1, 2), Fraction(1)]
    assert all(covers(zone, widen(part, error)) for part in erode(tuple(zone), error))


def test_erosion_keeps_a_seam():
    assert erode((box(0, 2), box(2, 4)), [Fraction(1)]) == (box(1, 3),)
