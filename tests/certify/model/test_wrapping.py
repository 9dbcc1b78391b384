import math
from fractions import Fraction

from certify.model.specification import specify
from certify.model.wrapping import Wrapping
from certify.sets.boxes import covers
from tests.support.problems import box, dial

PI = Fraction("3.14159265358979323846264338327950288")
RADIANS = {"periodic": {"a": ["-pi", "pi"]}}


def test_a_rational_turn_is_exact_and_a_seam_has_both_its_ends():
    wrapping = Wrapping(dial())
    assert set(wrapping.wrapped([box(710, 730)])) == {box(350, 360), box(0, 10)}
    assert set(wrapping.wrapped([box(0, 10)])) == {box(0, 10), box(360, 360)}
    assert wrapping.unrolled([box(5, 365)]) == (box(-math.inf, math.inf),)


def test_the_copies_of_an_irrational_turn_lie_on_the_side_that_is_asked_for():
    wrapping = Wrapping(dial(**RADIANS))
    inner, outer = (sorted(wrapping.unrolled([box(1, 2)], outward)) for outward in (False, True))
    for turns, ((a, b),), ((c, d),) in zip((-1, 0, 1), inner, outer, strict=True):
        shift = 2 * turns * PI
        assert c <= 1 + shift <= a and b <= 2 + shift <= d and (d - c) - (b - a) < 1e-7


def test_a_zone_that_was_cut_at_the_seam_is_whole_again_when_unrolled():
    wrapping = Wrapping(dial(**RADIANS))
    halves = wrapping.cut(wrapping.unrolled([box(3, 3.5)]))
    assert len(halves) == 2 and covers(wrapping.unrolled(halves), box(3, 3.4999))


def test_a_target_across_the_seam_loses_the_sensor_error_only_at_its_own_ends():
    problem = dial(sensor_error={"a": 1}, objective={"start": "A", "stay": "Z"})
    ((name, region),) = specify(problem).targets
    assert name == "Z" and set(region) == {box(346, 360), box(0, 14)}
