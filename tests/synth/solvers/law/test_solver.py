"""From a problem to a law that the checker verifies, and to C that keeps its promises."""

import pytest

import checker
from certify.certificate.document import write_certificate
from certify.certificate.model import Certificate
from synth import open_problem, synthesize
from synth.solvers.law import Laws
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
