import numpy as np

from certify.sets.boxes import covers, holds
from synth.solvers.manoeuvres.cutting import cut_counts, grid
from tests.support.problems import box


def test_only_the_axes_that_overfill_the_goal_are_cut():
    assert cut_counts(np.array([[0.1, 0.0], [0.0, 3.5]]), 100) == [1, 5]


def test_there_are_no_counts_beyond_the_most_cells_or_for_a_lost_flow():
    assert cut_counts(np.diag([20.0, 20.0]), 100) is None
    assert cut_counts(np.full((2, 2), np.nan), 100) is None


def test_a_grid_covers_its_box_exactly_even_along_a_flat_axis():
    whole = box(-0.2, 0.2, 1, 1, 0, 1)
    cells = grid(whole, [7, 1, 3])
    assert len(cells) == 21 and covers(cells, whole)
    assert all(holds(whole, cell) for cell in cells)
