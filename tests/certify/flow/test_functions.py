"""Each function's bounds against mpmath, on wide intervals and at low precision."""

from fractions import Fraction

import mpmath
import pytest
from flint import arb, arb_mat, ctx, fmpq
from hypothesis import given, settings
from hypothesis import strategies as st

from certify.flow import forms
from certify.flow.functions import (
    FUNCTIONS,
    LOGISTIC,
    SATURATION,
    SOFTPLUS,
    DomainError,
    Power,
    RealPower,
)
from certify.flow.intervals import rational
from certify.flow.symbols import Products

REFERENCES = {name: (function, getattr(mpmath, name)) for name, function in FUNCTIONS.items()}
REFERENCES |= {f"^{n}": (Power(n), lambda x, n=n: x**n) for n in (-3, -2, -1, 0, 2, 3, 4, 7)}
REFERENCES |= {f"^{a}": (RealPower(arb(a)), lambda x, a=a: x**a) for a in (-0.75, 0.25, 2.5)}
REFERENCES |= {
    "logistic": (LOGISTIC, lambda x: 1 / (1 + mpmath.exp(-x))),
    "softplus": (SOFTPLUS, lambda x: mpmath.log(1 + mpmath.exp(x))),
    "saturation": (SATURATION, lambda x: x / (1 + x)),
}
DOMAINS = {"saturation": (-0.9, 9), "asin": (-0.99, 0.99), "tan": (1.6, 4.7)}
DOMAINS |= dict.fromkeys(["log", "sqrt", "^-0.75", "^0.25", "^2.5", "^-2"], (0.01, 9))
DOMAINS |= dict.fromkeys(["^-3", "^-1"], (-9, -0.01))


def fractions(low, high, finest):
    """The values of `st.fractions`, which makes a new strategy for each that it draws."""
    values = {Fraction(n, d) for d in range(1, finest + 1) for n in range(low * d, high * d + 1)}
    return st.sampled_from(sorted(values, key=lambda value: (value.denominator, abs(value), value)))


shares = fractions(0, 1, 16)
symbols = st.sampled_from([-1, 1]) | fractions(-1, 1, 8)
precisions = st.sampled_from([12, 20, 64])


def real(value):
    return mpmath.mpf(value.numerator) / value.denominator


def exact(value):
    return arb(rational(Fraction(value)))


def holds(ball, value):
    with ctx.workprec(200):
        return ball.is_finite() and (ball + arb(0, 1e-25)).contains(arb(str(value)))


def interval(name, a, b):
    low, high = map(Fraction, map(str, DOMAINS.get(name, (-7, 7))))
    return sorted(low + (high - low) * share for share in (a, b))


@pytest.fixture(autouse=True)
def _forty_digits():
    with mpmath.workdps(40):
        yield


@pytest.mark.parametrize("name", REFERENCES)
@settings(max_examples=25)
@given(shares, shares, shares, precisions)
def test_range_and_taylor_coefficients_hold_at_each_point(name, a, b, share, precision):
    function, reference = REFERENCES[name]
    low, high = interval(name, a, b)
    point = low + (high - low) * share
    wanted = mpmath.taylor(reference, real(point), 6)
    with ctx.workprec(precision):
        bottom, top = function.image(rational(low), rational(high))
        image = arb(bottom).union(top)
        over, at = function.over(exact(low), exact(high), 7), function.at(exact(point), 7)
    assert holds(image, wanted[0])
    assert all(map(holds, over, wanted))
    assert all(map(holds, at, wanted))


