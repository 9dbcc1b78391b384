import numpy as np
import pytest

from certify.proof.places import Places
from synth.solvers.frames.course import survey
from synth.solvers.frames.itinerary import Itinerary
from synth.solvers.frames.ratios import Demands, Design, score
from synth.solvers.frames.route import Router
from synth.solvers.frames.sketch import sketch
from synth.solvers.frames.stride import Stride
from tests.support.unstable import errand_for, wheel


def test_a_route_is_a_run_of_the_blend_and_the_gradient_along_it_is_that_of_the_loss():
    problem = wheel(
        "g*sin(a) + w^2 + d",
        parameters={"g": [29, 31]},
        disturbances={"d": [-0.1, 0.1]},
        sensor_error={"a": 0.001},
    )
    errand, draws = errand_for(problem), np.random.default_rng(0)
    stride = Stride(problem, errand.blend, 3, errand.rest.input)
    stops = {0: errand.start, 12: errand.rest.state}
    states, inputs = Router(problem, stride, errand.rest.input).between(stops, None, 12, draws)
    assert pytest.approx(states[1:], abs=0.01) == stride.flow(states[:-1].T, inputs.T).T

    looped = np.array([*range(1, 13), 12])
    inputs = np.vstack([inputs, errand.rest.input])
    itinerary = Itinerary(states, inputs, looped, (None,) * 13, (None,) * 13)
    course = survey(itinerary, stride, Places(problem))
    demands = Demands(10 * errand.start_radii, 8, 0.01)  # so wide that every kind of ratio fails
    design = sketch(course, demands, np.ones(3))
    design = design._replace(shapes=design.shapes / 2)
    step = Design(*(1e-7 * each * draws.normal(size=each.shape) for each in design))

    def loss(sign):
        moved = Design(*(each + sign * own for each, own in zip(design, step, strict=True)))
        return score(course, demands, moved, 0.01).loss

    gradient = score(course, demands, design, 0.01).gradient
    expected = sum((slope * own).sum() for slope, own in zip(gradient, step, strict=True))
    assert expected != 0
    assert (loss(1) - loss(-1)) / 2 == pytest.approx(expected, rel=1e-4)
