import math

import numpy as np
import pytest

from certify import build_problem
from synth.floats.area import corners
from synth.floats.plant import Plant
from synth.floats.sets import Estimator
from tests.support.problems import box


def estimate(dynamics, start, periods, period=0.1, **tables):
    states = list(dynamics)
    problem = build_problem(
        {"states": states, "period": period, "dynamics": dynamics, "modes": {"only": {}}}
        | {"zones": {"R": [[-1, 1]] * len(states)}, "objective": {"visit": "R"}}
        | tables
    )
    plant = Plant(problem)
    estimator = Estimator(plant, corners([start], len(states)))
    sets = estimator.start
    for _ in range(periods):
        sets = estimator.advance(sets).sets
    return (np.concatenate([sets.low, sets.high], axis=1) * plant.scale).ravel()


def test_a_rotating_box_does_not_wrap():
    ends = estimate({"x": "-y", "y": "x"}, box(0.9, 1.1, -0.2, 0.2), 50, period=math.pi / 20)
    assert ends == pytest.approx([-0.2, 0.2, 0.9, 1.1], abs=1e-9)


def test_a_disturbance_that_varies_does_not_cancel_over_a_turn():
    noise = {"disturbances": {"a": [-0.01, 0.01], "b": [-0.01, 0.01]}}
    ends = estimate({"x": "y + a", "y": "b - x"}, box(1, 1, 0, 0), 40, math.pi / 20, **noise)
    assert 0.08 <= ends[3] <= 0.115  # the exact hull has 0.08


def test_a_parameter_keeps_its_value():
    fixed = {"parameters": {"p": [-1, 1]}}
    ends = estimate({"s": "1", "x": "s*p"}, box(-1, -1, 0, 0), 20, **fixed)
    assert ends[2:] == pytest.approx([0, 0], abs=1e-9)


def test_the_sensor_error_widens_the_start():
    ends = estimate({"x": "-x"}, box(1, 2), 10, sensor_error={"x": 0.5})
    assert ends == pytest.approx([0.5 / math.e, 2.5 / math.e])


def test_many_states_need_few_points_and_leave_room_for_the_curvature():
    dynamics = {f"x{i}": f"-x{i}^2" for i in range(40)}
    low, middle, high = (x / (1 + x) for x in (0.5, 0.75, 1))
    room = 1.5 * (middle - (low + high) / 2)
    ends = estimate(dynamics, box(*[0.5, 1] * 40), 10)
    assert ends == pytest.approx([low - room, high + room] * 40, abs=1e-4)


@pytest.mark.parametrize("product", ["a*b", "a*c", "b*c", "a*b - b*c"])
def test_a_product_of_states_is_seen_though_each_alone_does_nothing(product):
    dynamics = {"a": "0", "b": "0", "c": "0", "x": f"{product} + 0*a*b*c"}
    low, high = estimate(dynamics, box(-1, 1, -1, 1, -1, 1, 0, 0), 10)[-2:]
    reach = product.count("*")
    assert low <= -reach and reach <= high <= 3 * reach


def test_only_what_acts_nonlinearly_is_bent():
    problem = build_problem(
        {"states": ["x", "y", "t"], "period": 0.1, "inputs": {"u": [-1, 1]}}
        | {"parameters": {"wind": [0, 1], "speed": [1, 2]}}
        | {"dynamics": {"x": "speed*cos(t) + wind", "y": "x", "t": "u"}}
        | {"zones": {"R": [[-1, 1]] * 3}, "objective": {"visit": "R"}}
    )
    assert Plant(problem).bent == [2, 4]
