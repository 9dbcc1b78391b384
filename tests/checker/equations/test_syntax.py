from fractions import Fraction

import pytest
from flint import fmpq
from hypothesis import example, given
from hypothesis import strategies as st

from checker.equations.syntax import SIGN, exact, names, parse
from tests.support.flows import equations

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
    assert equations({"x": "0"}).constant(text) == (fmpq(value), fmpq(value))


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


@pytest.mark.parametrize("character", "\x1c\x1d\x1e\x1f\u200b\ufeff")
def test_what_unicode_does_not_call_white_space_is_refused(character):
    for text in (f"x{character}+ 1", f"{character}x", f"x + 1 {character}"):
        with pytest.raises(ValueError, match="expected"):
            parse(text)


@pytest.mark.parametrize("character", " \t\n\r\x0b\x0c\x85\xa0\u2003")
def test_white_space_may_stand_between_tokens(character):
    assert parse(character.join(["", "x", "+", "1", ""])) == ("x", "1", "+")


def test_sign_is_a_function_only_before_a_bracket():
    assert parse("sign*sign (sign)") == ("sign", "sign", SIGN, "*")
    assert names("sign(x)") == ["x"]
    with pytest.raises(ValueError, match="expected"):
        parse("sign(x, y)")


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
