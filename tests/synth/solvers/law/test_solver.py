"""From a problem to a law that the checker verifies, and to C that keeps its promises."""

import pytest

import checker
from certify.certificate.document import write_certificate
from certify.certificate.model import Certificate
from certify.reader.problem import build_problem
from synth import open_problem, synthesize
from synth.closure.setting import Setting
from synth.floats.plant import Plant
from synth.solvers.law import Laws
from synth.solvers.law.survey import Survey
from synth.solvers.protocol import Failure
from tests.support.c_loop import assert_c_keeps_promises
from tests.support.laws import heater
from tests.support.synthesis import PATIENT, run_solver

ENDS = {"low": [[0.25, 0.45]], "high": [[0.55, 0.75]]}


@pytest.mark.parametrize("name", ["fridge", "rotor"])
def test_the_c_of_a_noisy_plant_keeps_each_promise(name):
    data = synthesize(open_problem(name), jobs=1, time_limit=PATIENT).data
    assert assert_c_keeps_promises(data, runs=15, steps=8)


@pytest.mark.parametrize(
    "problem",
    [
        heater(objective={"stay": None, "reach": "band"}, switching={"min_time": {"on": 0.2}}),
        heater(ENDS, {"stay": None, "visit": ["low", "high"]}, switching={"delay": 1}),
    ],
    ids=["a stop", "two gates and a delay"],
)
def test_the_stages_of_a_law_are_verified(problem):
    solution, _ = run_solver(Laws(), problem, work=10**9)
    data = write_certificate(Certificate(problem, solution.stages, {}, solution.initial))
    assert checker.check(data).verdict == "VERIFIED"


def test_a_start_with_no_bound_is_hopeless_at_once():
    failure, _ = run_solver(Laws(), heater({"cold": [["-inf", 0.3]]}, {"safe": None}))
    assert isinstance(failure, Failure)
    assert (failure.reason, failure.hopeless) == ("start beyond", True)


def drift(**changes):
    """It returns to 0 by itself, and an input pushes it."""
    mapping = {"states": ["x"], "period": 0.1, "dynamics": {"x": "u - 0.2*x"}}
    mapping |= {"inputs": {"u": [1, 0, -1]}, "sensor_error": {"x": 0.05}}
    return build_problem(mapping | {"switching": {"delay": 1}} | changes)


def test_the_mode_before_the_first_reading_is_one_that_is_safe_from_the_whole_start():
    problem = drift(zones={"S": [[-1, 1]]}, objective={"safe": "S"})
    controller = synthesize(problem, jobs=1, time_limit=PATIENT).controller()
    assert list(controller.first_modes) == ["u=0"]


def test_maximal_gives_up_only_the_start_that_cannot_be_saved():
    """From beyond 1 either way, the state runs off whatever the input."""
    zones = {"A": [[-2, 2]], "S": [[-3, 3]]}
    problem = drift(dynamics={"x": "u + x"}, zones=zones, objective={"start": "A", "safe": "S"})
    result = synthesize(problem, maximal=True, jobs=1, time_limit=PATIENT)
    assert 0.3 < result.share < 0.5


def test_of_two_inputs_enough_modes_are_taken_to_push_every_way():
    problem = drift(
        states=["x", "y"],
        dynamics={"x": "u", "y": "w"},
        inputs={"u": [-1, 0, 1], "w": [-1, 0, 1]},
        zones={"S": [[-1, 1], [-1, 1]]},
        objective={"safe": "S"},
    )
    modes = Survey(Setting(problem, Plant(problem))).modes(0)
    corners = {f"u={u},w={w}" for u in (-1, 1) for w in (-1, 1)}
    assert corners <= {list(problem.modes)[mode] for mode in modes}
