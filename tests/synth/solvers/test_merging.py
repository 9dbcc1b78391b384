from certify import build_problem
from synth.solvers.tiles import Tile
from tests.support.problems import box
from tests.support.synthesis import cells_of, solve


def test_cells_that_one_pattern_serves_are_merged():
    # Only the top tenth must go down. Bisection cuts the rest into three cells that all go up.
    problem = build_problem(
        {"states": ["x"], "period": 1, "dynamics": {"x": "u"}, "inputs": {"u": [0.1, -0.85]}}
        | {"zones": {"R": [[0, 1]]}, "objective": {"visit": "R"}, "search": {"max_length": 1}}
    )
    assert [cell.box for cell in cells_of(solve(problem))] == [box(0, 0.875), box(0.875, 1)]


def test_a_tile_is_cut_where_it_matters_within_its_depth():
    tile = Tile.whole(box(0, 1, 0, 1, 5, 5))
    assert tile.split([1, 2, 9], 3)[0] == Tile(box(0, 1, 0, 0.5, 5, 5), (0, 1, 0))
    assert tile._replace(cuts=(0, 3, 0)).split([1, 2, 9], 3)[0].cuts == (1, 3, 0)
    assert tile._replace(cuts=(3, 3, 0)).split([1, 2, 9], 3) == ()
