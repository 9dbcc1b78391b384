"""Errors that cuts alone do not shrink."""

from certify.reader.problem import build_problem
from synth.closure.deepening import deepen
from tests.support.laws import closure_of, heater, judge, prove


def assert_only_deepening_proves(problem, lines):
    assert not closure_of(problem, lines).refine(300)
    closure = closure_of(problem, lines)
    stages = prove(closure, lambda: deepen(closure, 300, lambda _: None))
    assert judge(closure, stages).verdict == "VERIFIED"


def test_a_post_that_a_disturbance_keeps_wide_gets_leaner_slack():
    # The states fill [0.2, 0.8] at the most, and the usual slack adds 0.02 on each side.
    zones, pull = {"cold": [[0.5, 0.5]], "band": [[0.19, 0.81]]}, {"x": "10*(0.5 - x + d) + 0*u"}
    goal = {"stay": None, "visit": "band"}
    problem = heater(zones, goal, dynamics=pull, disturbances={"d": [-0.3, 0.3]})
    assert_only_deepening_proves(problem, ("x,pattern", "-inf..inf,on"))


def test_a_tube_that_passes_close_by_a_corner_gets_more_slices():
    zones = {"A": [[0, 0.01], [0, 0.01]], "B": [[0.9, 2], [0.9, 2]], "O": [[0.6, 2], [-1, 0.56]]}
    problem = build_problem(
        {"states": ["x", "y"], "period": 1, "modes": {"go": {"x": 1, "y": 1}}, "zones": zones}
        | {"objective": {"start": "A", "reach": "B", "avoid": "O"}}
    )
    assert_only_deepening_proves(problem, ("x,y,pattern", "-1..0.5,-1..0.5,go"))
