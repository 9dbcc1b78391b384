"""Problems of format 2, through each solver of single tubes, and past the checker."""

import math
from dataclasses import replace
from fractions import Fraction

import pytest

from certify import ProblemError, build_problem
from certify.certificate.model import Certificate
from synth import synthesize
from synth.failure import explain
from synth.gate import verify
from synth.planner.cheapest import cheapen
from synth.planner.maximal import solve_maximal
from synth.planner.plain.turns import PlainTurns
from synth.planner.schedule import Schedule, effort_of_round
from synth.solvers.protocol import Diagnosis, Failure, Solution
from tests.support.games import few_levels
from tests.support.problems import dial, thermostat
from tests.support.synthesis import session_for, without_laws

ZONES = {
    "A": [[0.22, 0.25]],
    "R": [[0.4, 0.6]],
    "L": [[0.3, 0.42]],
    "H": [[0.58, 0.7]],
    "K": [[0.3, 0.7]],
    "S": [[0.2, 0.8]],
    "B": [[0.7, 0.8]],
}
PLANE = {
    "states": ["x", "y"],
    "period": 0.25,
    "dynamics": {"x": "u", "y": "w"},
    "inputs": {"u": [-1, 0, 1], "w": [-1, 0, 1]},
    "definitions": {"r": "x^2 + y^2", "g": "(x - 2)^2 + y^2", "s": "(x + 2)^2 + y^2"},
    "zones": {
        "A": {"s": [0, 0.01], "x": [-3, -1], "y": [-1, 1]},
        "G": {"g": [0, 1]},
        "B": {"r": [0, 0.25]},
        "S": {"r": [0, 9]},
    },
    "objective": {"start": "A", "reach": "G", "safe": "S", "avoid": "B"},
}
RADIANS = {
    "periodic": {"a": ["-pi", "pi"]},
    "sensor_error": {"a": 0.01},
    "zones": {"A": [[9.3, 9.5]], "G": [[-1.5, -0.5]], "Z": [[2.5, 4]]},
}


def heater(changes=None, **objective):
    return thermostat(zones=ZONES, objective={"start": "A"} | objective, **changes or {})


PROBLEMS = {
    "stay": heater(stay="R", safe="S"),
    "stay and visit": heater(stay="K", visit=["L", "H"]),
    "safety": heater(start="R", safe="S"),
    "only an obstacle": heater(start="R", avoid="B"),
    "within": heater(stay="R", within=0.3),
    "every": heater(visit=["L", "H"], every=1.2, within=1),
    "min_time": heater({"switching": {"min_time": {"on": 0.3, "off": 0.2}}}, stay="K", within=0.3),
    "discs": build_problem(PLANE),
    "over the seam and back": dial(objective={"start": "A", "visit": ["G", "A"], "avoid": "B"}),
    "staying on the seam": dial(objective={"start": "G", "stay": "Z", "avoid": "B"}),
    "turning for ever": dial(
        inputs={"u": [0.6, 1]}, objective={"start": "A", "visit": ["G", "Z"], "every": 9}, **RADIANS
    ),
    "resting on an irrational seam": dial(
        inputs={"u": [-1, 0, 1]}, objective={"start": "G", "stay": "Z"}, **RADIANS
    ),
}


def turn(problem, solver="quick", turns=None):
    session = session_for(problem)
    effort = replace(effort_of_round(0, problem.search, "guided"), work=math.inf)
    with few_levels(2):
        return (turns or PlainTurns()).take(session, getattr(Schedule(session), solver), effort)


@pytest.mark.parametrize("solver", ["quick", "game"])
@pytest.mark.parametrize("name", PROBLEMS)
def test_the_checker_verifies_the_users_own_problem(name, solver):
    found = turn(PROBLEMS[name], solver)
    assert isinstance(found, Solution)
    data = verify(Certificate(PROBLEMS[name], found.stages, initial=found.initial))
    assert b'"switchcert/2"' in data


