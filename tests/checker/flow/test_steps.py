"""One step against accurate runs: long steps, low orders and few bits, so that errors show."""

import json
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from flint import arb, ctx
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from checker.flow.affine import AffineMap
from checker.flow.balls import vector
from checker.flow.chain import Flow
from checker.flow.expansion import Expansion
from checker.flow.taylor import SmallGuessError
from tests.support.bang_bang import furthest
from tests.support.flows import (
    PLAIN,
    expanded,
    field,
    first_step,
    float_box,
    floats,
    held,
    proved,
    stepped,
)
from tests.support.numbers import exact, number
from tests.support.true_runs import expressions, runs, starts

D = {"d": (-0.5, 1.0)}
# The dynamics, the box, the step and the disturbances. All numbers are exact in binary.
CASES = {
    "truncation": ({"x": "y", "y": "sin(x) - 0.5"}, [(1, 1), (1, 1)], 0.5, {}),
    "growth": ({"x": "x^2"}, [(0.5, 0.5)], 0.5, {}),
    "square": ({"x": "0", "y": "x^2"}, [(-1, 1), (0, 0)], 0.5, {}),
    "concave": ({"x": "0", "y": "-x^2"}, [(-1, 1), (0, 0)], 0.5, {}),
    "cube": ({"x": "0", "y": "x^3"}, [(-1, 1), (0, 0)], 0.5, {}),
    "product": ({"x": "0", "y": "0", "z": "x*y"}, [(-1, 1), (-2, 2), (0, 0)], 0.5, {}),
    "fed square": ({"x": "0", "y": "x^2", "z": "y"}, [(-1, 1), (0, 0), (0, 0)], 0.5, {}),
    "varying gain": ({"s": "1", "x": "s^2*x"}, [(0.25, 0.25), (-1, 1)], 0.5, {}),
    "arc": ({"s": "1", "x": "s + 0*s^2"}, [(-0.25, -0.25), (0, 0)], 0.5, {}),
    "cubic arc": ({"s": "1", "x": "s^2 - 1/12"}, [(0, 0), (0, 0)], 0.5, {}),
    "arc of a set": ({"s": "1", "p": "0", "x": "s*p"}, [(-0.25, -0.25), (-1, 1), (0, 0)], 0.5, {}),
    "van der pol": ({"x": "y", "y": "(1 - x^2)*y - x"}, [(1.25, 1.5), (2.25, 2.5)], 0.125, {}),
    "abs": ({"x": "0", "y": "abs(x)"}, [(-1, 0.5), (0, 0)], 0.5, {}),
    "entering a kink": ({"x": "1", "y": "max(x, 0)"}, [(-0.25, -0.125), (0, 0)], 0.5, {}),
    "leaving a kink": ({"x": "-1", "y": "min(0.125, x)^2"}, [(0.25, 0.375), (0, 0)], 0.5, {}),
    "curved kink": ({"x": "1", "y": "exp(abs(x))"}, [(-0.25, 0.125), (0, 0)], 0.25, {}),
    "receding kink": ({"x": "-1", "y": "max(x, 0)^3"}, [(-0.25, 0.25), (0, 0)], 0.25, {}),
    "two kinks": (
        {"x": "1", "y": "1", "z": "max(x, 0)*max(y, 0)"},
        [(-0.0625, -0.0625), (-0.0625, -0.0625), (0, 0)],
        0.5,
        {},
    ),
    "turning path": (
        {"s": "1", "x": "s", "y": "x^3"},
        [(-0.25, -0.25), (0, 0.25), (0, 0)],
        0.5,
        {},
    ),
    "switching": ({"s": "1", "x": "s*d"}, [(-0.25, -0.25), (0, 0)], 0.5, D),
    "disturbed gain": ({"x": "d*x"}, [(1, 1.125)], 0.25, D),
    "disturbed square": ({"x": "d", "y": "x^2"}, [(0, 0), (0, 0)], 0.5, D),
    "inside a function": ({"x": "exp(x + d)"}, [(-1, -1)], 0.125, D),
    "shared": ({"x": "d + y/4 + x^2/64", "y": "d - x/4"}, [(0, 0), (0, 0)], 0.5, D),
    "affine arc": ({"x": "-y", "y": "x + 1"}, [(1, 1.125), (-0.5, -0.5)], 0.5, {}),
    "affine cubic": ({"a": "b", "b": "c", "c": "6"}, [(0, 0), (-0.25, -0.25), (0, 0)], 0.5, {}),
    "affine stiff": ({"x": "40*(y - x)", "y": "-y"}, [(0, 0.125), (1, 1.125)], 0.5, D),
    "affine growth": ({"x": "2*x + d"}, [(0, 0)], 0.5, D),
    "affine decay": ({"x": "-2*x - 3*d"}, [(0, 0)], 0.5, D),
    "affine opposed": ({"x": "d - e"}, [(0, 0)], 0.5, D | {"e": D["d"]}),
    "affine coupling": ({"x": "-y", "y": "d^3"}, [(0, 0), (0, 0)], 0.5, D),
    "affine shared": ({"x": "d + y/4", "y": "d - x/4"}, [(0, 0), (0, 0)], 0.5, D),
    "affine shared growth": ({"x": "d + x/4", "y": "d"}, [(0, 0), (0, 0)], 0.5, D),
}

