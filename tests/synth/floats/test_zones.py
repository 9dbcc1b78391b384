"""Against exact fractions, at points that doubles hold exactly."""

import itertools
from fractions import Fraction

import numpy as np
import pytest

from synth.floats.zones import Space
from tests.support.lattices import exact, lattice_of, random_boxes


@pytest.mark.parametrize("seed", range(5))
def test_a_zone_holds_the_points_with_a_shift_in_it_whose_wrapped_output_fits(seed):
    boxes = exact(random_boxes(np.random.default_rng(seed), 3, 3, 5, states=3))
    zone = [dict(zip("abs", map(list, box), strict=True)) for box in boxes]
    changes = {"periodic": {"a": [-1, 3]}, "definitions": {"s": "a - b"}}
    problem, _ = lattice_of({"Z": zone}, **changes)
    points = list(itertools.product([Fraction(n, 2) for n in range(-12, 12)], repeat=2))

    def holds(box, a, b):
        values = box[0][0] + (a - box[0][0]) % 4, b, (a + 1) % 4 - 1 - b
        return all(low <= value <= high for value, (low, high) in zip(values, box, strict=True))

    found = Space(problem).holds(problem.zones["Z"], np.array(points, float).T)
    assert found.tolist() == [any(holds(box, *point) for box in boxes) for point in points]


def test_depth_is_to_the_nearest_face_in_units_and_an_undefined_output_has_none():
    zones = {"Z": {"b": [0, 10], "root": [0, 3]}}
    problem, _ = lattice_of(zones, definitions={"root": "sqrt(a)"})
    points, units = np.array([[4.0, 4, 25, -1], [5, 1, 5, 5]]), np.array([1, 2, 1])
    assert Space(problem).depth(problem.zones["Z"], points, units).tolist() == [1, 0.5, -2, -np.inf]
