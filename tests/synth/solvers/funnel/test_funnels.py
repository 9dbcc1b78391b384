from itertools import pairwise

from synth.solvers.funnel import Funnels
from tests.support.problems import thermostat
from tests.support.synthesis import certified, first_effort, run_solver, session_for


def heating(target):
    zones, objective = {"A": [[0.1, 0.15]], "G": [target]}, {"start": "A", "reach": "G"}
    return thermostat(zones=zones, objective=objective, search={"max_length": 3})


def test_a_leg_is_a_chain_of_waypoints():
    problem = heating([0.7, 0.9])
    solution, _ = run_solver(Funnels(), problem)
    stages = solution.stages
    assert len(stages) > 4 and (stages[0].name, stages[-1].name) == ("A", "G")
    for stage, following in pairwise(stages):
        assert {cell.next for cell in stage.cells} == {(following.name,)}
    certified(problem, solution)


def test_only_a_route_search_that_ran_to_its_end_is_hopeless():
    failure, _ = run_solver(Funnels(), heating([2, 3]))
    assert (failure.reason, failure.hopeless) == ("route", True)
    failure, _ = run_solver(Funnels(), heating([0.7, 0.9]), work=1000)
    assert (failure.reason, failure.hopeless) == ("route work", False)


def test_a_funnel_stops_at_the_end_of_the_turn_and_blames_the_start():
    problem = heating([0.7, 0.9])
    needed = run_solver(Funnels(), problem)[1].work
    session = session_for(problem)
    with session.limited(0.75 * needed):
        failure = Funnels().solve(session, session.specification, first_effort(problem))
    assert (failure.reason, (failure.box,)) == ("funnel work", problem.zones["A"])
    assert 0.75 * needed < session.work < needed
