import numpy as np
import pytest

from synth.closure.setting import Setting
from synth.floats.plant import Plant
from tests.support.lattices import exact, lattice_of, random_boxes


@pytest.mark.parametrize("output", ["a - 2*b", "(a - 1)^2 + b^2", "3 - a^2 + b"])
def test_the_guessed_range_of_a_sum_of_squares_is_the_proved_one(output):
    problem, _ = lattice_of({"Z": {"r": [0, 1]}}, definitions={"r": output})
    setting = Setting(problem, Plant(problem))
    boxes = setting.lattice.units.outer(exact(random_boxes(np.random.default_rng(0), 40, 4, 5)))
    assert np.allclose(setting.guessed_ranges(0, boxes), setting.proved_ranges(0, boxes))