@pytest.mark.parametrize(
    ("name", "side", "wanted"),
    [
        ("^2", (-1, 1), (0, 1)),
        ("^3", (-1, 2), (-1, 8)),
        ("^-2", (-2, -1), (0.25, 1)),
        ("tanh", (-1, 1), (-0.761594, 0.761594)),
        ("sqrt", (0, 1), (0, 1)),
        ("asin", (-1, 1), (-1.570796, 1.570796)),
        ("cosh", (-1, 2), (1, 3.762196)),
        ("sin", (0, 2), (0, 1)),
        ("cos", (1, 4), (-1, 0.540302)),
        ("atan", (-1000, 1), (-1.569796, 0.785398)),
    ],
)
def test_the_range_over_a_wide_interval_is_the_true_one(name, side, wanted):
    image = REFERENCES[name][0].image(*map(fmpq, side))
    assert [float(end) for end in image] == pytest.approx(wanted, abs=1e-6)


@pytest.mark.parametrize(
    ("name", "side"),
    [
        *((name, (0, 1)) for name in ("log", "^-1", "^-2", "^0.25", "^2.5")),
        *(("sqrt", (-1, 1)), ("asin", (0, 2)), ("asin", (-2, 0)), ("^-3", (-1, 1))),
        *(("tan", (1, 2)), ("tan", (-1, 6))),
    ],
)
def test_an_interval_that_leaves_the_domain_is_refused(name, side):
    with pytest.raises(DomainError):
        REFERENCES[name][0].image(*map(fmpq, side))


def form(weights):
    """Of two initial symbols, their three products and one more symbol."""
    return arb_mat(1, 7, [exact(weight) for weight in weights])


def values(e, f, g):
    return [1, e, f, 2 * e * e - 1, e * f, 2 * f * f - 1, g]


def dot(weights, point):
    return sum(Fraction(w) * x for w, x in zip(weights, values(*point), strict=True))


def at(row, point):
    with ctx.workprec(200):
        return (row * form(values(*point)).transpose())[0, 0]


def spread(weights):
    radius = sum(map(abs, weights[1:]))
    return exact(weights[0] - radius), exact(weights[0] + radius)


weights = st.tuples(*[fractions(-1, 1, 4)] * 7).map(
    lambda w: [w[0], w[1], w[2], *(x / 16 for x in w[3:])]
)
orders = st.sampled_from([None, Products(2, [1, 2])])


@pytest.mark.parametrize("name", REFERENCES)
@settings(max_examples=30)
@given(shares, shares, weights, st.tuples(symbols, symbols, symbols), orders, precisions)
def test_a_function_of_a_form_holds_its_value(name, a, b, shape, point, products, precision):
    function, reference = REFERENCES[name]
    low, high = interval(name, a, b)
    scale = (high - low) / 2 / (sum(map(abs, shape[1:])) or 1)
    row = [(low + high) / 2, *(weight * scale for weight in shape[1:])]
    with ctx.workprec(precision):
        limits = exact(low), exact(high)
        result = forms.apply(function, form(row), limits, function.over(*limits, 5), products)
    assert holds(at(result, point), reference(real(dot(row, point))))


@settings(max_examples=150)
@given(weights, weights, st.tuples(symbols, symbols, symbols), orders, precisions)
def test_a_product_of_forms_holds_its_value(x, y, point, products, precision):
    with ctx.workprec(precision):
        result = forms.multiply(form(x), form(y), [spread(x), spread(y)], products)
    assert holds(at(result, point), real(dot(x, point) * dot(y, point)))


@settings(max_examples=150)
@given(weights, st.sampled_from([1, 4, 16]), st.tuples(symbols, symbols, symbols), precisions)
def test_the_range_of_a_quadratic_form_holds_its_value(x, bend, point, precision):
    x = [*x[:3], *(weight * bend for weight in x[3:])]
    with ctx.workprec(precision):
        whole = Products(2, [1, 2]).range(form(x))
    assert holds(whole, real(dot(x, point)))


def test_the_range_of_a_nearly_linear_quadratic_form_is_exact():
    whole = Products(2, [1, 2]).range(form([0, 1, 1, 0, "-1/8", 0, 0]))
    assert [float(whole.lower()), float(whole.upper())] == pytest.approx([-2.125, 1.875])
