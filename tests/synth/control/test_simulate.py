import math
from fractions import Fraction

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from certify.errors import ProblemError
from synth.control.controller import OutsideRegionError
from synth.control.integrate import Integrator, SimulationError
from synth.control.signals import Signal
from synth.control.simulate import UncoveredStartWarning, simulate
from tests.support.certificates import CONFORMANCE, encode, trusted, valid, valid_2
from tests.support.closed_loop import assert_keeps_promise


@pytest.mark.parametrize("path", sorted(CONFORMANCE.glob("valid/*.json")), ids=lambda p: p.stem)
def test_no_run_contradicts_a_valid_certificate(path):
    assert assert_keeps_promise(path.read_bytes(), runs=4, periods=10) >= 4


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        (("disturbances", "d"), ["-0.5", "0.5"], "is outside"),
        (("zones", "S"), [[["0.42", "0.58"]]], "unsafe"),
        (("objective", "avoid"), ["R"], "hit an obstacle"),
        (("objective", "visit"), ["far"], "has not returned to far"),
    ],
)
def test_the_closed_loop_test_can_fail(path, value, message):
    document = valid("thermostat")
    document["problem"]["zones"]["far"] = [[["5", "6"]]]
    document["problem"][path[0]][path[1]] = value
    with pytest.raises(AssertionError, match=message):
        assert_keeps_promise(encode(document))


def test_a_run_matches_the_closed_form_across_a_switch_inside_a_period():
    signal = Signal([0, 0.037], [{"d": 0.01}, {"d": -0.01}])
    for disturbance in (signal, lambda t: [0.01 if t < 0.037 else -0.01]):
        run = simulate(trusted(valid("thermostat")), [0.45], 1, disturbances=disturbance)
        at_switch = 1.01 + (0.45 - 1.01) * math.exp(-0.037)
        assert run.states[-1, 0] == pytest.approx(
            0.99 + (at_switch - 0.99) * math.exp(-0.063), abs=1e-8
        )
        assert run.times.tolist() == [k / 100 for k in range(11)]
        assert run.disturbances[:, 0].tolist() == [0.01] * 4 + [-0.01] * 7


def test_a_seed_fixes_the_run_and_extreme_means_at_the_bounds():
    controller = trusted(valid("thermostat"))
    one, same, other = (simulate(controller, [0.5], 30, seed=seed) for seed in (1, 1, 2))
    assert np.array_equal(one.states, same.states) and not np.array_equal(one.states, other.states)
    assert len(set(one.disturbances[:, 0])) > 30 and abs(one.disturbances).max() < 0.01
    hostile = simulate(controller, [0.5], 60, disturbances="extreme")
    assert set(hostile.disturbances[:, 0]) == {-0.01, 0.01}
    assert controller.stage is None


def test_the_sensor_errs():
    controller = trusted(valid("sensor-error"))
    face = controller.certificate.stages[0].cells[0].box[0][1]
    assert {simulate(controller, [face], 1, seed=seed).cells[0] for seed in range(12)} == {0, 1}


def test_a_run_stops_in_a_final_stage():
    controller = trusted(valid("reach-with-sensor-error"))
    run = simulate(controller, [0.2], 50, samples=4)
    assert (run.modes, run.stages, run.final_stage, len(run.times)) == (("on",), ("go",), "end", 5)
    assert simulate(controller, [0.5], 50).states.tolist() == [[0.5]]


