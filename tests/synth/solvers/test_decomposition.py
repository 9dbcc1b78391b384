import pytest

from certify import build_problem
from synth.solvers.decomposition import Decomposition
from tests.support.problems import box, thermostat
from tests.support.synthesis import certified, run_solver


def heating(target, **changes):
    zones = {"A": [[0.1, 0.3]], "G": [target], "S": [[0, 2]]}
    objective = {"start": "A", "reach": "G", "safe": "S"}
    return thermostat(zones=zones, objective=objective, **changes)


@pytest.mark.parametrize("search", ["guided", "pruned", "exhaustive"])
def test_a_leg_is_its_start_and_its_target(search):
    problem = heating([0.35, 0.47])
    solution, _ = run_solver(Decomposition(), problem, search=search, length=4)
    start, target = solution.stages
    assert (start.name, target.name, target.cells) == ("A", "G", ())
    assert len(start.cells) > 1
    certified(problem, solution)


def test_patterns_are_doubled_once_only_where_the_length_is_free():
    solution, _ = run_solver(Decomposition(), heating([0.5, 0.9]), length=4)
    assert max(len(cell.pattern) for cell in solution.stages[0].cells) > 4
    failure, _ = run_solver(Decomposition(), heating([0.5, 0.9], search={"max_length": 4}))
    assert (failure.reason, failure.state, failure.hopeless) == ("state", box(0.1, 0.1), False)


def test_it_gives_up_at_its_depth_and_when_its_work_is_spent():
    assert (
        run_solver(Decomposition(), heating([0.35, 0.47]), length=4, depth=0)[0].reason == "depth"
    )
    assert run_solver(Decomposition(), heating([0.35, 0.47]), length=4, work=1)[0].reason == "work"


def test_a_state_that_must_turn_unsafe_is_doomed():
    failure, _ = run_solver(Decomposition(), heating([0.5, 0.9], dynamics={"x": "d - u - 0.2"}))
    assert (failure.reason, failure.hopeless) == ("doomed", True)


def test_a_state_that_feedback_could_land_before_it_turns_unsafe_is_not_doomed():
    problem = build_problem(
        {"states": ["x", "y"], "period": 0.25, "dynamics": {"x": "1", "y": "u + d"}}
        | {"inputs": {"u": [-0.2, 0, 0.2]}, "disturbances": {"d": [-0.15, 0.15]}}
        | {"zones": {"A": [[0, 0], [0, 0]], "G": [[0.9, 1.1], [-0.1, 0.1]], "S": {"x": [0, 1.1]}}}
        | {"objective": {"start": "A", "reach": "G", "safe": "S"}}
    )
    failure, _ = run_solver(Decomposition(), problem)
    assert (failure.reason, failure.hopeless) == ("state", False)
