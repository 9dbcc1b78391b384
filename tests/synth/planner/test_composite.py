import pytest

from certify import ProblemError, build_problem
from certify.certificate.document import read_certificate
from synth import open_problem
from tests.support.closed_loop import assert_keeps_promise
from tests.support.problems import box, thermostat
from tests.support.synthesis import cells_of, solve, solve_example


@pytest.mark.parametrize("name", ["boost", "polynomial", "building", "ring-4", "ten-rooms"])
def test_the_case_studies_need_only_their_own_length_and_depth(name):
    problem, data = open_problem(name), solve_example(name)
    stages = read_certificate(data).stages
    assert [stage.name for stage in stages] == list(problem.objective.visit)
    for stage in stages:
        assert stage.region == problem.zones[stage.name]
        for cell in stage.cells:
            assert len(cell.pattern) <= problem.search.max_length
            for (low, high), (least, most) in zip(cell.box, stage.region[0], strict=True):
                assert ((low - least) / (most - least) * 2**problem.search.max_depth) % 1 == 0
                assert low < high
    assert_keeps_promise(data)


def test_the_doors_example_is_solved_across_its_kink():
    assert_keeps_promise(solve_example("doors"), runs=4)


def test_with_sensor_error_the_zones_region_shrinks_and_the_start_widens():
    data = solve(thermostat(sensor_error={"x": 0.02}))
    zone, entry = read_certificate(data).stages
    assert zone.region == (box(0.42, 0.58),)
    assert entry.region == (box(0.38, 0.42), box(0.58, 0.62))
    assert_keeps_promise(data)


def test_a_target_is_reached_only_where_it_is_safe_and_clear():
    zones = {"A": [[0.1, 0.2]], "G": [[0.5, "inf"]], "S": [[0, 0.9]], "B": [[0.8, 0.85]]}
    objective = {"start": "A", "reach": "G", "safe": "S", "avoid": "B"}
    assert_keeps_promise(solve(thermostat(zones=zones, objective=objective)))


def test_a_start_within_the_target_needs_no_cell():
    objective = {"start": "R", "reach": "S"}
    assert cells_of(solve(thermostat(objective=objective))) == []


def test_zones_may_be_unions_that_overlap():
    zones = {"R": [[[0.3, 0.5]], [[0.45, 0.55]], [[0.7, 0.8]]], "S": [[[0, 0.6]], [[0.6, 1]]]}
    assert_keeps_promise(solve(thermostat(zones=zones, sensor_error={"x": 0.005})))


def test_the_safe_zone_may_be_the_visited_zone_itself():
    assert_keeps_promise(solve(thermostat(objective={"visit": "R", "safe": "R"})))


def test_a_state_that_never_moves_may_fill_its_zones():
    problem = build_problem(
        {"states": ["x", "k"], "period": 0.1, "dynamics": {"x": "k*(u - x)", "k": "0"}}
        | {"inputs": {"u": [0, 1]}, "zones": {"R": [[0.4, 0.6], [0.9, 1.1]]}}
        | {"objective": {"visit": "R", "safe": "R"}}
    )
    assert_keeps_promise(solve(problem))


def test_stage_names_avoid_the_zones_labels():
    zones = {"start": [[0.1, 0.15]], "waypoint 1": [[0.7, 0.8]]}
    objective = {"start": "start", "visit": "waypoint 1"}
    stages = read_certificate(
        solve(thermostat(zones=zones, objective=objective), max_length=2)
    ).stages
    assert len({stage.name for stage in stages}) == len(stages) > 3


def test_an_unbounded_start_is_bad_input():
    with pytest.raises(ProblemError, match="start zone is unbounded"):
        solve(thermostat(zones={"R": [[0.4, "inf"]]}, objective={"visit": "R"}))
