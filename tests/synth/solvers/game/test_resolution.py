import itertools
from fractions import Fraction

import pytest

from certify.sets.boxes import covers
from synth.solvers.game import resolution
from tests.support.games import cart, grid_of
from tests.support.problems import box, thermostat

REACH = {"start": "A", "reach": "G"}


@pytest.mark.parametrize("level", [0, 1, 3])
def test_edges_are_exact_and_increase_and_keep_the_faces_of_the_target(level):
    problem = cart({"reach": "G"})
    grid = grid_of(problem, level)
    assert (grid.domain,) == problem.zones["S"]
    for edges, faces in zip(grid.edges, problem.zones["G"][0], strict=True):
        assert all(isinstance(edge, Fraction) for edge in edges)
        assert all(low < high for low, high in itertools.pairwise(edges))
        assert set(faces) <= set(edges)


def test_each_level_has_more_cells():
    sizes = [grid_of(cart({"reach": "G"}), level).size for level in range(4)]
    assert all(fewer < more for fewer, more in itertools.pairwise(sizes))


def test_an_edge_lies_just_clear_of_an_obstacle():
    edges = grid_of(cart({"reach": "G"})).edges[0]
    wall = Fraction("0.2")
    near, far = [edge for edge in edges if edge > wall][:2]
    assert near - wall < (far - near) / 4


def test_the_grid_is_of_readings():
    grid = grid_of(thermostat(sensor_error={"x": 0.013}))
    assert grid.domain == box(0.213, 0.787)
    assert set(box(0.413, 0.587)[0]) <= set(grid.edges[0])


def test_a_tiny_target_gets_several_cells():
    zones = {"A": [[0, 1]], "G": [[0.5, 0.50001]]}
    problem = thermostat(zones=zones, objective=REACH)
    assert grid_of(problem).within(problem.zones["G"]).sum() > 2


@pytest.mark.parametrize(
    ("safe", "target"),
    [
        (["-inf", "inf"], [0.7, "inf"]),
        (["-inf", "inf"], [0.7, 0.7]),
        (["-inf", "inf"], [0.7, 0.8]),
        ([-1e9, 1e9], [0.7, 0.8]),
    ],
)
def test_a_vast_safe_zone_is_cut_to_a_growing_domain_around_the_other_zones(safe, target):
    zones = {"A": [[0.1, 0.1]], "G": [target], "S": [safe]}
    problem = thermostat(zones=zones, objective=REACH | {"safe": "S"})
    first, later = (grid_of(problem, level).domain for level in (0, 3))
    assert covers([first], box(0.1, 0.75)) and covers([box(-1000, 1000)], first)
    assert covers([later], first) and later != first


def test_a_flat_safe_zone_has_no_grid():
    assert grid_of(thermostat(zones={"R": [[0.5, 0.5]], "S": [[0.5, 0.5]]})) is None


def test_a_limit_on_the_depth_ends_the_levels():
    problem = thermostat(search={"max_depth": 3})
    assert grid_of(problem).within(problem.zones["R"]).sum() <= 2**3
    assert grid_of(problem, 4) is None


def test_more_memory_allows_more_levels(monkeypatch):
    def count_levels(memory):
        monkeypatch.setattr(resolution, "spare_memory", lambda: memory)
        return next(n for n in itertools.count() if grid_of(cart({"reach": "G"}), n) is None)

    assert 0 == count_levels(1000) < count_levels(3e7) < count_levels(3e8)
