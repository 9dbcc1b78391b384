import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from certify import build_problem
from certify.certificate.document import read_certificate
from certify.sets.boxes import covers
from synth import NotFoundError, open_problem, simulate
from synth.control.controller import Controller
from tests.support.closed_loop import assert_keeps_promise
from tests.support.examples import examples, long_run
from tests.support.games import few_levels
from tests.support.synthesis import cells_of, solve, solve_example, without_laws


@pytest.mark.parametrize(
    "name", ["vehicle", pytest.param("vehicle-disturbed", marks=long_run), "ferry", "crane"]
)
def test_long_routes_keep_their_promise_within_the_files_length(name):
    data = solve_example(name)
    assert len(read_certificate(data).stages) > 10
    limit = {"ferry": 12, "crane": 6}.get(name, 10)
    assert max(len(cell.pattern) for cell in cells_of(data)) <= limit
    assert_keeps_promise(data, runs=4)


def test_the_ferrys_crossing_takes_over_a_hundred_periods():
    run = simulate(Controller.from_verified(solve_example("ferry")), [1, 3], 200)
    assert 100 < run.times[(run.states[:, 0] >= 10.5).argmax()] / 0.1 < 200


@long_run
@without_laws()
def test_the_pendulum_swings_both_ways_before_it_stays_up():
    data = solve(open_problem("pendulum"))
    assert_keeps_promise(data, runs=3)
    angles = simulate(Controller.from_verified(data), [0, 0], 500).states[:, 0]
    assert angles.min() < -1
    assert abs(angles[-1] - 3.14) < 0.5


@without_laws()
def test_a_visited_zone_that_cannot_be_held_whole_gets_a_smaller_region():
    data = solve(open_problem("cart"))
    certificate = read_certificate(data)
    (region,) = (stage.region for stage in certificate.stages if stage.name == "bay")
    zone = certificate.problem.zones["bay"]
    assert all(covers(zone, box) for box in region) and not covers(region, zone[0])
    assert_keeps_promise(data, runs=4)


def test_a_disturbance_that_only_feedback_can_hold_is_not_called_hopeless():
    # Open loop, the disturbance alone leaves the safe zone within the length.
    problem = build_problem(
        {"states": ["x", "y"], "period": 0.1, "dynamics": {"x": "1", "y": "4*y + u + d"}}
        | {"inputs": {"u": [-1, 0, 1]}, "disturbances": {"d": [-0.1, 0.1]}}
        | {"zones": {"A": [[0, 0.1], [-0.02, 0.02]], "G": [[4, 5], [-0.2, 0.2]]}
           | {"S": [[-1, 6], [-0.3, 0.3]]}}
        | {"objective": {"start": "A", "reach": "G", "safe": "S"}}
    )  # fmt: skip
    assert_keeps_promise(solve(problem), runs=4)


def test_a_visited_zone_may_leave_a_state_unbounded():
    problem = build_problem(
        {"states": ["x", "v"], "period": 0.2, "dynamics": {"x": "v", "v": "u - v"}}
        | {"inputs": {"u": [-1, 1]}}
        | {"zones": {"A": [[0, 0.2], [0, 0]], "L": {"x": [-3, -2]}, "R": {"x": [2, 3]}}}
        | {"objective": {"start": "A", "visit": ["L", "R"]}}
    )
    assert_keeps_promise(solve(problem), runs=3)


def test_a_disturbed_mass_of_four_states_is_steered_round_a_wall():
    problem = build_problem(
        {"states": ["x", "y", "u", "v"], "period": 0.25}
        | {"dynamics": {"x": "u", "y": "v", "u": "a + d", "v": "b"}}
        | {"inputs": {"a": [-1, 0, 1], "b": [-1, 0, 1]}, "disturbances": {"d": [-0.02, 0.02]}}
        | {"zones": {"A": [[0.8, 1.2], [0.8, 1.2], [-0.05, 0.05], [-0.05, 0.05]]}
           | {"G": [[4.5, 6], [0.5, 2], [-0.6, 0.6], [-0.6, 0.6]]}
           | {"W": {"x": [3, 3.5], "y": [0, 3]}, "S": [[0, 7], [0, 6], [-2, 2], [-2, 2]]}}
        | {"objective": {"start": "A", "reach": "G", "safe": "S", "avoid": "W"}}
        | {"search": {"max_length": 16}}
    )  # fmt: skip
    assert_keeps_promise(solve(problem), runs=3)


@st.composite
def mazes(draw):
    """Two walls across a room, each with a door."""
    walls = []
    for x in (2, 4):
        door, width = draw(st.integers(0, 3)), draw(st.sampled_from([0, 1.0, 1.5]))
        walls += [[[x, x + 0.2], [-1, door]], [[x, x + 0.2], [door + width, 6]]]
    start, goal = draw(st.floats(0.3, 4)), draw(st.floats(0.3, 4))
    push, error = draw(st.sampled_from([0, 0.05])), draw(st.sampled_from([0, 0.02]))
    objective = draw(st.sampled_from([{"reach": "G"}, {"visit": "G"}, {"visit": ["A", "G"]}]))
    start, goal = round(start, 1), round(goal, 1)
    problem = build_problem(
        {"states": ["x", "y"], "period": 0.25, "dynamics": {"x": "u + d", "y": "w + 0.1*sin(x)"}}
        | {"inputs": {"u": [-1, 0, 1], "w": [-1, 0, 1]}, "disturbances": {"d": [-push, push]}}
        | {"sensor_error": {"x": error, "y": error}, "search": {"max_length": 6}}
        | {"zones": {"A": [[0.5, 1], [start, start + 0.5]], "G": [[5, 5.7], [goal, goal + 0.7]]}
           | {"S": [[0, 6], [0, 5]], "W": walls}}
        | {"objective": {"start": "A", "safe": "S", "avoid": "W"} | objective}
    )  # fmt: skip
    return problem, all(low[1][1] < high[1][0] for low, high in (walls[:2], walls[2:]))


@settings(max_examples=examples(6))
@given(mazes())
def test_a_random_maze_is_solved_if_its_doors_are_open_and_no_run_contradicts_it(maze):
    problem, is_open = maze
    if is_open:
        assert_keeps_promise(solve(problem), runs=3)
    else:
        with few_levels(1, diagnosed=0), pytest.raises(NotFoundError):
            solve(problem, time_limit=1)
