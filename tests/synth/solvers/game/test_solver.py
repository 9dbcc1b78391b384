"""The game alone, from a problem to the checker's verdict."""

import math

import networkx as nx
import pytest

from certify import build_problem
from certify.certificate.graph import on_cycles
from certify.sets.boxes import covers
from synth.parallel.journal import Journal
from synth.parallel.plant import SharedProblem
from synth.parallel.workers import open_workers
from synth.solvers.game import Game, controller, proving, solver
from synth.solvers.protocol import Failure, Solution
from synth.solvers.session import Session
from tests.support.closed_loop import assert_keeps_promise
from tests.support.games import cart, few_levels
from tests.support.problems import box, thermostat
from tests.support.synthesis import certified, first_effort, session_for

HEAT_UP = {"start": "S", "visit": "R", "safe": "S"}
SLIDE = {
    "states": ["x", "y", "z"],
    "period": 0.25,
    "dynamics": {"x": "u + d", "y": "p*w + 0.1*x", "z": "0.2*y - z"},
    "inputs": {"u": [-1, 0, 1], "w": [-1, 0, 1]},
    "disturbances": {"d": [-0.05, 0.05]},
    "parameters": {"p": [0.95, 1.05]},
    "sensor_error": {"x": 0.01},
    "zones": {
        "A": [[-1.5, -1.3], [-0.1, 0.1], [-0.1, 0.1]],
        "G": [[0.8, 1.8], [-0.5, 0.5], [-0.5, 0.5]],
        "W": {"x": [-0.2, 0.2], "y": [-2, 0.3]},
        "S": [[-2, 2], [-2, 2], [-1, 1]],
    },
    "objective": {"start": "A", "reach": "G", "safe": "S", "avoid": "W"},
}
PROBLEMS = {
    "safety": thermostat(objective={"visit": "R", "safe": "R"}),
    "every uncertainty": thermostat(
        dynamics={"x": "p*(u - x) + d"},
        parameters={"p": [0.9, 1.1]},
        sensor_error={"x": 0.01},
        objective={"start": "A", "visit": "R", "safe": "S"},
        zones={"A": [[0.25, 0.75]], "R": [[0.4, 0.6]], "S": [[0.2, 0.8]]},
    ),
    "a disturbed gain": thermostat(
        dynamics={"x": "(1 + 10*d)*(u - x)"},
        objective={"start": "A", "visit": "R", "safe": "S"},
        zones={"A": [[0.25, 0.75]], "R": [[0.4, 0.6]], "S": [[0.2, 0.8]]},
    ),
    "a sensor error of many periods' motion": thermostat(
        dynamics={"x": "2*u - 1 + d"},
        sensor_error={"x": 0.25},
        objective={"start": "A", "visit": "S", "safe": "S"},
        zones={"A": [[-0.1, 0.1]], "S": [[-1, 1]]},
    ),
    "unbounded target": thermostat(
        zones={"A": [[0, 0.1]], "G": [[0.7, "inf"]]}, objective={"start": "A", "reach": "G"}
    ),
    "reach": cart({"reach": "G"}, sensor_error={"x": 0.01}),
    "two targets": cart({"visit": ["G", "H"]}),
    "a state at rest": build_problem(
        {"states": ["x", "k"], "period": 0.2, "dynamics": {"x": "k*u", "k": "0"}}
        | {"inputs": {"u": [-1, 1]}, "objective": {"start": "A", "reach": "G", "safe": "S"}}
        | {"zones": {"A": [[0, 1], [1, 2]], "G": [[2, 3], [1, 2]], "S": [[0, 4], [1, 2]]}}
    ),
    "three states": build_problem(SLIDE),
}


def played(session, game=None, levels=4):
    effort = first_effort(session.problem, work=math.inf)
    with few_levels(levels):
        return (game or Game()).solve(session, session.specification, effort)


def cells_in(solution):
    return [cell for stage in solution.stages for cell in stage.cells]


@pytest.mark.parametrize("name", PROBLEMS)
def test_the_checker_verifies_the_controller_and_runs_keep_its_promise(name):
    problem = PROBLEMS[name]
    solution = played(session_for(problem))
    assert isinstance(solution, Solution)
    assert_keeps_promise(certified(problem, solution), runs=3, periods=20)


def test_patterns_keep_to_the_limit_on_their_length():
    solution = played(session_for(thermostat(objective=HEAT_UP, search={"max_length": 3})))
    assert max(len(cell.pattern) for cell in cells_in(solution)) <= 3