CURVED = {
    "a sigmoid": ({"x": "0.5 - 1/(1 + exp(-40*x)) + d/8"}, [(-0.5, 0.25)], 0.25, D),
    "friction": ({"p": "v", "v": "d - v/sqrt(v^2 + 1/1024)"}, [(0, 0), (-0.25, 0.5)], 0.25, D),
    "edges": ({"x": "1", "y": "sqrt(abs(x)) + asin(min(1, 1 + x))"}, [(-0.25, 0), (0, 0)], 0.5, {}),
}
ALL = CASES | CURVED
DISTURBED = [name for name, case in ALL.items() if case[3]]
BLUR = 1e-8  # the accuracy of the runs


def step(name, precision=64, order=4, kept=range(9), slope=0.25):
    dynamics, box, length, disturbances = ALL[name]
    ctx.prec, ctx.cap = precision, order + 1
    own = field(dynamics, name in CURVED, disturbances=disturbances)
    return stepped(Flow(exact(*box), PLAIN), own, length, kept, slope)


def offsets(flow, point):
    return flow.offsets(exact(*zip(point, point, strict=True)))


def assert_ends_within(flow, point, ends, directions):
    """The runs from a point end where its own δ and the noise allow. `ends` is by state and run."""
    end = flow.reduced(range(99)).set
    own = end.centre + end.axes * offsets(flow, point)
    reach = abs(directions @ floats(end.noise)).sum(axis=1, keepdims=True)
    reach += abs(directions) @ floats(own, arb.rad)
    assert np.all(abs(directions @ (ends - floats(own))) <= reach + BLUR)


def assert_holds(flow, origin, states):
    """`states` is by time, state and run, and its times are evenly spread over the step."""
    sweep, size = float_box(flow.last.sweep), len(origin)
    assert np.all((sweep[:, :1] - BLUR <= states) & (states <= sweep[:, 1:] + BLUR))
    directions = np.vstack([np.eye(size), np.random.default_rng(0).normal(size=(100, size))])
    t = np.linspace(0, 1, len(states))[:, None, None]
    weights = [(1 - t) ** 2, 2 * t * (1 - t), t**2]
    for point in np.unique(origin, axis=1).T:
        own = states[:, :, (point == origin.T).all(axis=1)]
        assert_ends_within(flow, point, own[-1], directions)
        # The corners hold a run time by time, which says more than their hull does.
        corners = [corner.at(offsets(flow, point)) for corner in flow.last.corners]
        middle, radius = (
            sum(
                weight * floats(corner, part)
                for weight, corner in zip(weights, corners, strict=True)
            )
            for part in (arb.mid, arb.rad)
        )
        assert np.all(abs(own - middle) <= radius + BLUR)


@cache
def true_runs(name):
    dynamics, box, length, disturbances = ALL[name]
    return runs(dynamics, starts(box, 2), length, disturbances)


@pytest.mark.parametrize("name", ALL)
def test_a_step_holds_every_run(name):
    for precision, order, kept, slope in [(64, 1, (), 0), (64, 2, [0], -0.5), (64, 4, [0, 1], 1)]:
        assert_holds(step(name, precision, order, kept, slope), *true_runs(name))
    assert_holds(step(name, precision=20 if name in CURVED else 12), *true_runs(name))


@cache
def extreme_runs(name):
    dynamics, box, length, disturbances = ALL[name]
    size = len(box)
    directions = np.vstack(
        [np.eye(size), np.random.default_rng(1).normal(size=(size * 2 - 2, size))]
    )
    directions = np.vstack([directions, -directions])
    points = np.unique(np.array(box, dtype=float).T, axis=0)
    return directions, [
        (point, [furthest(dynamics, disturbances, point, length, way) for way in directions])
        for point in points
    ]


