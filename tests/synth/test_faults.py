"""Easy problems on which the search once failed. Each file's first line says how."""

from pathlib import Path

import pytest

from certify import build_problem, load_problem
from synth import synthesize
from tests.support.closed_loop import assert_keeps_promise
from tests.support.synthesis import PATIENT, cells_of, solve

FAULTS = Path(__file__).parent / "faults"
CASCADE = Path(__file__).parents[2] / "benchmarks" / "steep" / "cascade-from-empty.toml"


@pytest.mark.parametrize("maximal", [False, True])
@pytest.mark.parametrize("name", ["crash-leaky-tank", "level-at-zero", "obstacle-in-target"])
def test_one_period_from_the_whole_start_is_found(name, maximal):
    problem = load_problem(FAULTS / f"{name}.toml")
    result = synthesize(problem, maximal=maximal, jobs=1, time_limit=PATIENT)
    assert (result.share, result.cells) == (1, 1)
    assert_keeps_promise(result.data, runs=3)


def test_tanks_may_start_empty():
    assert cells_of(solve(load_problem(CASCADE)))


def test_a_level_that_fills_to_the_brim_is_held():
    problem = build_problem(
        {"states": ["x"], "period": 1, "disturbances": {"d": [0.5, 1]}, "modes": {"m": {}}}
        | {"dynamics": {"x": "d - x"}, "zones": {"R": [0, 1]}}
        | {"objective": {"visit": "R", "safe": "R"}}
    )
    assert len(cells_of(solve(problem))) == 1


@pytest.mark.parametrize(
    ("start", "target", "obstacle"),
    [
        pytest.param([[0, 1], [2, 2]], [[0.9, 2.1], [1, 3]], [[1.2, 1.5], [2.00001, 3]], id="near"),
        pytest.param([[0, 1], [2, 2]], [[0.9, 2.1], [2, 2]], [[1.2, 1.5], [2.01, 3]], id="flat"),
        pytest.param([[0, 1], [1, 2]], [[0.9, 2.1], [1, 3]], [[1.2, 1.5], [2.01, 3]], id="face"),
        pytest.param([[0, 1], [1, 1]], [[0.9, 2.1], [1, 3]], [[1.2, 1.5], [1.01, 3]], id="ledge"),
        pytest.param([[0, 0], [2, 2]], [[0.9, 2.1], [1, 3]], [[1.001, 1.5], [1, 3]], id="point"),
    ],
)
def test_a_post_may_come_near_an_obstacle_in_its_target(start, target, obstacle):
    problem = build_problem(
        {"states": ["x", "y"], "period": 1, "dynamics": {"x": "1", "y": "0"}, "modes": {"m": {}}}
        | {"zones": {"A": start, "B": target, "O": obstacle}}
        | {"objective": {"start": "A", "reach": "B", "avoid": "O"}}
    )
    assert len(cells_of(solve(problem))) == 1


def test_a_visited_region_comes_as_near_to_an_obstacle_as_it_must():
    problem = build_problem(
        {"states": ["x"], "period": 1, "dynamics": {"x": "0.9995 - x"}, "modes": {"m": {}}}
        | {"zones": {"A": [0.2, 0.3], "R": [0, 2], "O": [1, 2]}, "search": {"waypoints": False}}
        | {"objective": {"start": "A", "visit": "R", "avoid": "O"}}
    )
    assert_keeps_promise(solve(problem), runs=2)
