import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from synth import open_problem
from synth.floats import compile_field
from synth.floats.plant import Plant
from tests.support.problems import thermostat


@pytest.mark.parametrize("name", ["boost", "polynomial", "building", "vehicle", "doors", "cart"])
def test_modes_batched_together_each_follow_their_own_field(name):
    problem = open_problem(name)
    plant = Plant(problem)
    box = problem.zones[problem.objective.start[0]][0]
    start = np.array([[float(low + 2 * high) / 3] for low, high in box])
    p, d = plant.parameters.mean(axis=0)[:, 0], plant.disturbances.mean(axis=0)[:, 0]
    together = plant.nominal(start)[-1, :, :, 0]
    apart = plant.nominal(start.repeat(plant.modes, axis=1), np.arange(plant.modes))[-1, :, 0]
    assert together == pytest.approx(apart, abs=1e-12)
    for number, mode in enumerate(problem.modes):
        f = compile_field(problem.vector_field(mode))
        span = (0, float(problem.period))
        end = solve_ivp(lambda _, x, f=f: f(x, p, d), span, start[:, 0], rtol=1e-9).y[:, -1]
        assert np.all(np.abs(together[:, number] - end) < 3e-3 * plant.scale[:, 0])


@pytest.mark.parametrize("field", ["1e6*(u - x) + d", "2000*(u - x) + 1e-9*x^2 + d"])
def test_stiff_modes_settle(field):
    ends = Plant(thermostat(dynamics={"x": field})).nominal(np.array([[0.5]]))[-1, 0, :, 0]
    assert ends == pytest.approx([1, 0], abs=1e-3)


def test_an_angle_is_recognised_by_its_period_unless_a_zone_bounds_it():
    assert Plant(open_problem("vehicle")).angles == [2]
    assert Plant(open_problem("pendulum")).angles == []


def test_the_scale_follows_the_units():
    zones = {"R": [[400, 600]], "S": [[200, 800]]}
    large = Plant(thermostat(dynamics={"x": "1000*u - x + d"}, zones=zones))
    assert math.isclose(large.scale[0, 0], 1000 * Plant(thermostat()).scale[0, 0])
