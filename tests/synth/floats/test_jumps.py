"""Steps in floats across a `sign`, against exact solutions."""

import numpy as np
import pytest

from synth.floats.modes import group_modes
from synth.floats.plant import Plant
from tests.support.plants import plant

MASS = {"x": "v", "v": "0.5 - sign(v)"}


@pytest.mark.parametrize(
    ("dynamics", "start", "end"),
    [
        (MASS, [0, 0.4], [0.16, 0]),
        (MASS, [1, 0], [1, 0]),
        ({"x": "2 + sign(x)"}, [-0.3], [5.1]),
        ({"a": "1 - sign(a - b)", "b": "sign(a - b)"}, [0.9, 0], [1.45, 1.45]),
        ({"x": "-sign(x)", "y": "-sign(y - 1)"}, [0.3, 0.1], [0, 1]),
    ],
)
def test_eight_single_steps_end_at_the_exact_solution(dynamics, start, end):
    (group,) = group_modes(plant(2, dynamics))
    nothing = np.zeros((0, 1))
    flow = group.flow(np.array(start, float)[None, :, None], nothing, nothing, 8, None)
    assert flow[0, -1, :, 0, 0] == pytest.approx(end, abs=1e-9)


def test_a_plant_that_sticks_needs_few_steps():
    tables = {"zones": {"R": {"x": [0, 1], "v": [-0.1, 0.1]}}, "objective": {"visit": ["R"]}}
    assert Plant(plant(0.25, MASS, **tables)).groups[0].steps == 1
