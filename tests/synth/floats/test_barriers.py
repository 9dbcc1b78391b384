import math

import numpy as np
import pytest

from synth import open_problem
from synth.floats.area import corners
from synth.floats.plant import Plant
from synth.floats.sets import Estimator
from tests.support.problems import box, thermostat


def tank(field="u + d - x"):
    zones = {"R": [[0.4, 0.6]], "S": [[0, 1.2]]}
    return Plant(thermostat(dynamics={"x": field}, disturbances={"d": [0, 0.5]}, zones=zones))


@pytest.mark.parametrize("field", ["u + d - x", "u + d - sqrt(x)"])
def test_a_face_is_a_barrier_only_if_no_disturbance_crosses_it(field):
    plant = tank(field)
    assert plant.floors.tolist() == [[0, 0]]
    assert plant.ceilings.tolist() == [[math.inf, 1.2]]


def test_a_face_that_the_least_parameter_crosses_is_none():
    problem = thermostat(dynamics={"x": "p + u - x"}, parameters={"p": [0.19, 0.9]})
    assert Plant(problem).floors.tolist() == [[0.2, -math.inf]]


def test_a_heading_that_no_zone_bounds_may_point_anywhere():
    floors, ceilings = Plant(open_problem("vehicle")).barriers
    assert np.isinf(floors).all() and np.isinf(ceilings).all()


def test_a_night_that_crosses_midnight_sets_no_floor_to_the_hour():
    problem = thermostat(
        states=["x", "hour"],
        periodic={"hour": [0, 24]},
        dynamics={"x": "u - x + d", "hour": "1"},
        zones={"R": {"x": [0.4, 0.6]}, "S": [{"hour": [5, 23]}, {"x": [0, 1], "hour": [22, 30]}]},
    )
    assert np.isinf(Plant(problem).floors[1]).all()


def test_an_estimate_is_cut_only_if_it_starts_within_the_barrier():
    plant = tank()
    estimator = Estimator(plant, corners([box(0, 1), box(-0.5, 1)], 1))
    low = estimator.advance(estimator.start, np.array([1, 1])).sets.low * plant.scale
    assert low[0, 0] == 0 and low[0, 1] < -0.45
