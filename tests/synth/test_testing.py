import math
from fractions import Fraction

import pytest
from hypothesis import find, given, settings
from hypothesis import strategies as st

from certify.errors import ProblemError
from certify.sets.boxes import holds
from synth import testing
from synth.testing import Scenario, Signal, assert_within_tubes
from tests.support.c_controller import Compiled
from tests.support.certificates import CONFORMANCE, FORMAT_2, trusted, valid, valid_2

THERMOSTAT = trusted(valid("thermostat"))
CALM = Signal([0], [{"d": 0}])


def room(gain):
    def simulator(state, mode, duration, values):
        goal = gain * (mode == "on") + values["d"]
        return goal + (state - goal) * math.exp(-duration)

    return simulator


@pytest.mark.parametrize("path", sorted(CONFORMANCE.glob("valid/*.json")), ids=lambda p: p.stem)
@settings(max_examples=8)
@given(data=st.data())
def test_every_scenario_is_certified_and_the_model_keeps_to_its_tubes(path, data):
    controller = trusted(valid(path.stem))
    problem = controller.certificate.problem
    scenario = data.draw(testing.scenarios(controller, 6))
    point = [(x, x) for x in scenario.start]
    assert any(holds(box, point) for z in problem.objective.start for box in problem.zones[z])
    assert_within_tubes(controller, scenario, samples=2)


@pytest.mark.parametrize("path", FORMAT_2, ids=lambda path: path.stem)
@settings(max_examples=3)
@given(data=st.data())
def test_the_same_in_format_2(path, data):
    controller, twin = trusted(valid_2(path.stem)), trusted(valid_2(path.stem))
    scenario = data.draw(testing.scenarios(controller, 14))
    assert_within_tubes(controller, scenario, samples=1, step=twin.step_ahead)


def test_starts_keep_to_a_zone_that_an_output_cuts():
    document, line = valid_2("unmeasured-state"), ["-inf", "inf"]
    document["problem"].update(definitions={"r": "(x - 0.47)^2 + (z - 0.6)^2"}, outputs=["r"])
    document["problem"]["zones"] = {"X0": [[line, line, ["-inf", "1e-6"]]], "S": [[line] * 3]}
    radii = []

    @settings(max_examples=20)
    @given(testing.starts(trusted(document)))
    def draw(start):
        radii.append(math.dist(start, (0.47, 0.6)))

    draw()
    assert 0.0009 < max(radii) <= 0.001


def test_the_state_must_be_in_a_part_and_keep_to_each_that_holds_it():
    document, scenario = valid_2("unmeasured-state"), Scenario([0.45, 0.5], 1)
    parts = document["stages"][0]["cells"][0]["parts"]
    parts.append({**parts[0], "post": [["0", "0.1"], ["0", "1"]]})
    with pytest.raises(AssertionError, match="the post of part 1 of cell 0"):
        assert_within_tubes(trusted(document), scenario)
    parts[1]["from"] = [["0.46", "0.5"], ["0", "1"]]
    assert_within_tubes(trusted(document), scenario)
    del parts[0]
    with pytest.raises(AssertionError, match="in no part of cell 0"):
        assert_within_tubes(trusted(document), scenario)
    with pytest.raises(ProblemError, match="outside the start zones"):
        assert_within_tubes(trusted(document), Scenario([0.1, 0.5], 1))


@pytest.mark.parametrize("turn", [10, math.inf])
def test_a_simulator_may_wrap_its_angles_or_not(turn):
    def dial(speed):
        return lambda state, mode, duration, values: (state + speed * duration) % turn

    controller = trusted(valid_2("dial-with-sensor-error"))
    scenario = Scenario([2], 25, sensor_errors=[[1], [-1], [-1]])
    assert_within_tubes(controller, scenario, simulator=dial(1))
    with pytest.raises(AssertionError, match="is outside"):
        assert_within_tubes(controller, scenario, simulator=dial(1.1))


