from fractions import Fraction

import pytest
from flint import fmpq
from hypothesis import example, given
from hypothesis import strategies as st

from checker.graph import Graph
from checker.syntax import exact, names, parse

VALUES = {
    "0.1 + 0.2 - 0.3": "0",
    ".5 + 5. + 1e2 + 1E-1 + 2.e+1": "628/5",
    "-2^2": "-4",
    "(-2)^2": "4",
    "(-2)**3": "-8",
    "2^3^2": "512",
    "2^-1": "1/2",
    "2^-1*3": "3/2",
    "2^-2^2": "1/16",
    "2*3^2": "18",
    "2^2*3": "12",
    "2^2/8": "1/2",
    "8/4*2": "4",
    "8/4/2": "1",
    "8-4-2": "2",
    "8-4+2": "6",
    "8+4-2*3": "6",
    "1+6/3": "3",
    "1-6/3": "-1",
    "2*-3+1": "-5",
    "-3+1": "-2",
    "--3": "3",
    "+3 - +1": "2",
    "0^0": "1",
    "0^2": "0",
    "3*3": "9",
    "(-2)^(4/2)": "4",
    "min(2, 3) + 10*max(2, 3) + 100*abs(-4)": "432",
    "max(1 + 1, 2 + 2)": "4",
    "\t1 +\n2 ": "3",
    "1^10000 + (-1)^-10000": "2",
}


@pytest.mark.parametrize(("text", "value"), VALUES.items())
def test_value(text, value):
    graph = Graph(0)
    assert graph.numbers[graph.expand(text, {})] == fmpq(value)


@pytest.mark.parametrize(
    "text",
    [
        *("", " ", "2x", "x y", "1 2", "x +", "* x", "(x", "x)", "()", "x,y", "(x, y)", "1..2"),
        *("sin", "sin x", "sin()", "sin(x, y)", "min(x)", "min(x, y, z)", "f(x)", "pi(x)", "sin(x"),
        *("x ^^ 2", "x *** 2", "x * * 2", "x // 2", "x.y", "x[0]", "1_0", "0x1", "١", "x²", "."),
        *("the end", "x the end", "1e", "1e1001", "1e-1001", "1" * 1001, "x\0", "x if x else x"),
    ],
)
def test_bad_expressions_are_refused(text):
    with pytest.raises(ValueError, match=r"expected|number|exponent"):
        parse(text)


NESTS = ["({})", "sin({})", "-{}", "x^{}", "1+x*({})", "max(1, {})"]


@pytest.mark.parametrize("nest", NESTS)
def test_nesting_is_limited_to_200(nest):
    text = "x"
    for _ in range(200):
        text = nest.format(text)
    assert "x" in names(text)
    with pytest.raises(ValueError, match="nested"):
        parse(nest.format(text))


def test_a_long_sum_is_not_nesting():
    assert len(names("+".join(["x*(y)"] * 2000))) == 4000


def test_the_work_of_differentiation_is_limited(monkeypatch):
    graph = Graph(0)
    scope = {name: graph.leaf("state") for name in "xyz"}
    arguments = [graph.expand("x + y + z", scope)], list(scope.values())
    monkeypatch.setattr("checker.graph.DERIVATIVES", 1 + 1 + 1 + 2 + 3)
    assert len(graph.jacobian(*arguments)) == 3
    monkeypatch.setattr("checker.graph.DERIVATIVES", 7)
    with pytest.raises(MemoryError):
        graph.jacobian(*arguments)


def test_names_are_any_identifiers_taken_code_point_by_code_point():
    assert names("lambda*in + θ_1 - pi*sin(ﬁ + fi)") == ["lambda", "in", "θ_1", "ﬁ", "fi"]


@given(
    st.from_regex(r"-?[0-9]{1,9}((\.[0-9]{1,9})?([eE][+-]?[0-9])?|/[1-9][0-9]?)", fullmatch=True)
)
@example("-0.5")
@example("1e1000")
@example("1e-1000")
@example("9" * 1000)
def test_numbers_are_exact(text):
    value = exact(text)
    assert Fraction(int(value.p), int(value.q)) == Fraction(text)


@given(st.text("x1.e+-*/^(), ", max_size=12))
def test_an_accepted_expression_is_also_python(text):
    try:
        parse(text)
    except ValueError:
        return
    compile(text.replace("^", "**").strip(), "expression", "eval")
