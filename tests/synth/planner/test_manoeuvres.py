import pytest

from synth.planner.schedule import Schedule
from synth.solvers.protocol import Failure
from tests.support.manoeuvres import shunting
from tests.support.synthesis import session_for


@pytest.mark.parametrize(
    ("changes", "reason", "has_turn"),
    [
        ({}, "funnel", True),
        ({}, "funnel work", True),
        ({}, "route", False),
        ({"objective": {"start": "A", "visit": "G"}}, "funnel", False),
        ({"disturbances": {"d": [0, 1]}, "dynamics": {"x": "v", "a": "u + d"}}, "funnel", False),
    ],
)
def test_manoeuvres_are_sought_only_where_a_funnel_lost_its_route(changes, reason, has_turn):
    problem = shunting(**changes)
    schedule = Schedule(session_for(problem))
    schedule.failure = Failure(problem.zones["A"][0], reason)
    assert any(solver is schedule.manoeuvres for solver, _ in schedule.turns(0)) == has_turn
