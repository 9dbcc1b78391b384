"""Identities of arithmetic, and the `periodic` claim that rests on them."""

import pytest
from flint import fmpq

from checker.equations import periodic
from checker.equations.identities import constant_value
from tests.support.flows import equations, mode
from tests.support.judging import judge, one_cell

VALUES = {
    "x - x": "0",
    "x/(1 + x) + 1/(1 + x)": "1",
    "(x + y)^2 - x^2 - 2*x*y - y^2 + 3": "3",
    "(2*pi/24)*12/pi": "1",
    "exp(x)^-2*exp(x)*exp(x)/3": "1/3",
    "1/x - 1/y - (y - x)/(x*y)": "0",
    "(x/y)*(y/x)": "1",
    "(x/y)^0": "1",
    "x": None,
    "x - y": None,
    "1/x": None,
    "(x + 1)/x": None,
    "pi - 3.14159265358979323846264338327950288": None,
    "sin(x)^2 + cos(x)^2": None,  # true, but not by arithmetic
    "1/(x - x)": None,
    "(x + y + pi)^200 - (x + y + pi)^200": None,  # too many terms
    "((1e1000*x)^1000)^1000*0": None,  # too many digits
}


@pytest.mark.parametrize(("text", "value"), VALUES.items())
def test_a_constant_value(text, value):
    own = mode({"x": text, "y": "0"})
    assert constant_value(own.graph, own.rates[0]) == (value and fmpq(value))


def is_periodic(text, low="-pi", high="pi"):
    system = equations({"b": "0", "a": text}, parameters={"p": (1, 2)}, definitions={"T": "24"})
    graph, ends = system.of_states([low, high], [])
    return periodic.is_periodic(system.modes["m"], 1, graph, graph.formula("v - u", ends))


@pytest.mark.parametrize(
    "text",
    [
        *("b", "sin(a)", "cos(2*a + b^2)", "tan(a - p)", "sin(-a)", "sin(a + a)", "sin((a - 3)*5)"),
        *("sin(a + sin(a))", "exp(cos(a))/b", "sign(sin(a))", "sin(a*180/pi*pi/180)", "sin(a - a)"),
    ],
)
def test_a_rate_that_is_periodic(text):
    assert is_periodic(text)


@pytest.mark.parametrize(
    "text",
    [
        *("a", "a + sin(a)", "sin(a/2)", "sin(1.5*a)", "sin(pi*a)", "sin(p*a)", "sin(a*b)"),
        *("sin(a^2)", "sin(abs(a))", "tanh(a)", "sin(a + 0/a)", "0*log(a)", "sin(a) + sin(a/3)"),
        *("sin(a*1.000000000000000000000000000001)", "sign(a)", "max(0, a)", "exp(a)"),
    ],
)
def test_a_rate_that_is_not(text):
    assert not is_periodic(text)


@pytest.mark.parametrize(
    ("text", "low", "high", "holds"),
    [
        ("sin(2*pi*a/T)", "0", "T", True),
        ("sin(2*pi*a/T)", "0", "12", False),
        ("sin(a*pi/180)", "-180", "180", True),
        ("sin(a)", "sqrt(2)", "sqrt(2) + 2*pi", True),
        ("sin(sqrt(2)*a)", "0", "2*pi/sqrt(2)", True),
        ("sin(a)", "0", "6.283185307179586476925286766559", False),
        ("b", "0", "exp(1)", True),
    ],
)
def test_other_ranges(text, low, high, holds):
    assert is_periodic(text, low, high) == holds


def test_every_rate_of_every_mode_counts():
    modes = {"fine": {}, "bad": {"b": "a"}, "also fine": {"b": "cos(a)"}}
    document = one_cell({"a": "1", "b": "0"}, [(0, 0)] * 2, 1, modes=modes, pattern=["fine"])
    document["format"], document["problem"]["periodic"] = "switchcert/2", {"a": ["0", "2*pi"]}
    (failure,) = judge(document).failures
    assert (failure.claim, "'bad'" in failure.detail) == ("periodic", True)
