"""One step against accurate runs: long steps, low orders and few bits, so that errors show."""

import json
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from flint import arb, arb_mat, ctx, fmpq
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from checker.field import Field
from checker.reader import read
from checker.taylor import affine_step, taylor_step
from checker.zonotope import UNIT, Zonotope, around, beside, column
from tests.support.judging import one_cell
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


@pytest.fixture(autouse=True)
def arb_setting():
    saved = ctx.prec, ctx.cap
    yield
    ctx.prec, ctx.cap = saved


def floats(matrix, part=arb.mid):
    entries = [float(part(x)) for x in matrix.entries()]
    return np.array(entries).reshape(matrix.nrows(), matrix.ncols())


def stepped(dynamics, box, h, disturbances, precision, order, rough=False):
    ctx.prec, ctx.cap, n = precision, order + 1, len(box)
    document = one_cell(dynamics, box, 1, disturbances=disturbances)
    field = Field(read(json.dumps(document).encode())[1]["m"], rough, (ctx.prec, ctx.cap))
    start = around([tuple(fmpq(*float(end).as_integer_ratio()) for end in side) for side in box])
    h = fmpq(*float(h).as_integer_ratio())
    if field.bent_states:
        return taylor_step(field, start, h, arb_mat(n, 1), [1e300] * n)
    return affine_step(field, start, h)


def assert_holds(step, box, origin, states):
    """The sweep holds the runs, and each ends where its own start and the errors allow."""
    assert np.all(abs(states - floats(step.sweep)) <= floats(step.sweep, arb.rad) + 1e-8)
    n, (low, high) = len(box), np.array(box, dtype=float).T[:, :, None]
    shares = (2 * origin - low - high) / np.where(high > low, high - low, 1)
    end = step.end.tidied(step.more, room=100)
    generators = floats(end.generators)
    errors = states[-1] - floats(end.centre) - generators[:, :n] @ shares
    directions = np.vstack([np.eye(n), np.random.default_rng(0).normal(size=(300, n))])
    reach = abs(directions @ generators[:, n:]).sum(axis=1, keepdims=True)
    assert np.all(abs(directions @ errors) <= reach + 1e-8)


@cache
def true_runs(name):
    dynamics, box, h, disturbances = CASES[name]
    return runs(dynamics, starts(box), h, disturbances)


@pytest.mark.parametrize("name", CASES)
def test_a_step_holds_every_run(name):
    for precision, order in [(64, 1), (64, 2), (64, 4), (12, 4)]:
        assert_holds(stepped(*CASES[name], precision, order), CASES[name][1], *true_runs(name))


def test_a_rough_step_crosses_the_edge_of_a_domain():
    dynamics, box = {"x": "1", "y": "sqrt(abs(x)) + asin(min(1, 1 + x))"}, [(-0.25, 0), (0, 0)]
    with pytest.raises(ArithmeticError):
        stepped(dynamics, box, 0.5, {}, 64, 4)
    assert_holds(
        stepped(dynamics, box, 0.5, {}, 64, 4, True), box, *runs(dynamics, starts(box), 0.5)
    )


@pytest.mark.parametrize(
    ("rate", "box", "h"), [("x^2", (1, 1), 1), ("x^2", (-2, 2), 0.5), ("0*log(x) - 1", (1, 2), 1.5)]
)
def test_no_step_passes_a_blow_up_or_leaves_the_domain(rate, box, h):
    with pytest.raises(ArithmeticError):
        stepped({"x": rate}, [box], h, {}, 64, 4)


def test_one_state_at_rest_does_not_excuse_another():
    with pytest.raises(ArithmeticError):
        stepped({"a": "0", "x": "x^2"}, [(0, 0), (1, 1)], 1, {}, 64, 4)


@pytest.mark.parametrize("beyond", [lambda edge: edge * UNIT, lambda edge: -2 * edge])
def test_a_bound_that_is_not_strictly_inside_the_guess_is_refused(monkeypatch, beyond):
    drift = arb(0)

    def forced(*_):
        nonlocal drift
        drift = beyond(drift.abs_upper() * 1.5 + 2.0**-300)
        return column([drift]), column([drift]), arb_mat(1, 0)

    monkeypatch.setattr("checker.taylor._forced", forced)
    with pytest.raises(ArithmeticError, match="without bound"):
        stepped(*CASES["growth"], 64, 4)


def test_a_series_that_was_cut_short_is_noticed(monkeypatch):
    series = Field.series

    def cut(*arguments):
        return {u: type(s)(s.coeffs(), prec=4) for u, s in series(*arguments).items()}

    monkeypatch.setattr(Field, "series", cut)
    with pytest.raises(ArithmeticError, match="too short"):
        stepped(*CASES["growth"], 64, 4)


def bounds(name):
    step = stepped(*CASES[name], 64, 3)
    balls = beside(step.sweep, step.end.hull, step.end.centre, step.more)
    return [float(f"{x:.7g}") for p in (arb.mid, arb.rad) for x in floats(balls, p).ravel()]


@pytest.mark.parametrize("name", CASES)
def test_no_bound_has_moved(name):
    """The slack in one term can hide the loss of another from every run, but not from this.

    The file is a record of `bounds`, not a reference: renew it only with a proof for the change.
    """
    recorded = json.loads(Path(__file__).with_name("step_bounds.json").read_text())
    assert bounds(name) == pytest.approx(recorded[name], rel=1e-5, abs=1e-12)


def test_reduction_keeps_the_set_and_its_starting_axes():
    ctx.prec, rng = 12, np.random.default_rng(0)
    middles, more = rng.normal(size=(2, 14)), rng.normal(size=(2, 1))
    balls = arb_mat([[arb(x, 0.01) for x in row] for row in middles])
    tidy = Zonotope(column([arb(1, 0.5)] * 2), balls).tidied(arb_mat(more.tolist()), room=8)
    assert tidy.generators.ncols() == 2 + 4 + 1 + 2
    assert all(x.is_exact() for x in tidy.generators.entries() + tidy.centre.entries())
    assert np.array_equal(floats(tidy.generators)[:, :2], middles[:, :2])
    directions = np.vstack([np.eye(2), rng.normal(size=(99, 2))])
    true = abs(directions @ np.hstack([middles, more, (0.5 + 14 * 0.01) * np.eye(2)])).sum(axis=1)
    assert np.all(abs(directions @ floats(tidy.generators)).sum(axis=1) >= true)


def test_tidying_does_not_widen_the_hull():
    zonotope = Zonotope(column([arb(3, 0.5)]), arb_mat([[arb(2, 0.25)]]))
    hull = zonotope.tidied(arb_mat([[1]]), room=8).hull
    assert [float(hull[0, 0].mid()), float(hull[0, 0].rad())] == pytest.approx([3, 3.75])


SIDES = st.tuples(st.integers(-16, 16), st.sampled_from([0, 1, 4])).map(
    lambda pair: (pair[0] / 8, (pair[0] + pair[1]) / 8)
)


@settings(max_examples=150)
@given(
    st.fixed_dictionaries({"x": expressions("xyd"), "y": expressions("xy")}),
    st.tuples(SIDES, SIDES),
    st.sampled_from([1 / 32, 1 / 8, 1 / 2]),
    st.floats(0.1, 0.9),
    st.one_of(st.integers(10, 20), st.just(64)),
    st.integers(1, 5),
)
def test_random_plants(dynamics, box, h, switch, precision, order):
    try:
        step = stepped(dynamics, box, h, D, precision, order)
    except ArithmeticError:
        assume(False)
    assert_holds(step, box, *runs(dynamics, starts(box, 2), h, D, switch))