@pytest.mark.parametrize("name", DISTURBED)
def test_a_step_holds_the_optimal_bang_bang_disturbances(name):
    directions, found = extreme_runs(name)
    for kept in [(), range(9)]:
        flow = step(name, kept=kept)
        for point, extremes in found:
            ends = np.array([end for end, _ in extremes]).T
            assert_ends_within(flow, point, ends, directions)


def test_the_optimal_disturbance_switches_where_it_should():
    # x' = s·d gets furthest with d low while s < 0, which is for half of the step, and then high.
    end, signal = extreme_runs("switching")[1][0][1][1]
    assert end[1] == pytest.approx((0.5 + 1) * 0.25**2 / 2)
    assert list(signal[:, 0]) == [-0.5] * 24 + [1] * 24


def test_a_signal_that_is_kept_keeps_its_direction():
    def across(kept):
        noise = floats(step("affine shared", kept=kept).reduced(range(99)).set.noise)
        return abs(np.array([1, -1]) @ noise).sum()

    assert across([0]) < across([]) / 4


@pytest.mark.parametrize(
    ("rate", "box", "h"), [("x^2", (1, 1), 1), ("x^2", (-2, 2), 0.5), ("0*log(x) - 1", (1, 2), 1.5)]
)
def test_no_step_passes_a_blow_up_or_leaves_the_domain(rate, box, h):
    with pytest.raises(ArithmeticError):
        first_step({"x": rate}, [box], h)


@pytest.mark.parametrize("rate", ["sqrt(x)^0", "0*sqrt(x)", "x^2.5", "0*asin(1 - x)", "0/x"])
def test_a_step_needs_smooth_equations_even_where_their_value_is_not_used(rate):
    with pytest.raises(ArithmeticError):
        first_step({"x": "0", "y": rate}, [(0, 1), (0, 0)], 1)


def test_one_state_at_rest_does_not_excuse_another():
    with pytest.raises(ArithmeticError):
        first_step({"a": "0", "x": "x^2"}, [(0, 0), (1, 1)], 1)


def test_a_response_must_be_strictly_inside_its_guess():
    # From 0, the response is exactly 0. But a guess of 0 shows nothing of the solutions beside it.
    flow, own = Flow(exact((0, 0)), PLAIN), field({"x": "x^2"})
    expansion = expanded(flow, own, 1)
    with pytest.raises(SmallGuessError):
        flow.taylor(expansion, [arb(0)], ())
    assert flow.taylor(expansion, [arb(-1e-9)], ()).box[0][1] < number(1e-9)


@pytest.mark.parametrize("guess", [arb.nan(), arb.pos_inf(), arb(0, arb.pos_inf())])
def test_a_guess_that_is_not_finite_proves_nothing(guess):
    flow, own = Flow(exact((1, 1)), PLAIN), field({"x": "x^2"})
    with pytest.raises(ArithmeticError):
        flow.taylor(expanded(flow, own, 2), [guess], ())


def test_a_signal_may_be_held_outside_its_range():
    # Its Hessian is far larger where the signal is held than anywhere in its range.
    dynamics, box, length = {"s": "0", "x": "exp(3*(s + d))"}, [(0, 0), (0, 0)], 0.5
    flow, own = Flow(exact(*box), PLAIN), field(dynamics, disturbances=D)
    for value in (-3, 3):
        values = dict.fromkeys(held(own, flow.box), number(value))
        after = proved(flow, expanded(flow, own, length, values))
        assert_holds(after, *runs(dynamics, starts(box, 0), length, D))


@pytest.mark.parametrize("name", ["truncation", "fed square", "turning path", "disturbed gain"])
@pytest.mark.parametrize("coefficients", [[0], [0.25, -0.125], [0.125, 0, 0.0625, -0.125]])
def test_any_path_of_the_centre_is_sound(name, coefficients):
    dynamics, box, length, disturbances = ALL[name]
    flow, own = Flow(exact(*box), PLAIN), field(dynamics, disturbances=disturbances)
    path = [vector([arb(value, 9)] * len(box)) for value in coefficients]
    expansion = Expansion(own, flow.set, number(length), held(own, flow.box), path)
    assert_holds(proved(flow, expansion, inflation=1.05), *true_runs(name))


