import itertools

import numpy as np
import pytest

from certify.sets.boxes import covers, everywhere, intersection, meets
from synth.solvers.law.trees import Examples, Grove

READINGS = np.random.default_rng(0).uniform(-1, 1, (3, 1500))
X, Y, _ = READINGS


def grow(examples, axes, splits):
    return Grove(len(examples), axes).fit(examples, splits)


def examples_of(wanted):
    return Examples(READINGS, 1.0 * (wanted[:, None] != np.arange(3)))


def error_rate(leaves, wanted):
    chosen = np.full(len(wanted), -1)
    for box, choice in leaves:
        low, high = np.array(box, float).T[:, :, None]
        chosen[((low <= READINGS) & (high >= READINGS)).all(axis=0)] = choice
    return (chosen != wanted).mean()


@pytest.mark.parametrize("splits", [0, 1, 6])
def test_the_leaves_tile_all_readings_and_never_read_another_axis(splits):
    losses = np.random.default_rng(splits).random((len(X), 3)) + READINGS.T
    (leaves,) = grow([Examples(READINGS, losses)], [0, 2], splits)
    boxes = [box for box, _ in leaves]
    assert covers(boxes, everywhere(3))
    assert {box[1] for box in boxes} == set(everywhere(1))
    for one, other in itertools.combinations(boxes, 2):
        assert not meets(one, other) or any(a == b for a, b in intersection(one, other))


def test_a_chessboard_is_found_although_no_single_cut_gains():
    wanted = 1 * ((X > 0) != (Y > 0))
    assert error_rate(*grow([examples_of(wanted)], [0, 1, 2], 1), wanted) < 0.03


def test_more_splits_follow_an_oblique_boundary_more_closely():
    wanted = 2 * (X + Y > 0.1)
    rates = [error_rate(*grow([examples_of(wanted)], [0, 1], n), wanted) for n in (0, 2, 8)]
    assert rates[0] > rates[1] > rates[2]


def test_a_tree_with_nothing_to_gain_or_no_examples_stays_one_leaf():
    none = Examples(READINGS[:, :0], np.zeros((0, 3)))
    oblique, constant = examples_of(1 * (X > Y)), examples_of(np.full(len(X), 2))
    trees = grow([constant, oblique, none], [0, 1], 4)
    assert trees[0] == [(everywhere(3), 2)]
    assert len(trees[1]) > len(trees[2]) == 1


def test_a_second_fit_keeps_the_cuts_of_the_first():
    grove, chessboard = Grove(1, [0, 1]), 1 * ((X > 0) != (Y > 0))
    grove.fit([examples_of(chessboard)], 1)
    assert error_rate(*grove.fit([examples_of(2 - chessboard)], 0), 2 - chessboard) < 0.03
