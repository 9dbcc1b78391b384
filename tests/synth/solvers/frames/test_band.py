import numpy as np
import pytest

from synth.solvers.frames.band import Band


@pytest.mark.parametrize("last", [7, 6, 2, 0])  # a chain, one box that holds, a lasso, a loop
def test_a_step_is_that_of_the_dense_equations(last):
    successors, own = np.array([1, 2, 3, 4, 5, 6, last]), 3
    nodes, draws = max(7, last + 1), np.random.default_rng(last)
    places = np.arange(nodes * own).reshape(nodes, own)
    variables = np.hstack([places[:7], places[successors]])
    slopes, errors = draws.normal(size=(7, 5, 2 * own)), draws.normal(size=(7, 1, 5))
    band = Band(successors, nodes, own)
    band.add(variables, slopes.swapaxes(1, 2) @ slopes, errors @ slopes)

    dense = np.vstack(slopes @ np.eye(nodes * own)[variables])
    normal = dense.T @ dense + 0.5 * np.eye(nodes * own)
    assert band.step(0.5) == pytest.approx(np.linalg.solve(normal, -dense.T @ errors.ravel()))
