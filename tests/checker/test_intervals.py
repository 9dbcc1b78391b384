"""Ranges, series and derivatives of each operation, against mpmath."""

import itertools
import json

import mpmath
import pytest
from flint import arb, arb_series, ctx, fmpq

from checker.field import Field
from checker.intervals import ball, ends, shortened
from checker.reader import read
from tests.support.judging import one_cell

NAMES = {name: getattr(mpmath, name) for name in dir(mpmath)} | {"abs": abs, "min": min, "max": max}
SMOOTH = [
    *(f"{f}(x)" for f in ("sin", "cos", "tan", "asin", "acos", "atan", "exp", "log", "sqrt")),
    *("sinh(x)", "cosh(x)", "tanh(x)", "tanh(-x)", "x^0", "x^1", "x^2", "x^3", "x^-1", "x^-2"),
    *("x^17", "x^18", "x^-17", "x^-18", "x^1.5", "2^x", "x*x", "pi*x", "-3*x", "1 - x", "x - 1"),
    *("4^0.5*x", "0.5^2*x", "x*0", "x*1 + 0", "x*pi"),
]
KINKED = ["abs(x)", "max(x, 1/2)", "min(x, 1/2)"]
ENDS = [fmpq(k, 3) for k in (-20, -6, -3, -1, 0, 1, 3, 4, 5, 10, 15)]
DOMAINS = {
    "asin(x)": lambda a, b: a >= -1 and b <= 1,
    "acos(x)": lambda a, b: a >= -1 and b <= 1,
    "log(x)": lambda a, b: a > 0,
    "x^1.5": lambda a, b: a > 0,
    "sqrt(x)": lambda a, b: a >= 0,
    "tan(x)": lambda a, b: mpmath.floor(a / mpmath.pi + 0.5) == mpmath.floor(b / mpmath.pi + 0.5),
} | {f"x^-{k}": lambda a, b: a * b > 0 for k in (1, 2, 17, 18)}


@pytest.fixture(autouse=True)
def arb_setting():
    saved, ctx.prec, ctx.cap = (ctx.prec, ctx.cap), 64, 5
    with mpmath.workprec(150):
        yield
    ctx.prec, ctx.cap = saved


def real(q):
    return mpmath.mpf(int(q.p)) / int(q.q)


def both(text, states="x"):
    document = one_cell(dict.fromkeys(states, text), [(0, 0)] * len(states), 1)
    field = Field(read(json.dumps(document).encode())[1]["m"], False, (ctx.prec, ctx.cap))
    return field, eval(f"lambda {','.join(states)}: {text.replace('^', '**')}", NAMES)  # noqa: S307


@pytest.mark.parametrize("precision", [12, 64])
@pytest.mark.parametrize("text", SMOOTH + KINKED)
def test_a_range_is_the_true_range_or_is_refused_outside_the_domain(text, precision):
    ctx.prec = precision
    field, function = both(text)
    turns = [k * mpmath.pi / 2 for k in range(-5, 5)]
    for low, high in itertools.combinations_with_replacement(ENDS, 2):
        a, b = real(low), real(high)
        if text in DOMAINS and not DOMAINS[text](a, b):
            with pytest.raises(FloatingPointError, match="may be undefined"):
                field.bound_terms([(low, high)], {})
            continue
        values = [function(x) for x in [a, b, *turns] if a <= x <= b]
        least, most = map(real, field.f([(low, high)])[0])
        blur = 1 + max(map(abs, values))
        assert -blur * 1e-40 <= min(values) - least <= blur * 2.0 ** (10 - precision)
        assert -blur * 1e-40 <= most - max(values) <= blur * 2.0 ** (10 - precision)


@pytest.mark.parametrize("text", ["x*y", "x - y", "x + y", "max(x, y)", "min(x, y)"])
def test_ranges_of_two_variables_are_exact(text):
    field, function = both(text, "xy")
    sides = list(itertools.combinations(map(fmpq, (-5, -2, 1, 3)), 2))
    for box in itertools.product(sides, sides):
        values = [function(x, y) for x in box[0] for y in box[1]]
        assert field.f(list(box))[0] == (min(values), max(values))


@pytest.mark.parametrize("text", [*SMOOTH, "x*sin(x)", "sin(x)/x - x*exp(2*x)", "0*x + 1*x - 0"])
def test_series_and_derivatives(text):
    field, function = both(text)
    true = mpmath.taylor(function, mpmath.mpf(3) / 8, 4)
    values = field.series(field.for_jacobian, [arb_series([0.375, 1])], {})
    first = sum((values[u][0] for *_, u in field.by_states[2]), arb(0))
    ranges = field.ranges(field.for_hessian, [(fmpq(3, 8), fmpq(3, 8))], {})
    second = sum((ball(ranges[u]) for *_, u in field.hessian), arb(0))
    found = [*(values[field.rates[0]][k] for k in range(5)), first, second / 2]
    assert list(map(float, found)) == pytest.approx(list(map(float, true + true[1:3])), 1e-12)


@pytest.mark.parametrize(
    ("text", "x", "series"),
    [
        ("x^3", [0.5], [0.125]),
        ("x^-2", [0.5], [4]),
        ("x^2", [0, 1], [0, 0, 1]),
        ("x^0", [0, 1], [1]),
    ],
)
def test_a_power_of_a_constant_series_or_of_one_through_zero(text, x, series):
    field, _ = both(text)
    found = field.series(field.for_rates, [arb_series(x)], {})[field.rates[0]]
    assert list(map(float, found.coeffs())) == series


def test_a_derivative_is_guarded_even_if_unused_but_a_power_of_zero_needs_no_guard():
    field, _ = both("sqrt(x)^0")
    with pytest.raises(FloatingPointError, match="division"):
        field.ranges(field.for_hessian, [(fmpq(0), fmpq(1))], {})
    field, _ = both("x^0*x^2")
    ranges = field.ranges(field.for_hessian, [(fmpq(0), fmpq(1))], {})
    assert [ranges[u] for *_, u in field.hessian] == [(2, 2)]


def test_a_steep_tanh_has_a_series_on_both_sides():
    field, _ = both("tanh(x)")
    for middle in (-500, 500):
        series = field.series(field.for_rates, [arb_series([arb(middle, 100), 1])], {})
        assert abs(series[field.rates[0]][3]) < 1e-9


@pytest.mark.parametrize(
    "value", [arb.nan(), arb.pos_inf(), arb(0, arb.pos_inf()), -arb(10**6).exp()]
)
def test_a_ball_that_is_not_finite_or_is_huge_has_no_ends(value):
    with pytest.raises(ArithmeticError):
        ends(value)


def test_rounding_is_outward():
    for sign in (-1, 1):
        low, high = ends(sign * arb(-(10**12)).exp())
        assert low < 0 < high < fmpq(1, 10**2000)
    long = fmpq(3**900 + 1, 3**901)
    low, high = shortened((long, 2 * long))
    assert low < long < 2 * long < high
    assert high.height_bits() < 100
