import numpy as np
import pytest

from synth.solvers.frames.course import resurveyed, survey
from synth.solvers.frames.design import Demands
from synth.solvers.frames.fitting import Loss, fit, tightest_state, tolerances
from synth.solvers.frames.ratios import variables_of
from synth.solvers.frames.route import Router
from synth.solvers.frames.sketch import sketch
from synth.solvers.frames.stride import Stride
from synth.tuning import frames as tuning
from tests.support.unstable import errand_for, wheel

LENGTH = 8


def course_of(problem, blocks):
    errand, draws = errand_for(problem), np.random.default_rng(0)
    stride = Stride(problem, errand.blend, blocks, errand.rest.input)
    stops = errand.timetable(errand.rest.state, LENGTH)
    route = Router(problem, stride, errand.rest.input).between(stops, None, LENGTH, draws)
    course = survey(errand.itinerary(route, errand.rest, 1, LENGTH), stride, errand.rooms)
    return errand, stride, course


def test_a_route_is_a_run_of_the_blend_from_the_start_to_the_equilibrium():
    errand, stride, course = course_of(wheel("30*sin(a)"), 3)
    states, inputs = course.itinerary[:2]
    assert pytest.approx(states[1:], abs=0.01) == stride.flow(states[:-1].T, inputs[:-1].T).T
    assert pytest.approx(states[[0, -1]]) == np.array([errand.start, errand.rest.state])


@pytest.mark.parametrize("blocks", [3, 6])  # one phase, and two
def test_the_gradient_is_that_of_the_loss(blocks):
    uncertain = {"parameters": {"g": [29, 31]}, "disturbances": {"d": [-0.1, 0.1]}}
    problem = wheel("g*sin(a) + w^2 + d", sensor_error={"a": 0.001}, **uncertain)
    errand, stride, course = course_of(problem, blocks)
    demands = Demands(100 * errand.start_radii, (8, 2, 1), 0.01)
    design = sketch(course, demands._replace(start=errand.start_radii), np.ones(3), stride.phases)
    design = design._replace(shapes=5 * design.shapes, gains=20 * design.gains)
    course = resurveyed(course, stride, design, demands, tolerances(course, demands, design))
    loss, places = Loss(course, demands, tuning.ROUNDS[0]), variables_of(design)
    step = 1e-7 * np.random.default_rng(0).normal(size=places.shape)

    charges = zip(*(loss.charges(design.changed(sign * step)) for sign in (0, 1, -1)), strict=True)
    for here, ahead, behind in charges:
        variables, _, gradients = here.terms()
        expected = (gradients[:, 0] * step.ravel()[variables]).sum()
        assert abs(expected) > 1e-9
        assert (ahead.loss - behind.loss) / 2 == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(("spin", "is_roomy"), [(150, True), (8, False)])
def test_the_strain_tells_whether_a_zone_has_room_and_which_state_lacks_it(spin, is_roomy):
    zones = {
        "tilted": {"a": [-0.02, 0.02], "w": [-0.05, 0.05], "spin": [-5, 5]},
        "upright": {"a": [-0.3, 0.3], "spin": [-spin, spin]},
        "limits": {"a": [-0.3, 0.3], "spin": [-400, 400]},
    }
    errand, stride, course = course_of(wheel(zones=zones), 2)
    demands = Demands(errand.start_radii, (16, 1, 1), tuning.FIRST_MARGIN)
    found = fit(course, demands, [sketch(course, demands, np.ones(3), 1)], stride)
    assert (found.strain < 0) == is_roomy
    assert tightest_state(found, demands) == (None if is_roomy else 2)
