import math

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from certify.sets.boxes import covers, meets
from synth.floats.area import TOUCH, Area, FreeSpace, corners
from tests.support.problems import box

UNIT = np.ones((2, 1))
sides = st.tuples(st.integers(0, 6), st.integers(1, 4)).map(lambda s: (s[0], s[0] + s[1]))
zones = st.lists(st.tuples(sides, sides), min_size=1, max_size=6)
# Off the zones' grid, so that no case is a touch.
probes = st.tuples(sides, sides).map(lambda b: tuple((lo + 0.25, hi - 0.25) for lo, hi in b))


@given(zones, probes)
def test_the_margin_is_positive_exactly_inside_the_union(zone, probe):
    assert (Area(zone, UNIT).margin(*corners([probe], 2))[0] > TOUCH) == covers(zone, probe)


@given(zones, probes)
def test_the_clearance_is_negative_exactly_on_an_obstacle(obstacles, probe):
    clearance = FreeSpace(None, obstacles, UNIT).clearance(*corners([probe], 2))[0]
    assert (clearance < 0) == any(meets(each, probe) for each in obstacles)


def test_a_set_that_blew_up_is_never_clear():
    ends = np.array([[math.nan, math.inf], [0, 0]])
    with np.errstate(all="ignore"):
        assert (FreeSpace(None, [], UNIT).clearance(ends, ends) == -math.inf).all()


def test_an_unbounded_side_sets_no_margin():
    area = Area([box(0, 4, "-inf", "inf")], UNIT)
    assert area.margin(*corners([box(1, 2, -1e9, 1e9)], 2))[0] == 1
