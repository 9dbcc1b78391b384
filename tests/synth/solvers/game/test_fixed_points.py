"""The compiled fixed points, against a solver that stores every transition."""

import functools
from dataclasses import replace

import numpy as np
import pytest

from certify import build_problem
from certify.model.specification import specify
from synth.floats.plant import Plant
from synth.solvers.game.abstraction import Abstraction
from synth.solvers.game.fixed_points import FixedPoints, won_cells
from synth.solvers.game.play import play
from tests.support.games import CART, even_grid
from tests.support.naive_games import NaiveGame
from tests.support.problems import box, thermostat

TOUR = {"start": "S", "visit": ["G", "H"], "safe": "S", "avoid": "W"}
LINE = {
    "G": [[0.3, 1.3]],
    "H": [[-0.7, -0.3]],
    "S": [[-2, 2]],
    "W": [[-0.9, -0.85]],
    "K": [[-0.75, 0.7]],
}
ROOM = {
    "states": ["x", "y", "z"],
    "period": 1,
    "dynamics": {"x": "u + 0.05*sin(y)", "y": "0.3*y - 0.03*x + w", "z": "0.11*x - z"},
    "inputs": {"u": [-0.61, 0.63], "w": [-0.62, 0.63]},
    "search": {"max_length": 2},
    "zones": {
        "G": {"x": [0.6, 3]},
        "H": {"x": [-3, -0.6]},
        "S": [[-3, 3], [-3, 3], [-1, 1]],
        "W": [[2.6, 3], [0, 3], [-1, 1]],
        "K": [[-2.5, 2.5], [-1.9, 1.9], [-1, 1]],
    },
}
PLANTS = {
    "line": (
        thermostat(
            dynamics={"x": "x + 2*u - 1 + d"}, zones=LINE, objective=TOUR, sensor_error={"x": 0.01}
        ),
        [150],
    ),
    "cart": (
        build_problem(
            CART
            | {"zones": CART["zones"] | {"K": [[-2.6, 2.4], [-1.6, 1.2]]}}
            | {"objective": TOUR, "search": {"max_length": 4}}
        ),
        [33, 27],
    ),
    "room": (build_problem(ROOM | {"objective": TOUR}), [21, 23, 2]),
}


def abstraction_of(name, is_timed=False, **changes):
    problem, shape = PLANTS[name]
    specification = replace(specify(problem), **changes)
    grid = even_grid(problem.zones["S"][0], shape)
    return Abstraction(problem, Plant(problem), specification, grid, 0, is_timed), specification


@functools.cache
def naive_game(name):
    abstraction, _ = abstraction_of(name)
    return NaiveGame(abstraction.grid, abstraction.arena)


def assert_same(found, expected, within):
    assert expected.any() and (within & ~expected).any(), "the case is too easy to show anything"
    assert np.array_equal(found, expected)


@pytest.fixture(params=PLANTS)
def name(request):
    return request.param


def test_safety(name):
    abstraction, _ = abstraction_of(name)
    found = FixedPoints(abstraction, abstraction.arena).invariant(abstraction.free)
    assert_same(found, naive_game(name).invariant(abstraction.free), abstraction.free)


def test_reach(name):
    abstraction, specification = abstraction_of(name, recurrent=False)
    naive, target = naive_game(name), abstraction.targets[0]
    (ranks,) = play(abstraction, specification).ranks
    assert_same(won_cells(ranks), naive.reach(target, abstraction.free), abstraction.free)
    assert np.array_equal(ranks == 0, target)
    for rank in set(ranks[won_cells(ranks) & ~target].tolist()):
        assert naive.pre(ranks < rank)[ranks == rank].all()


def test_where_time_counts_a_rank_is_the_least_number_of_periods():
    abstraction, specification = abstraction_of("line", is_timed=True, recurrent=False, within=9)
    winning, naive = play(abstraction, specification), naive_game("line")
    expected = naive.periods(abstraction.targets[0], abstraction.free)
    assert np.array_equal(np.where(won_cells(winning.ranks[0]), winning.ranks[0], np.inf), expected)
    assert_same(winning.cells, expected <= 9, np.isfinite(expected))


def test_reach_stops_once_the_wanted_cells_are_won(name):
    abstraction, _ = abstraction_of(name)
    game, target = FixedPoints(abstraction, abstraction.arena), abstraction.targets[0]
    whole = game.reach(target, abstraction.free)
    early = game.reach(target, abstraction.free, wanted=whole == 1)
    assert_same(won_cells(early), whole <= 1, won_cells(whole))


@pytest.mark.parametrize("count", [1, 2])
def test_recurrence(name, count):
    targets = specify(PLANTS[name][0]).targets[:count]
    abstraction, specification = abstraction_of(name, targets=targets)
    expected = naive_game(name).recur(abstraction.targets, abstraction.free)
    assert_same(play(abstraction, specification).cells, expected, abstraction.free)


def test_a_target_that_cannot_be_left_for_the_other_is_lost():
    first, second = specify(PLANTS["line"][0]).targets
    far = first._replace(region=(box(1.1, 2),))  # beyond 1 the state can only rise
    abstraction, specification = abstraction_of("line", targets=(far, second))
    assert all(target.any() for target in abstraction.targets)
    assert not play(abstraction, specification).cells.any()


def test_reach_and_stay(name):
    problem, _ = PLANTS[name]
    targets = specify(problem).targets[:1]
    abstraction, specification = abstraction_of(name, targets=targets, stay=problem.zones["K"])
    free = abstraction.free
    core = NaiveGame(abstraction.grid, abstraction.settled).recur(abstraction.targets, free)
    winning = play(abstraction, specification)
    assert_same(winning.cells, naive_game(name).reach(core, free), free)
    assert_same(winning.ranks[0] < winning.entry, core, winning.cells)


def test_the_game_of_centres_wins_more():
    abstraction, specification = abstraction_of("cart", recurrent=False)
    won = play(abstraction, specification).cells
    easier = play(abstraction.of_centres(), specification).cells
    assert easier[won].all() and easier.sum() > won.sum()