def test_the_strategies_reach_corners_bounds_and_instants_inside_periods():
    assert find(testing.starts(THERMOSTAT), lambda x: x[0] >= 0.6) == (0.6,)
    signal = find(testing.disturbances(THERMOSTAT, 5), lambda s: s(0.01) != s(0.09))
    assert {abs(values["d"]) for values in signal.values} == {0.01}
    flat = valid("thermostat")
    flat["problem"]["zones"]["R"] = [[["0.45", "0.45"]]]
    assert find(testing.starts(trusted(flat)), lambda _: True) == (Fraction("0.45"),)


@settings(max_examples=30)
@given(testing.scenarios(THERMOSTAT, 10))
def test_a_right_model_passes(scenario):
    assert_within_tubes(THERMOSTAT, scenario, simulator=room(1.0))


def test_a_wrong_model_is_caught():
    @given(testing.scenarios(THERMOSTAT, 10))
    def regression(scenario):
        assert_within_tubes(THERMOSTAT, scenario, simulator=room(1.2))

    with pytest.raises(AssertionError, match=r"mode 'on', x = .* is outside .* of stage 'R'"):
        regression()


@pytest.mark.parametrize(
    ("simulator", "message"),
    [
        (lambda x, *_: x, r"t = 0\.1, .* x = 0\.41 is outside .* the post of cell 0"),
        (lambda x, *_: x * math.nan, r"x = nan is outside .* tube\[0\]\[0\]"),
    ],
)
def test_post_and_nan_are_tested(simulator, message):
    with pytest.raises(AssertionError, match=message):
        assert_within_tubes(THERMOSTAT, Scenario([0.41], 1, {}, CALM), simulator=simulator)


def test_each_slice_is_tested_at_its_own_time():
    document = valid("thermostat")
    document["stages"][0]["cells"][0]["tube"] = [[[["0.39", "0.56"]], [["0.44", "0.56"]]]]
    with pytest.raises(AssertionError, match=r"t = 0\.05, .* tube\[0\]\[1\]"):
        assert_within_tubes(trusted(document), Scenario([0.4], 1, {}, CALM))


@settings(max_examples=20)
@given(testing.scenarios(THERMOSTAT, 10, within_periods=False))
def test_a_discrete_time_simulator_gets_whole_periods(scenario):
    durations = []

    def simulator(state, mode, duration, values):
        durations.append(duration)
        return room(1.0)(state, mode, duration, values)

    assert_within_tubes(THERMOSTAT, scenario, simulator=simulator, samples=1)
    assert durations == [0.1] * 10


def test_a_controller_with_the_wrong_tie_is_caught():
    scenario = Scenario([0.5], 5, {}, CALM)
    assert_within_tubes(THERMOSTAT, scenario, step=lambda x: "on" if x[0] <= 0.5 else "off")
    with pytest.raises(AssertionError, match="gave 'off', but cell 0 of stage 'R' gives 'on'"):
        assert_within_tubes(THERMOSTAT, scenario, step=lambda x: "on" if x[0] < 0.5 else "off")


@pytest.mark.parametrize("name", ["sensor-error", "reach-with-sensor-error"])
def test_the_exported_c_passes(name, tmp_path):
    controller = trusted(valid(name))
    compiled = Compiled(controller, tmp_path)

    def step(reading):
        label = compiled.mode_label(compiled.step(reading)[1])
        return label and label.decode()

    @settings(max_examples=20)
    @given(testing.scenarios(controller, 8))
    def regression(scenario):
        compiled.memory.started = 0
        assert_within_tubes(controller, scenario, step=step, samples=1)

    regression()


@pytest.mark.parametrize(
    "scenario",
    [
        Scenario([0.5], 1),
        Scenario([0.5], 1, {}, Signal([0], [{"d": 1}])),
        Scenario([0.5], 1, {}, CALM, [[2]]),
    ],
)
def test_an_uncertified_scenario_is_not_blamed_on_the_simulator(scenario):
    with pytest.raises(ProblemError):
        assert_within_tubes(THERMOSTAT, scenario, simulator=room(1.0))