def test_a_flat_box_that_holds_no_double_is_followed():
    document = valid("thermostat")
    tenth = [["0.1", "0.1"]]
    document["problem"]["dynamics"]["x"] = "0*u"
    cell = {"box": tenth, "pattern": ["on"], "next": ["R"], "tube": [[tenth]], "post": tenth}
    document["stages"] = [{"name": "R", "region": [tenth], "cells": [cell]}]
    assert simulate(trusted(document), [Fraction(1, 10)], 3).modes == ("on",) * 3


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"disturbances": lambda t: {"d": t}}, r"d = .* outside its certified bounds"),
        ({"disturbances": lambda t: [math.nan]}, "outside its certified bounds"),
        ({"disturbances": lambda t: {"e": 0}}, r"each disturbance \(d\)"),
        ({"disturbances": "worst"}, "'random', 'extreme' or a function"),
        ({"parameters": {"k": 1}}, "there is none"),
        ({"samples": 0}, "at least one"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(ProblemError, match=message):
        simulate(trusted(valid("thermostat")), [0.5], 5, **options)


def test_a_start_that_has_a_rule_but_no_guarantee_is_warned_of(recwarn):
    controller = trusted(valid_2("unmeasured-state"))
    simulate(controller, [0.55, 0.4], 1)
    assert not recwarn
    with pytest.warns(UncoveredStartWarning, match="nothing is guaranteed"):
        run = simulate(controller, [5, 5], 1)
    assert run.promises == (("safe", True, "'S': outside it at t = 0"),)


def test_the_true_angle_counts_whole_turns():
    run = simulate(trusted(valid_2("dial-with-sensor-error")), [-8.5], 25, disturbances="extreme")
    assert run.states[:, 0] == pytest.approx(run.times - 8.5)


def test_the_plant_gets_the_modes_that_were_chosen_a_delay_ago():
    document = valid_2("delay")
    assert simulate(trusted(document), [1], 3).modes == ("half", "off", "on")
    # No longer true: the reading 1 asks for this mode at once, but `half` is already on its way.
    document["stages"][0]["cells"][1]["pattern"][0] = "off"
    assert simulate(trusted(document), [1], 1).modes == ("half",)


@pytest.mark.parametrize(
    ("name", "start", "key", "change", "broken"),
    [
        ("stay-on-the-deadline", [Fraction("0.05")], "objective", {"within": "0.3"}, "within"),
        ("rotor", [0, 1], "objective", {"every": "4"}, "every"),
        ("rotor", [0, 1], "zones", {"O": [[["-3", "-2"], ["0", "2"]]]}, "avoid"),
        ("round-obstacle", [-2, 1.2], "objective", {"reach": "O"}, "reach"),
        ("delay", [1], "switching", {"forbid": [["half", "off"]]}, "forbid"),
        ("delay", [1], "switching", {"hold": [{"modes": ["half"], "periods": "2"}]}, "hold"),
    ],
)
def test_a_run_tells_which_promise_it_breaks(name, start, key, change, broken):
    document = valid_2(name)
    for expected in ([], [broken]):
        run = simulate(trusted(document), start, 20, samples=2)
        assert [promise.name for promise in run.promises if promise.broken] == expected
        document["problem"][key].update(change)


def test_no_wait_is_given_for_a_zone_that_was_never_visited():
    document = valid_2("rotor")
    document["problem"]["zones"]["far"] = [[["-3", "-2"], ["0", "2"]]]
    document["problem"]["objective"].update(visit=["far"], every="4")
    run = simulate(trusted(document), [0, 1], 1, samples=2)
    assert ("every", False, "'far': not visited yet, so no wait has begun") in run.promises


def test_a_start_outside_is_an_error():
    with pytest.raises(OutsideRegionError, match=r"x = 0\.7"):
        simulate(trusted(valid("thermostat")), [0.7], 5)


@pytest.mark.parametrize(
    ("f", "start", "end", "stiff"),
    [
        (lambda t, x: [x[1], math.sin(x[0]) - 0.5 + math.cos(t)], [1, 0], 2, False),
        (lambda t, x: [1e9 * (x[1] ** 2 - x[0]), -x[1]], [0, 1], 1, True),
        (lambda t, x: [x[1], 1e4 * ((1 - x[0] ** 2) * x[1] - x[0])], [2, 0], 0.5, True),
    ],
)
def test_the_integrator_agrees_with_scipy(f, start, end, stiff):
    integrator = Integrator(np.full(2, 1e-10))
    ours = integrator.advance(f, np.array(start, dtype=float), 0, end)
    reference = solve_ivp(f, (0, end), start, method="Radau", rtol=1e-10, atol=1e-11)
    assert ours == pytest.approx(reference.y[:, -1], abs=2e-8)
    assert integrator.stiff == stiff


def test_leaving_the_domain_is_an_error_with_its_time():
    with pytest.raises(SimulationError, match=r"t = 0\.613"):  # 2 - 2 log 2
        Integrator(np.full(1, 1e-8)).advance(lambda t, x: -np.sqrt(x) - 1, np.ones(1), 0, 2)
