"""The range of an angle is rounded outward, and the length of its turn both ways."""

import pytest
from flint import fmpq

from tests.support.spaces import ANY, zone_case

PI = fmpq(314159265358979323846264338327950288419716939937510, 10**50)  # far finer than 64 bits


def angle(low, high):
    zone, _ = zone_case("x", [[ANY]], periodic={"x": [low, high]})
    return zone.space.angles[0]


@pytest.mark.parametrize(("ends", "low", "high"), [(("0", "pi"), 0, PI), (("-pi", "0"), -PI, 0)])
def test_an_irrational_end(ends, low, high):
    _, outer, turn = angle(*ends)
    assert outer[0] <= low < high <= outer[1]
    assert turn[0] < PI < turn[1]


@pytest.mark.parametrize("ends", [("0", "sin(pi)"), ("sin(pi)", "0")])
def test_a_range_that_may_be_empty_is_malformed(ends):
    with pytest.raises(ValueError, match="low < high"):
        angle(*ends)
