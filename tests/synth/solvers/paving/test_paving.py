from certify.sets.boxes import covers, meets
from synth.solvers.paving import Paving
from synth.solvers.start import StartZone
from tests.support.problems import box, thermostat
from tests.support.synthesis import run_solver


def test_the_fixed_point_is_what_can_be_held_and_the_rest_is_trapped():
    # x' = x + u can be held exactly on (-1, 1).
    problem = thermostat(
        dynamics={"x": "x + 2*u - 1 + d/100"},
        zones={"R": [[-2, 2]]},
        objective={"visit": "R", "safe": "R"},
    )
    solution, session = run_solver(Paving(), problem)
    won = StartZone(session).won_by(solution.stages)
    assert covers(won, box(-0.95, 0.95)) and covers([box(-1, 1)], *won)
    assert covers(solution.trapped, box(1.25, 2)) and covers(solution.trapped, box(-2, -1.25))
    assert not any(meets(part, box(-1, 1)) for part in solution.trapped)


def test_layers_lead_into_what_is_won():
    zones, objective = {"A": [[0, 0.8]], "G": [[0.7, 0.9]]}, {"start": "A", "reach": "G"}
    search = {"max_length": 3, "waypoints": False}
    problem = thermostat(zones=zones, objective=objective, search=search)
    solution, session = run_solver(Paving(), problem)
    assert StartZone(session).won_by(solution.stages) == (box(0, 0.8),)
    earlier = {"G"}
    for stage in solution.stages[1:]:
        assert {name for cell in stage.cells for name in cell.next} <= earlier
        earlier.add(stage.name)
    assert len(earlier) > 3


def test_nothing_won_is_a_failure():
    failure, _ = run_solver(Paving(), thermostat(dynamics={"x": "1 + u + d"}))
    assert (failure.reason, failure.source) == ("paving", "start")
