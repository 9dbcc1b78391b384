from types import SimpleNamespace

import numpy as np
import pytest

from synth.solvers.frames.cutting import best_cutting
from synth.solvers.frames.passage import Limits, Passage

PUSHES = np.linspace(-4, 4, 33)


def passage(slopes, margin=0.0, tube=None):
    """A pattern adds its push to the first axis. The second only shrinks."""

    def limits(values, rows):
        values = np.array(values, float).reshape(len(rows), len(PUSHES))
        rows = np.array(rows, float).reshape(-1, 1, 2).repeat(len(PUSHES), axis=1)
        return Limits(values, rows, np.zeros_like(values))

    posts = limits([PUSHES, 0 * PUSHES], [slopes, (0, 0.5)])
    tubes = limits([PUSHES / tube], [(0, 0)]) if tube else limits([], [])
    margins, patterns = np.array([margin, 0]), np.arange(len(PUSHES))
    return Passage(SimpleNamespace(work=0), patterns, margins, posts, tubes, np.zeros(2))


@pytest.mark.parametrize(("margin", "cells"), [(0, 3), (0.1, 4)])
def test_the_fewest_cells_bring_every_state_that_may_be_read_in_them_back(margin, cells):
    cutting = best_cutting(passage((2.6, 0), margin), (1,), (20, 2))
    ends = np.array([-1, *cutting.cuts[0], 1])
    faces = np.array([ends[:-1] - margin, ends[1:] + margin]).clip(-1, 1)
    posts = 2.6 * faces + PUSHES[cutting.patterns]
    assert len(cutting.patterns) == cells
    assert cutting.reach == pytest.approx([np.abs(posts).max(), 0.5])
    assert cutting.reach.max() <= cutting.level + 1e-9 <= 1


def test_another_axis_is_cut_where_it_alone_moves_a_post_too_far():
    cutting = best_cutting(passage((1, 1.5)), (1,), (20, 4))
    assert cutting.counts > (1,)
    assert cutting.level <= 1


def test_a_pattern_whose_tube_has_no_room_is_not_taken():
    assert 1.09 < best_cutting(passage((2.6, 0), tube=1.6), (1,), (20, 2)).level < 1.14
    assert best_cutting(passage((2.6, 0), tube=1), (1,), (20, 2)) is None