def test_the_game_keeps_to_the_parts_of_the_zones_that_are_near_enough():
    # From the far end of one zone to the other and back takes 1.2.
    problem = heater(visit=["L", "H"], every=0.9)
    found = turn(problem, "game")
    verify(Certificate(problem, found.stages, initial=found.initial))


def test_a_long_way_in_does_not_touch_a_zone_that_must_be_visited_often():
    problem = thermostat(
        dynamics={"x": "2*u - 1 + d"},
        zones={"A": [[-3, 0]], "G": [[0.2, 0.8]]},
        objective={"start": "A", "visit": "G", "every": 0.4},
    )
    found = turn(problem, "game")
    verify(Certificate(problem, found.stages, initial=found.initial))


def test_boxes_keep_to_the_range_of_the_readings():
    stages = turn(PROBLEMS["turning for ever"]).stages
    sides = [box[0] for s in stages for box in (*s.region, *(cell.box for cell in s.cells))]
    assert all(-3.1415928 < low <= high < 3.1415928 for low, high in sides)


@pytest.mark.parametrize("solver", ["quick", "game"])
def test_a_slow_controller_is_not_returned_and_its_time_is_one_that_can_be_had(solver):
    turns, problem = PlainTurns(), heater(reach="H", within=0.2)
    failure = turn(problem, solver, turns)
    assert isinstance(failure, Failure)
    best = turns.best.within
    assert best >= Fraction("0.7")  # 0.78 exp(-0.6) > 0.42
    lines = explain(problem, replace(failure, best=turns.best), Diagnosis(), 60, False).lines
    assert any(f"proves `within = {float(best):g}`" in line for line in lines)
    assert isinstance(turn(heater(reach="H", within=float(best)), solver), Solution)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"sensor_error": {"x": "inf"}}, "unmeasured"),
        ({"switching": {"delay": 1}}, "switching"),
        ({"switching": {"forbid": [["on", "off"]]}}, "switching"),
        ({"switching": {"min_time": {"on": 2}}}, "every"),
    ],
)
def test_what_single_tubes_cannot_do_is_said_at_once(changes, reason):
    failure = turn(heater(changes, visit="R", every=1))
    assert (failure.reason, failure.hopeless) == (reason, True)


@without_laws()
def test_maximal_wins_the_part_of_the_start_that_is_in_time():
    problem = heater(start="S", reach="H", safe="S", within=0.3)
    with few_levels(3):
        result = synthesize(problem, maximal=True, jobs=1)
    # From below, 1 - 0.42 exp(0.3) = 0.433 is just in time; and all from above is.
    assert 0.9 * (0.8 - 0.433) / 0.6 < result.share < (0.8 - 0.433) / 0.6


@without_laws()
def test_maximal_wins_both_sides_of_a_seam():
    problem = dial(objective={"start": "all", "stay": "Z", "avoid": "B"}, sensor_error={"a": 1})
    assert 0.92 < solve_maximal(session_for(problem), 60).share <= Fraction(360 - 24, 360)


def test_a_cost_breaks_neither_the_zone_to_stay_in_nor_the_time():
    def heated(stages):
        return sum(cell.pattern.count("on") for stage in stages for cell in stage.cells)

    problem = heater({"cost": {"modes": {"on": 1}}}, stay="R", safe="S", within=0.3)
    found = turn(problem, "game")
    certificate = Certificate(problem, found.stages, initial=found.initial)
    cheaper = tuple(cheapen(session_for(problem), certificate, 8))
    verify(replace(certificate, stages=cheaper))
    assert heated(cheaper) < heated(found.stages)


def test_a_disc_to_start_in_must_bound_its_states():
    problem = build_problem(PLANE | {"zones": PLANE["zones"] | {"A": {"s": [0, 0.01]}}})
    with pytest.raises(ProblemError, match=r"must bound x, y too.* x in \[-2\.1"):
        synthesize(problem, jobs=1)
