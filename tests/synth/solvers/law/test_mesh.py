import numpy as np
import pytest

from synth.solvers.law.mesh import Mesh, graded_mesh


def uneven(chance, is_periodic):
    inner = [np.sort(chance.random(2 + axis)) for axis in range(len(is_periodic))]
    return Mesh([np.array([0, *each, 1]) for each in inner], is_periodic)


@pytest.mark.parametrize("states", [1, 2, 4])
def test_an_affine_function_is_interpolated_exactly_and_held_beyond_the_rim(states):
    chance = np.random.default_rng(states)
    mesh, slopes = uneven(chance, [False] * states), chance.normal(size=states)
    points = np.hstack([chance.uniform(-0.2, 1.2, (states, 200)), mesh.points])
    _, weights = mesh.interpolation(points)
    assert (weights >= 0).all()
    assert np.allclose(weights.sum(axis=1), 1)
    assert np.allclose(mesh.at(slopes @ mesh.points, points), slopes @ points.clip(0, 1))
    assert (mesh.holds(points) == (points == points.clip(0, 1)).all(axis=0)).all()


@pytest.mark.parametrize("axis", [0, 1, 2])
def test_values_are_kept_at_the_points_and_agree_across_a_seam(axis):
    chance = np.random.default_rng(axis)
    mesh = uneven(chance, [each == axis for each in range(3)])
    values, first = chance.random(mesh.size), chance.random((3, 50))
    last = first.copy()
    first[axis], last[axis] = 0, 1 - 1e-13
    assert np.allclose(mesh.at(values, mesh.points), values)
    assert np.allclose(mesh.at(values, first), mesh.at(values, last))
    assert mesh.holds(mesh.near(np.arange(mesh.size), chance)).all()


def test_a_graded_mesh_spans_its_bounds_and_is_finest_at_the_target():
    bounds, busy = np.array([[-50.0, -1], [50, 1]]), np.array([[-5.0, -1], [5, 1]])
    target = np.array([[1.0, -1], [1.2, 1]])[:, :, None]
    mesh = graded_mesh(bounds, busy, np.ones(2), target, [False, True], 2000)
    ticks, widths = mesh.ticks[0], np.diff(mesh.ticks[0])
    assert np.allclose(mesh.bounds[:, :, 0], bounds)
    assert 1000 < mesh.size < 4000
    at_target, in_busy, beyond = widths[ticks.searchsorted([1.1, -4, -40]) - 1]
    assert 0 < at_target < in_busy < beyond
