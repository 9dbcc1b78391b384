"""The models, against runs by an accurate integrator."""

import numpy as np
import pytest

from certify import build_problem
from synth.floats.plant import Plant
from synth.solvers.game.arena import GAIN, REMAINDER, SHIFT
from synth.solvers.game.linearisation import Stencil, instants_of
from tests.support.true_runs import runs, starts

PERIOD, PERIODS = 0.125, 4
BOX = [(0.4, 0.6), (-0.3, -0.1)]


def models_of(dynamics, **tables):
    problem = build_problem(
        {"states": list(dynamics), "period": PERIOD, "dynamics": dynamics, "modes": {"only": {}}}
        | {"zones": {"R": [[-1, 1], [-1, 1]]}, "objective": {"visit": "R"}}
        | tables
    )
    plant = Plant(problem)
    models, _ = Stencil(plant).models(np.array(BOX).T[:, :, None], np.zeros((1, 2), int), PERIODS)
    return models[0], np.array(instants_of(plant, PERIODS)) * PERIOD / plant.samples


@pytest.mark.parametrize(
    ("dynamics", "table"),
    [
        ({"x": "y", "y": "1 - x"}, None),
        ({"x": "y", "y": "-3*sin(x)"}, None),
        ({"x": "x*y", "y": "1 - x^2"}, None),
        ({"x": "y", "y": "d - sin(x)"}, "disturbances"),
        ({"x": "y + d", "y": "-x"}, "parameters"),
        ({"x": "y", "y": "-(1 + d)*x"}, "parameters"),
        ({"x": "y", "y": "-(1 + d)*x"}, "disturbances"),
    ],
)
def test_a_model_holds_accurate_runs_and_little_more(dynamics, table):
    noise = {"d": [-0.1, 0.1]} if table else {}
    models, times = models_of(dynamics, **{table: noise} if table else {})
    centre = np.mean(BOX, axis=1, keepdims=True)
    for model, time in zip(models, times, strict=True):
        switch = 0.5 if table == "disturbances" else 1 - 1e-9
        origin, states = runs(dynamics, starts(BOX), time, noise, switch, samples=2)
        predicted = centre + model[:, SHIFT, None] + model[:, GAIN:] @ (origin - centre)
        errors = np.abs(states[-1] - predicted).max(axis=1)
        assert (errors <= model[:, REMAINDER]).all()
    assert (model[:, REMAINDER] < 6 * errors + 0.005).all()


def test_a_flow_that_leaves_a_functions_domain_is_lost_from_then_on():
    models, times = models_of({"x": "-1.5", "y": "log(x)"})  # x is 0 at t = 0.27
    assert np.isfinite(models[times < 0.2]).all()
    assert np.isnan(models[times > 0.3]).all() and times[-1] > 0.3


@pytest.mark.parametrize("periods", [1, 2, 8, 64])
def test_the_end_of_each_action_is_an_instant(periods):
    problem = build_problem(
        {"states": ["x"], "period": 1, "dynamics": {"x": "-x"}, "modes": {"only": {}}}
        | {"zones": {"R": [[-1, 1]]}, "objective": {"visit": "R"}}
    )
    plant = Plant(problem)
    instants = instants_of(plant, periods)
    assert instants == sorted(set(instants)) and instants[-1] == periods * plant.samples
    assert {plant.samples << bits for bits in range(periods.bit_length())} <= set(instants)
