"""Plants with `sign`, against their solutions in closed form."""

import math

import numpy as np
import pytest

from certify import build_problem
from certify.certificate.model import Certificate
from synth.control.plant import ModelPlant
from synth.control.signals import Signal

CASES = {
    "stops and sticks": ({"x": "v", "v": "0.5 - sign(v)"}, [0, 0.25], 1, [1 / 16, 0]),
    "reverses": ({"x": "v", "v": "-3 - sign(v)"}, [0, 1], 1, [1 / 8 - 9 / 16, -1.5]),
    "breaks away": ({"t": "1", "v": "t - sign(v)"}, [0, 0], 2, [2, 0.5]),
    "slides on a line": ({"x": "v", "v": "-5*sign(x + v)"}, [1, -1], 1, [1 / math.e, -1 / math.e]),
    "slides round a circle": (
        {"x": "-y - x*sign(x^2 + y^2 - 1)", "y": "x - y*sign(x^2 + y^2 - 1)"},
        [2, 0],
        3,
        [math.cos(3), math.sin(3)],
    ),
    "sticks on two surfaces": (
        {"x": "0.3 - sign(x) + 0.5*sign(y)", "y": "-sign(y) - 0.2*sign(x)"},
        [0.1, 0.4],
        2,
        [0, 0],
    ),
    "one surface spelled twice": ({"v": "0.5 - sign(v) + sign(-2*v)"}, [1], 1, [0]),
    "a sign of a sign": ({"v": "0.2 - sign(sign(v) + 0.5)", "t": "1"}, [0.4, 0], 1, [0, 1]),
    "not affine in the sign": ({"v": "-sign(v)", "y": "sign(v)^2"}, [0.5, 0], 1, [0, 1]),
    "crosses and comes back": (
        {"t": "1", "y": "sign((t - 0.3)*(t - 0.7))"},
        [0, 0],
        1,
        [1, 0.2],
    ),
    "stiff": ({"z": "1e7*(v - z)", "v": "0.5 - sign(v)"}, [0, 0.25], 1, [0, 0]),
    "rests on a relay": ({"x": "v", "v": "0.2 - sign(x)"}, [0, 0], 1, [0, 0]),
    "rattles to rest": ({"x": "v", "v": "-sign(x) - 0.5*sign(v)"}, [1e-6, 0], 2, [0, 0]),
}


def follow(dynamics, start, end, disturbance=None):
    table = {"name": "case", "states": list(dynamics), "period": 1, "dynamics": dynamics}
    table |= {"modes": {"m": {}}, "disturbances": {"d": [-9, 9]} if disturbance else {}}
    certificate = Certificate(build_problem(table), ())
    plant = ModelPlant(certificate, {}, disturbance or Signal([0], [{}]))
    return plant(np.array(start, dtype=float), "m", 0, end)


@pytest.mark.parametrize(("dynamics", "start", "end", "exact"), CASES.values(), ids=CASES)
def test_the_solution_is_filippovs(dynamics, start, end, exact):
    assert follow(dynamics, start, end) == pytest.approx(exact, abs=2e-8)


def test_a_surface_may_move_with_a_disturbance():
    belt = {"v": "-2*sign(v - d)"}
    assert follow(belt, [0], 1, lambda t: [math.sin(t)]) == pytest.approx([math.sin(1)], abs=1e-6)
    assert follow(belt, [0], 1, lambda t: [5 * (t > 0.6)]) == pytest.approx([0.8], abs=1e-5)
