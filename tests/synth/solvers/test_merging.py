from certify import build_problem
from synth.solvers.merging import merge_pairs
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


def test_merging_goes_on_until_no_pair_joins_and_asks_about_each_once():
    asked = []

    def join(pairs):
        asked.extend(pair.union for pair in pairs)
        return [union if union[0][1] <= 4 else None for _, _, union in pairs]

    merged = merge_pairs([box(n, n + 1) for n in range(6)], lambda each: each, join)
    assert sorted(merged) == [box(0, 4), box(4, 5), box(5, 6)]
    assert len(asked) == len(set(asked))
