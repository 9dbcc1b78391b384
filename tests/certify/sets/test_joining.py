from hypothesis import given

from certify.sets.joining import coalesce, neighbours
from tests.support.lattice import ZONES, points
from tests.support.problems import box


def test_neighbours_share_a_whole_face():
    boxes = [box(0, 1, 0, 1), box(1, 3, 0, 1), box(0, 1, 1, 2), box(1, 2, 1, 3)]
    assert sorted(neighbours(boxes)) == [(0, 1), (0, 2)]


@given(ZONES)
def test_joining_keeps_the_union_and_leaves_no_neighbours(zone):
    joined = coalesce(zone)
    assert points(*joined) == points(*zone)
    assert not list(neighbours(joined))


def test_a_pinwheel_coalesces_into_its_hull():
    pinwheel = [box(0, 2, 0, 1), box(2, 3, 0, 2), box(1, 3, 2, 3), box(0, 1, 1, 3), box(1, 2, 1, 2)]
    assert coalesce(pinwheel) == (box(0, 3, 0, 3),)


def test_unbounded_boxes_are_joined():
    assert coalesce([box(0, "inf"), box("-inf", 0)]) == (box("-inf", "inf"),)
