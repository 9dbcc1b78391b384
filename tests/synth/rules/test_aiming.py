import math

import numpy as np
import pytest
from hypothesis import given

from certify.reader.problem import build_problem
from certify.sets.boxes import holds
from certify.sets.index import ALL, BoxIndex
from synth.floats.plant import Plant
from synth.rules.aiming import box_around, guess_readings
from tests.support.lattice import BOXES, ZONES, points
from tests.support.problems import box


def test_the_guess_for_an_affine_plant_is_its_true_range():
    problem = build_problem(
        {"states": ["x"], "period": 1, "dynamics": {"x": "u + w"}, "inputs": {"u": [1, -3]}}
        | {"disturbances": {"w": [0, 0.25]}, "sensor_error": {"x": 0.5}}
        | {"zones": {"R": [[0, 10]]}, "objective": {"visit": "R"}}
    )
    guesses = guess_readings(Plant(problem), [0, 1], [box(0, 1), box(4, 6)], [1, 2])
    assert guesses == pytest.approx(np.array([[[0, 3.25]], [[1, 5.5]]]))


@given(ZONES, BOXES)
def test_a_box_is_found_just_where_the_zone_covers_the_guess(zone, guess):
    found = box_around(np.array(guess, dtype=float), BoxIndex(zone), ALL)
    assert (found is not None) == (points(guess) <= points(*zone))
    assert found is None or (holds(found, guess) and points(found) <= points(*zone))


def test_an_unbounded_zone_gives_a_bounded_box_and_a_blow_up_none():
    index = BoxIndex([box(0, "inf")])
    ((low, high),) = box_around(np.array([[1.0, 2.0]]), index, ALL)
    assert low == 0 and 2 < high < math.inf
    assert box_around(np.array([[1.0, math.nan]]), index, ALL) is None
