import hashlib
import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from certify.errors import ProblemError
from synth.control.controller import Controller, OutsideRegionError, UnverifiedError
from tests.support.certificates import CONFORMANCE, rule_table, trusted, valid, valid_2
from tests.support.examples import examples
from tests.support.rules import (
    follow_the_rule,
    readings,
    rule_tables,
    split_on_an_unmeasured_state,
    step_through,
)


@pytest.mark.parametrize("dimension", [1, 2])
@settings(max_examples=examples(20))
@given(data=st.data())
def test_it_decides_as_the_format_says(dimension, data):
    document = data.draw(rule_tables(dimension))
    sequence = data.draw(st.lists(readings(dimension), min_size=20, max_size=40))
    expected = list(follow_the_rule(document, sequence))
    assert list(step_through(trusted(document), sequence)) == expected


def test_load_verifies_a_path_or_bytes():
    path = CONFORMANCE / "valid" / "thermostat.json"
    for source in (path, str(path), path.read_bytes()):
        controller = Controller.load(source)
        assert controller.sha256 == hashlib.sha256(path.read_bytes()).hexdigest()
        assert [controller.step(np.array([x])) for x in (0.45, 0.5, 0.55)] == ["on", "on", "off"]


@pytest.mark.parametrize(
    ("file", "code"), [("forged/avoid--touches.json", 1), ("malformed/truncated.json", 2)]
)
def test_load_refuses_what_the_checker_refuses(file, code):
    with pytest.raises(UnverifiedError, match="not verified") as caught:
        Controller.load(CONFORMANCE / file)
    assert caught.value.report.exit_code == code


def test_a_run_begins_in_an_initial_stage_in_the_order_given():
    everywhere = [[("-inf", "inf")]]
    stages = {name: (everywhere, [([(0, 1)], name, [name])]) for name in "abc"}
    assert trusted(rule_table(1, stages) | {"initial": ["c", "b"]}).step([0.5]) == "c"


@pytest.mark.parametrize("ignored", [None, math.nan, math.inf, 7, "not a number"])
def test_an_unmeasured_state_always_reads_as_zero(ignored):
    controller = trusted(split_on_an_unmeasured_state())
    assert [controller.step([ignored, x]) for x in (0.5, 1.5)] == ["b", "c"]
    with pytest.raises(OutsideRegionError, match=r"\(x1 = nan\) is not finite"):
        controller.step([ignored, None])


def test_a_periodic_reading_must_be_in_its_range_exactly():
    controller = trusted(valid_2("rotor"))  # its region reaches to 3.15
    assert controller.ranges == {"a": (-math.pi, math.pi)}
    for inside in (math.pi, -math.pi, Decimal("3.14159265358979323846")):
        assert controller.step([inside, 1]) == "m"
    for outside in (math.nextafter(math.pi, 4), -3.142, Decimal("3.14159265358979323847")):
        with pytest.raises(OutsideRegionError, match=r"a outside its range \[-pi, pi\]"):
            controller.step([outside, 1])
        assert controller.stage is None


def test_with_a_delay_modes_are_given_ahead():
    controller = trusted(valid_2("delay"))
    assert (controller.delay, controller.first_modes) == (1, ("half",))
    with pytest.raises(ProblemError, match=r"step_ahead.* k \+ 1"):
        controller.step([0])
    # The patterns taken are: half on, on, half off.
    modes = [controller.step_ahead([x]) for x in (0, 9, 1, 1, 9)]
    assert modes == ["on", "on", "half", "off", "on"]


@pytest.mark.parametrize(("forbid", "after"), [([], "cc"), ([["c", "c"]], "aa")])
def test_the_modes_given_for_after_a_stop_break_no_rule(forbid, after):
    stages = {"go": ([[(0, 1)]], [([(0, 1)], "abc", ["end"])]), "end": ([[(1, 2)]], [])}
    document = rule_table(1, stages)
    document["problem"]["switching"] = {"delay": "2", "forbid": forbid}
    controller = trusted(document)
    assert controller.first_modes == ("a", "b")
    assert [controller.step_ahead([x]) for x in (0, 0, 0, 2)] == ["c", *after, None]


def test_a_reading_is_taken_at_its_exact_value():
    controller = trusted(valid("two-zones-and-a-waypoint"))
    for exact in (Fraction(9, 10), Decimal("0.9"), np.float32(0.9), math.nextafter(0.9, 0)):
        controller.reset()
        assert controller.step([exact]) == "off"
    for above in (0.9, Decimal("0.9000000000000000000000001"), np.int64(1), 10**400):
        controller.reset()
        with pytest.raises(OutsideRegionError, match="outside every certified region"):
            controller.step([above])


def test_a_pattern_runs_to_its_end_and_then_only_next_counts():
    controller = trusted(valid("two-zones-and-a-waypoint"))
    assert [controller.step([x]) for x in (0.8, 99, -99)] == ["off"] * 3
    with pytest.raises(OutsideRegionError, match="may follow cell 0 of stage 'B'"):
        controller.step([0.5])
    assert (controller.step([0.5]), controller.stage) == ("on", "W")


@pytest.mark.parametrize("bad", [math.nan, math.inf, Decimal("NaN")])
def test_a_fault_inside_a_pattern_is_not_resumed(bad):
    controller = trusted(valid("two-zones-and-a-waypoint"))
    assert controller.step([0.8]) == "off"
    with pytest.raises(OutsideRegionError, match="not finite"):
        controller.step([bad])
    assert controller.stage is None
    assert controller.step([0.2]) == "on"


def test_a_final_stage_is_final_until_a_reset():
    controller = trusted(valid("reach-with-sensor-error"))
    assert [controller.step([x]) for x in (0.2, 0.5, 0.2)] == ["on", None, None]
    controller.reset()
    assert controller.step([0.2]) == "on"


def test_a_reading_of_the_wrong_length_is_bad_input():
    with pytest.raises(ProblemError, match=r"expected 1 value \(x\), but got 2"):
        trusted(valid("thermostat")).step([0.5, 0.5])


def test_many_cells():
    size = 70
    cells = [([(i, i + 1), (j, j + 1)], "a", ["s"]) for i in range(size) for j in range(size)]
    controller = trusted(rule_table(2, {"s": ([[(0, size), (0, size)]], cells)}))
    for i, j in ((0, 0), (33, 69), (69, 1)):
        controller.step([i + 1, j + 0.5])
        assert controller.cell == i * size + j


def test_a_first_reading_in_a_later_stage_is_not_said_to_be_in_no_region():
    stages = {
        name: ([box], [(box, "a", ["b"])]) for name, box in (("a", [(0, 1)]), ("b", [(2, 3)]))
    }
    controller = trusted(rule_table(1, stages) | {"initial": ["a"]})
    with pytest.raises(OutsideRegionError, match="region in which a run may begin"):
        controller.step([2.5])
