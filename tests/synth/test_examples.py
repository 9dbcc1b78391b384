import pytest

from tests.support.synthesis import cells_of, solve_example

CELLS = {
    "boost": 5,
    "polynomial": 6,
    "building": 16,
    "vehicle": 41,
    "ring-4": 2,
    "ten-rooms": 1,
    "doors": 4,
}


@pytest.mark.parametrize("name", CELLS)
def test_the_quick_examples_keep_their_small_certificates(name):
    # Another processor may guess differently, so each count has a quarter to spare.
    assert 0 < len(cells_of(solve_example(name))) <= 1.25 * CELLS[name]
