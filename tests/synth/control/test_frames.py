"""The Python controller, simulations and tube tests, in frames."""

import math
from fractions import Fraction

import numpy as np
import pytest

from synth.control.controller import OutsideRegionError
from synth.control.leeway import Leeway
from synth.testing import Scenario, assert_within_tubes
from tests.support.certificates import rule_table, trusted, valid_2
from tests.support.frames import in_frame, slabs

TINY = Fraction(1, 10**40)


def test_the_controller_decides_on_the_exact_coordinates():
    controller = trusted(slabs([("0.1", 1), (0, 1)], "0.01"))
    assert [controller.step([-3 + step, 0]) for step in (0, TINY)] == ["a", "b"]
    assert controller.step([20, -1]) == "c"
    with pytest.raises(OutsideRegionError):
        controller.step([20 + TINY, -1])


def test_a_post_is_tested_in_the_frame_of_the_next_stage():
    document, scenario = valid_2("from-upright-to-leaning"), Scenario([Fraction("1.1"), 0], 2)
    assert_within_tubes(trusted(document), scenario)
    document["stages"][0]["cells"][0]["post"][0][1] = "1.55"
    with pytest.raises(AssertionError, match=r"y1 = 1\.5556\d* is outside .* the post of cell 0"):
        assert_within_tubes(trusted(document), scenario)


def test_a_part_is_found_in_the_frame_of_its_stage():
    document = valid_2("leaning-box")
    for cell in document["stages"][0]["cells"]:
        proof = {key: cell.pop(key) for key in ("tube", "post")}
        cell["parts"] = [{"from": cell["box"], **proof}]
    assert_within_tubes(trusted(document), Scenario([0.7, -0.6], 5))


def test_numerical_error_does_not_carry_a_run_over_a_leaning_face():
    flat = [("1/3", "1/3"), (-1, 1)]
    document = rule_table(2, {"s": ([flat], [(flat, "a", ["s"])])})
    document["stages"][0]["cells"][0]["post"] = document["stages"][0]["region"][0]
    document["problem"]["disturbances"] = {}
    controller = trusted(in_frame(document, [(1, 1), (1, -1)], 0))
    assert_within_tubes(controller, Scenario([Fraction(1, 6)] * 2, 3))


@pytest.mark.parametrize(("start", "passes"), [(0.0008, True), (0.0012, False)])
def test_a_controller_under_test_may_err_by_the_frames_error(start, passes):
    def biased(reading):
        return "right" if np.sum(reading) <= 0.002 else "left"

    controller = trusted(valid_2("leaning-box-with-errors"))
    try:
        assert_within_tubes(controller, Scenario([start, 0], 5), step=biased)
    except AssertionError as error:
        assert not passes and "in period 0" in str(error)
    else:
        assert passes


def test_a_choice_that_shows_only_later_is_allowed_and_then_binds():
    whole = [(-1, 1), ("-inf", "inf")]
    cells = [([(-1, 0), whole[1]], "abb", ["s"]), ([(0, 1), whole[1]], "acc", ["s"])]
    document = in_frame(rule_table(2, {"s": ([whole], cells)}), [(2, 0), (1, 1)], "0.1")
    document["problem"]["sensor_error"] = {"x1": "inf"}

    def allows(x, modes):
        leeway = Leeway(trusted(document))
        return all(leeway.allows((x, math.nan), mode) for mode in modes)

    assert allows(0.04, "abbacc") and allows(0.06, "acc")
    assert not allows(0.04, "abc") and not allows(0.06, "ab")