def test_once_it_has_arrived_the_controller_keeps_to_the_zone_to_stay_in():
    def is_kept(solution):
        edges = [(s.name, after) for s in solution.stages for c in s.cells for after in c.next]
        cyclic = on_cycles(nx.DiGraph(edges))
        tubes = [c.tube for stage in solution.stages if stage.name in cyclic for c in stage.cells]
        assert tubes
        return all(covers(stay, each) for tube in tubes for period in tube for each in period)

    zones = {"A": [[0.1, 0.15]], "L": [[0.38, 0.46]], "H": [[0.54, 0.62]], "K": [[0.42, 0.58]]}
    tour, stay = {"start": "A", "visit": ["L", "H"]}, (box(0.42, 0.58),)
    problem = thermostat(period=0.05, zones=zones, objective=tour | {"stay": "K"})
    solution = played(session_for(problem))
    certified(problem, solution)
    assert is_kept(solution)
    assert not is_kept(played(session_for(thermostat(period=0.05, zones=zones, objective=tour))))


def test_a_lost_game_ends_with_its_levels_and_tells_what_it_won():
    # x' = x + u can be held exactly on (-1, 1): half of the zone.
    zones, objective = {"R": [[-2, 2]]}, {"visit": "R", "safe": "R"}
    problem = thermostat(dynamics={"x": "x + 2*u - 1 + d"}, zones=zones, objective=objective)
    game = Game()
    failure = played(session_for(problem), game, levels=2)
    assert isinstance(failure, Failure) and failure.hopeless
    assert game.level == 2 and 0.45 < game.played.share < 0.5


def test_each_turn_goes_on_where_the_last_one_stopped():
    problem, game = thermostat(dynamics={"x": "1 + u + d"}), Game()
    session = session_for(problem)
    for turn in (1, 2):
        failure = game.solve(session, session.specification, first_effort(problem, work=1))
        assert not failure.hopeless and game.level == turn


def test_a_move_whose_proof_fails_is_struck_out_and_the_game_is_won_without_it(monkeypatch):
    problem, refused = cart({"reach": "G"}), []

    def prove_moves(*arguments):
        proofs = proving.prove_moves(*arguments)
        if proofs and not refused:
            refused.append(max(proofs))
        return proofs | dict.fromkeys(set(refused) & set(proofs))

    first, second = Game(), Game()
    honest = played(session_for(problem), first)
    monkeypatch.setattr(controller, "prove_moves", prove_moves)
    solution = played(session_for(problem), second)
    certified(problem, solution)
    assert second.level == first.level
    moves = [{(cell.box, cell.pattern) for cell in cells_in(each)} for each in (honest, solution)]
    assert moves[0] - moves[1]


def test_nothing_is_claimed_if_no_proof_holds(monkeypatch):
    monkeypatch.setattr(controller, "prove_moves", lambda _, __, moves: dict.fromkeys(moves))
    assert isinstance(played(session_for(thermostat(objective=HEAT_UP)), levels=2), Failure)


def test_a_resumed_game_skips_its_lost_levels_and_its_proofs(monkeypatch, tmp_path):
    def solve():
        levels.clear()
        with Journal(tmp_path / "progress", "game") as journal:
            session = Session(SharedProblem(problem, "rk4"), journal=journal)
            return played(session), session.work

    def new_level(*arguments):
        levels.append(arguments[3])
        level = honest(*arguments)
        if arguments[3] == 0:
            level.abstraction.free[:] = level.abstraction.targets[0][:] = False
            level.play_again()
        return level

    problem, levels, honest = thermostat(objective=HEAT_UP), [], solver.new_level
    monkeypatch.setattr("synth.parallel.journal.DELAY_SECONDS", 0)
    monkeypatch.setattr(solver, "new_level", new_level)
    expected = solve()
    assert isinstance(expected[0], Solution) and levels == [0, 1]
    monkeypatch.setattr(proving, "prove_together", lambda *_: pytest.fail("it is proved again"))
    assert solve() == expected and levels == [1]


def test_the_bytes_do_not_depend_on_the_number_of_jobs():
    problem, found = PROBLEMS["reach"], []
    for jobs in (1, 2):
        with open_workers(jobs, None) as workers:
            session = Session(SharedProblem(problem, "rk4"), workers=workers)
            found.append(certified(problem, played(session)))
    assert found[0] == found[1]
