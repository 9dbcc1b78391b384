"""The parser and the compiled vector field."""

from fractions import Fraction

import pytest

from certify.errors import ProblemError
from certify.model.expression import parse_expression
from certify.model.field import compile_field

NAMES = {"state": ["x", "y"], "disturbance": ["d"]}


def compiled(text, **definitions):
    return compile_field([text], definitions, NAMES)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-3^2", -9),
        ("2^3^2", 512),
        ("2**-1", "1/2"),
        ("2^-1*4", 2),
        ("2*-3^2", -18),
        ("8/4/2", 1),
        ("8-4-2", 2),
        ("1/2^2", "1/4"),
        ("(-2)^(6/2)", -8),
        ("0^0", 1),
        (".5 + 5. + +1e1", "31/2"),
        ("1e17*(0.1 + 0.2 - 0.3)", 0),
        ("min(1, max(-2, abs(-1/2)))", "1/2"),
    ],
)
def test_precedence_and_exact_arithmetic(text, value):
    (term,) = compiled(text).terms
    assert (term.op, term.value) == ("const", Fraction(value))


@pytest.mark.parametrize(
    "text",
    ["", "1 +", "(1", "1)", "2x", "x y", "sin x", "sin(1, 2)", "min(1)", "f(1)", "x^", "1,2", "x.y",
     "x²", "1..2", "x // y", "sin", "-" * 201 + "1", "1e1001"],
)  # fmt: skip
def test_syntax_errors(text):
    with pytest.raises(ProblemError):
        parse_expression(text)


def test_names_in_order_of_appearance():
    assert parse_expression("θ*sin(pi*lambda) + θ").names == ("θ", "lambda")


@pytest.mark.parametrize(
    ("text", "kept"),
    [("0*log(x)", "log"), ("(1/x)^0", "div"), ("1/0", "div"), ("0^-1", "ipow"),
     ("x^(0*y + 2)", "pow"), ("x^0.5", "pow"), ("0*a", "sqrt")],
)  # fmt: skip
def test_no_rewrite_drops_a_term_that_may_be_undefined(text, kept):
    assert kept in [term.op for term in compiled(text, a="sqrt(y)").terms]


def test_terms_are_shared_and_unused_ones_dropped():
    field = compiled("sin(x*y) + a", a="sin(y*x)", unused="log(x)")
    assert [term.op for term in field.terms] == ["state", "state", "mul", "sin", "add"]
    assert field.reads[-1] == {("state", 0), ("state", 1)}


@pytest.mark.parametrize(
    ("text", "affine"),
    [("sin(1)*x - y/pi + d", True), ("x*d", False), ("1/x", False), ("abs(x)", False)],
)
def test_affine_fields(text, affine):
    assert compiled(text).is_affine == affine


@pytest.mark.parametrize(
    "text",
    ["x - (y - d)", "(x + y)*d", "x/(y*d)", "-(x + y)", "(-x)^3", "max(x, 1)", "x/(1/3)", "(-2)^x",
     "(1/3)^x", "x^(1/3)", "(x^2)^3", "(x^2)^y"],
)  # fmt: skip
def test_a_description_means_the_same(text):
    field = compiled(text)
    assert compiled(field.describe(field.derivatives[0])).terms == field.terms


@pytest.mark.parametrize(
    ("text", "words"),
    [("a", "depends on itself"), ("z", "not defined"), ("9^9^9^9", "beyond"), ("99^9999", "bits")],
)
def test_what_cannot_be_compiled(text, words):
    with pytest.raises(ProblemError, match=words):
        compiled(text, a="b", b="a")
