import numpy as np
import pytest

from certify.model.specification import specify
from synth.floats.plant import Plant
from synth.solvers.game.extraction import Place
from synth.solvers.game.grid import slices
from synth.solvers.game.level import Level
from tests.support.games import cart, even_grid


@pytest.fixture(
    scope="module",
    params=[{"reach": "G"}, {"reach": "G", "start": "S"}, {"visit": "G"}, {"visit": ["G", "H"]}],
    ids=str,
)
def level(request):
    problem = cart(request.param)
    grid = even_grid(problem.zones["S"][0], [72, 48])
    level = Level(problem, Plant(problem), specify(problem), grid, 0)
    assert level.share > 0.5
    return level


def cells_in(level, spans):
    mask = np.zeros(level.grid.shape, bool)
    for span in spans:
        mask[slices(span)] = True
    return mask.ravel()


def regions_of(level):
    moves = level.extraction.moves
    regions = {place: cells_in(level, [move.box for move in own]) for place, own in moves.items()}
    if not level.specification.recurrent:
        regions[Place(0, 0)] = level.abstraction.targets[0]
    return regions


def test_what_is_won_of_the_start_is_covered_on_the_way_to_the_first_target(level):
    first = [region for place, region in regions_of(level).items() if place.target == 0]
    assert np.any(first, axis=0)[level.abstraction.start & level.winning.cells].all()


def test_each_post_lies_in_lower_stages_or_heads_for_the_next_target(level):
    regions, count = regions_of(level), len(level.specification.targets)
    for place, moves in level.extraction.moves.items():
        for move in moves:
            following = level.extraction.successors(place, move)
            held = np.any([regions[each] for each in following], axis=0)
            assert held[cells_in(level, [move.post])].all()
            if place.rank:
                assert all(f.target == place.target and f.rank < place.rank for f in following)
            else:
                assert {each.target for each in following} == {(place.target + 1) % count}


def test_a_stage_of_rank_0_lies_in_its_target_and_any_other_in_free_cells(level):
    for place, region in regions_of(level).items():
        allowed = level.abstraction.free if place.rank else level.abstraction.targets[place.target]
        assert allowed[region].all()


def test_a_box_lies_in_one_block_and_there_are_fewer_boxes_than_cells(level):
    moves = [move for own in level.extraction.moves.values() for move in own]
    blocks = np.array([move.box for move in moves]) >> level.abstraction.arena.axes["block_bits"]
    assert np.array_equal(blocks[:, 0], blocks[:, 1])
    assert level.extraction.size.cells == len(moves)
    assert len(moves) < cells_in(level, [move.box for move in moves]).sum()
