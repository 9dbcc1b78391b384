from fractions import Fraction

import pytest

from certify import build_problem
from certify.certificate.document import read_certificate
from certify.sets.boxes import covers
from synth import NotFoundError, open_problem, synthesize
from tests.support.closed_loop import assert_keeps_promise
from tests.support.games import few_levels
from tests.support.problems import thermostat
from tests.support.synthesis import PATIENT, solve, start_volume


def won(problem):
    """The share, after a check that the certificate says the same, and keeps its promise."""
    result = synthesize(problem, maximal=True, jobs=1, time_limit=PATIENT)
    (zone,) = (problem.zones[label] for label in problem.objective.start)
    stated = read_certificate(result.data).problem
    assert all(covers(zone, box) for box in stated.zones[stated.objective.start[0]])
    whole = 1
    for low, high in zone[0]:
        whole *= high - low
    assert start_volume(result.data) == result.share * whole
    assert_keeps_promise(result.data, runs=4)
    return result.share


def test_the_converter_wins_what_the_published_tools_win():
    assert won(open_problem("boost-invariant")) >= Fraction(92, 100)


def test_all_is_won_where_all_can_be_and_the_problem_is_unchanged():
    data = solve(thermostat(), maximal=True)
    assert read_certificate(data).problem == thermostat()


@pytest.mark.parametrize("error", [0, 0.02])
def test_an_unstable_plant_is_won_where_the_input_outweighs_it(error):
    # x' = x + u can be held exactly on (-1, 1): half of the zone.
    problem = thermostat(
        dynamics={"x": "x + 2*u - 1 + d/100"},
        zones={"R": [[-2, 2]]},
        objective={"visit": "R", "safe": "R"},
        sensor_error={"x": error},
    )
    with few_levels(3):
        assert 0.48 - 1.5 * error < won(problem) < 0.5


@pytest.mark.parametrize("length", [4, 40])
def test_only_the_side_of_a_wall_that_has_the_target_is_won(length):
    problem = build_problem(
        {"states": ["x", "y"], "period": 0.2, "dynamics": {"x": "u", "y": "w"}}
        | {"inputs": {"u": [-1, 0, 1], "w": [-1, 0, 1]}, "search": {"max_length": length}}
        | {"zones": {"A": [[0, 2], [0, 1]], "G": [[5, 6], [0, 1]], "wall": {"x": [0.4, 0.5]}}}
        | {"objective": {"start": "A", "reach": "G", "avoid": "wall"}}
    )
    with few_levels(3):
        assert 0.72 < won(problem) <= 0.75


def test_nothing_won_is_not_found():
    with few_levels(2), pytest.raises(NotFoundError):
        solve(thermostat(dynamics={"x": "1 + u + d"}), maximal=True)


def test_what_is_neither_won_nor_lost_is_called_undecided():
    # x' = x + u can be brought to 0 exactly from (-1, 1): half of the start.
    problem = thermostat(
        dynamics={"x": "x + 2*u - 1 + 0*d"},
        zones={"S": [[-2, 2]], "G": [[-0.2, 0.2]]},
        objective={"start": "S", "reach": "G", "safe": "S"},
    )
    results = []
    for levels in (1, 3):
        with few_levels(levels):
            results.append(synthesize(problem, maximal=True, jobs=1, time_limit=PATIENT))
    for result in results:
        assert 0.45 < result.share < 0.5
        assert result.share + result.undecided == pytest.approx(0.5, abs=0.02)
    assert 0 <= results[1].undecided < results[0].undecided


def test_winning_only_the_target_itself_is_said_plainly():
    # The state only rises, and the target is the lowest part of the start.
    problem = thermostat(
        dynamics={"x": "1 + u + d"},
        zones={"S": [[0, 1]], "G": [[0, 0.25]]},
        objective={"start": "S", "reach": "G", "safe": "S"},
    )
    with few_levels(2), pytest.warns(UserWarning, match="nothing is won beyond the target itself"):
        result = synthesize(problem, maximal=True, jobs=1, time_limit=PATIENT)
    assert (result.share, result.cells) == (Fraction(1, 4), 0)