def test_a_path_that_is_longer_than_the_series_is_refused():
    own, flow = field({"x": "3*x^2"}), Flow(exact((1, 1)), PLAIN)
    Expansion(own, flow.set, number("1/100"), {}, [flow.set.centre] * (ctx.cap - 1))
    with pytest.raises(ValueError, match="too short"):
        Expansion(own, flow.set, number("1/100"), {}, [flow.set.centre] * ctx.cap)


@pytest.mark.parametrize("rate", ["x^2", "d*x", "abs(x)", "sign(x)", "0*log(x)", "p*x"])
def test_only_affine_equations_take_an_affine_step(rate):
    own = field({"x": rate}, disturbances={"d": (0, 1)}, parameters={"p": (0, 1)})
    with pytest.raises(ValueError, match="not affine"):
        AffineMap(own, number(1), ())


def test_only_what_is_uncertain_or_not_smooth_becomes_a_term():
    def terms(text):
        return [term.is_line for term in field({"x": text}, disturbances={"d": (0, 1)}).terms]

    assert terms("abs(-pi)*x + sqrt(2) + exp(x) + 0^1.5") == []
    assert terms("2*d + abs(d)") == [False, False]
    assert terms("abs(x) + max(x, 1) + sign(x)") == [True, True, False]


def bounds(name):
    flow = step(name, order=3)
    balls = [flow.set.hull, flow.set.centre, flow.set.noise]
    balls += [corner.at(flow.set.offsets) for corner in flow.last.corners]
    found = [x for part in (arb.mid, arb.rad) for ball in balls for x in floats(ball, part).ravel()]
    return [float(f"{x:.7g}") for x in [*float_box(flow.last.sweep).ravel(), *found]]


@pytest.mark.parametrize("name", CASES)
def test_no_bound_has_moved(name):
    """The slack in one term can hide the loss of another from every run, but not from this.

    The file is a record of `bounds`, not a reference: renew it only with a proof for the change.
    """
    recorded = json.loads(Path(__file__).with_name("step_bounds.json").read_text())
    assert bounds(name) == pytest.approx(recorded[name], rel=1e-5, abs=1e-9)


SIDES = st.tuples(st.integers(-16, 16), st.sampled_from([0, 1, 4])).map(
    lambda pair: (pair[0] / 8, (pair[0] + pair[1]) / 8)
)


@settings(max_examples=120)
@given(
    st.fixed_dictionaries({"x": expressions("xyd"), "y": expressions("xy")}),
    st.tuples(SIDES, SIDES),
    st.sampled_from([1 / 32, 1 / 8, 1 / 2]),
    st.floats(0.1, 0.9),
    st.one_of(st.integers(10, 20), st.just(64)),
    st.integers(1, 5),
    st.booleans(),
)
def test_random_plants(dynamics, box, length, switch, precision, order, with_curves):
    # With very few bits no strip is ever thin, and the search for one only takes time.
    ctx.prec, ctx.cap = precision + 10 * with_curves, order + 1
    try:
        own = field(dynamics, with_curves, disturbances=D)
        flow = stepped(Flow(exact(*box), PLAIN), own, length, [0], switch - 0.5)
    except (ArithmeticError, ValueError):
        assume(False)
    assert_holds(flow, *runs(dynamics, starts(box, 2), length, D, switch))


@pytest.mark.parametrize("sign", [1, -1])
def test_the_response_must_be_inside_its_guess_on_both_sides(sign):
    # The path stands still, so the response is the whole motion: about 1/8, up or down.
    flow, own = Flow(exact((0, 0)), PLAIN), field({"x": f"{sign} + x^2"})
    expansion = Expansion(own, flow.set, number("1/8"), {}, [flow.set.centre])
    with pytest.raises(SmallGuessError):
        flow.taylor(expansion, [arb(0.12)], ())


@pytest.mark.parametrize("degree", [3, 4, 6, 8])
def test_the_control_points_hold_a_high_power_of_time(degree):
    ctx.cap = degree + 1
    flow = Flow(exact((0, 0)), PLAIN)
    path = [vector([arb(int(k == degree))]) for k in range(1, degree + 1)]
    controls = Expansion(field({"x": "x^2"}), flow.set, number(1), {}, path).controls
    first, middle, last = (control.hull[0, 0] for control in controls)
    for t in map(arb, (0.25, 0.5, 0.9375)):
        assert ((1 - t) ** 2 * first + 2 * t * (1 - t) * middle + t**2 * last).contains(t**degree)
