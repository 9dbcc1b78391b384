"""Derivatives and series of each operation, against mpmath."""

import mpmath
import pytest
from flint import arb, arb_series, fmpq

from checker.equations.derivatives import jacobian
from checker.equations.program import Program
from checker.steering import limits
from tests.support.flows import field, mode
from tests.support.numbers import exact

NAMES = {name: getattr(mpmath, name) for name in dir(mpmath)} | {"abs": abs, "min": min, "max": max}
SMOOTH = [
    *(f"{f}(x)" for f in ("sin", "cos", "tan", "asin", "acos", "atan", "exp", "log", "sqrt")),
    *("sinh(x)", "cosh(x)", "tanh(x)", "tanh(-x)", "x^0", "x^1", "x^2", "x^3", "x^-1", "x^-2"),
    *("x^18", "x^-17", "x^1.5", "x^-1.5", "2^x", "x*x", "pi*x", "-3*x", "1 - x", "x - 1", "x*0"),
    *("4^0.5*x", "x*1 + 0", "x*sin(x)", "sin(x)/x - x*exp(2*x)", "0*x + 1*x - 0"),
]
POINT = fmpq(3, 8)


def taylor(text):
    function = eval(f"lambda x: {text.replace('^', '**')}", NAMES)  # noqa: S307
    with mpmath.workprec(150):
        return list(map(float, mpmath.taylor(function, mpmath.mpf(3) / 8, 4)))


def derivative(text, side):
    own = mode({"x": text})
    size = len(own.graph.nodes)
    places = [place for _, _, place in jacobian(own.graph, own.rates, [0])]
    values = Program(own.graph, [*places, *range(size, len(own.graph.nodes))]).ranges({0: side})
    return values[places[0]] if places else (0, 0)


@pytest.mark.parametrize("text", [*SMOOTH, "abs(x - 1)", "max(x, 1/2)", "max(1/4, 2*x)", "sign(x)"])
def test_the_first_derivative(text):
    found = derivative(text, (POINT, POINT))
    assert list(map(float, found)) == pytest.approx([taylor(text)[1]] * 2, 1e-12)


@pytest.mark.parametrize("text", SMOOTH)
def test_the_series_and_the_second_derivative(text):
    own, true = field({"x": text}), taylor(text)
    values = own.matrices.along([arb_series([0.375, 1])], {})
    series = [own.matrices.coefficients("g", values, k)[0, 0] for k in range(5)]
    first = own.matrices.coefficients("dg/dx", values, 0)[0, 0]
    ranges = own.for_hessian.ranges({0: (POINT, POINT)})
    second = sum(arb(ranges[place][0]) for *_, place in own.hessian)
    assert list(map(float, [*series, first, second / 2])) == pytest.approx(true + true[1:3], 1e-12)


@pytest.mark.parametrize(("text", "slopes"), [("abs(x)", (-1, 1)), ("max(x, 0)", (0, 1))])
def test_a_kink_has_every_slope_between_its_two(text, slopes):
    assert derivative(text, *exact((-1, 1))) == slopes


@pytest.mark.parametrize("text", ["sign(x)", "sqrt(x)", "x^0.5", "asin(1 - x)", "0*sqrt(x)"])
def test_there_is_no_derivative_where_a_function_is_not_lipschitz(text):
    with pytest.raises(ArithmeticError, match="division"):
        derivative(text, *exact((0, 1)))


def test_a_power_of_zero_has_a_derivative_at_zero():
    assert derivative("x^0*x^2", *exact((0, 1))) == (0, 2)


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
    own = field({"x": text})
    found = own.matrices.along([arb_series(x)], {})[own.rates[0]]
    assert list(map(float, found.coeffs())) == series


def test_a_power_of_a_constant_ball_about_zero_is_finite():
    own = field({"x": "x^2"})
    assert own.matrices.along([arb_series([arb(0, 1)])], {})[own.rates[0]][0].is_finite()


def test_a_steep_tanh_has_a_series_on_both_sides():
    own = field({"x": "tanh(x)"})
    for middle in (-500, 500):
        values = own.matrices.along([arb_series([arb(middle, 100), 1])], {})
        assert abs(values[own.rates[0]][3]) < 1e-9


def test_a_coefficient_that_arb_has_cut_off_is_not_read_as_zero():
    matrices = field({"x": "x"}).matrices
    values = matrices.along([arb_series([1, 2, 3], prec=2)], {})
    assert matrices.coefficients("g", values, 1)[0, 0] == 2
    with pytest.raises(ValueError, match="too short"):
        matrices.coefficients("g", values, 2)


def test_the_work_of_differentiation_is_limited(monkeypatch):
    own = mode({"x": "x + y + z", "y": "0", "z": "0"})
    monkeypatch.setattr(limits, "DERIVATIVES", 1 + 1 + 1 + 2 + 3)
    assert len(jacobian(own.graph, own.rates[:1], [0, 1, 2])) == 3
    monkeypatch.setattr(limits, "DERIVATIVES", 7)
    with pytest.raises(MemoryError):
        jacobian(own.graph, own.rates[:1], [0, 1, 2])
