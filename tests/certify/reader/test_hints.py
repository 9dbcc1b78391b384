"""Whoever follows a hint gets the plant that they meant."""

import math

import numpy as np
import pytest

from certify.reader.hints import EQUALS
from tests.support.expressions import value, with_term
from tests.support.problems import THERMOSTAT, refusal


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("atan2(x, d)", "2*atan(y/(hypot(x, y) + x))"),
        ("atan(x, d)", "if atan2 is meant"),
        ("sign(1, x)", "abs(a)*sign(b)"),
        ("log(x, 2)", "log(a)/log(b)"),
        ("min(x, d, 1)", "min(a, min(b, c))"),
        ("floor(x)", "a disturbance d in [-1, 0]"),
        ("Ceil(x)", "a disturbance d in [0, 1]"),
        ("x // 2", "rounds down"),
        ("sgn(x)", "write sign(a)"),
        ("sat(x)", "clip(a, low, high)"),
        ("mod(x, 2)", "[periodic]"),
        ("x % 2", "[periodic]"),
        ("sinc(x)", "the functions are"),
        ("acot(x)", "the functions are"),
        ("log3(x)", "the functions are"),
        ("x(t - 1)", "'delay' in [switching]"),
        ("sin(x (t-tau))", "a value at another time"),
        ("x_prev", "a value at another time"),
        ("u(t)", "write 'u' alone"),
        ("x(k + 1)", "discrete-time map"),
        ("x[k+1]", "discrete-time map"),
        ("x_next", "discrete-time map"),
        ("x + dt*u", "discrete-time map"),
        ("xdot", "a derivative has no name"),
        ("x'", "a derivative has no name"),
        ("x_ref", "the known ones are"),
        ("x0", "the known ones are"),
        ("2*(x > 0)", "if(a > b, 1, 0)"),
        ("1 if (x > 0) else 0", "if(a > b, p, q)"),
        ("x > 0 ? 1 : 0", "if(a > b, p, q)"),
        ("if(x > 0 and d > 0, 1, 0)", "nest them"),
        ("if(x == 0, 1, 0)", "equality cannot be tested"),
        ("np.sin(x)", "no dot or prefix"),
        ("|x|", "abs(a)"),
        ("2*[x + 1]", "round ones"),
        ("f + 1", "An algebraic loop cannot be written"),
    ],
)
def test_what_cannot_be_written_gets_its_own_answer(text, words):
    message = refusal(definitions={"f": text})
    assert words in message
    assert "did you mean" not in message
    assert "product" not in message


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"dynamics": {"x_next": "0.9*x + u"}}, "discrete-time map"),
        ({"dynamics": {"x[k+1]": "0.9*x + u"}}, "discrete-time map"),
        ({"dynamics": {"dx/dt": "u"}}, "under its state's name"),
        ({"modes": {"on": {"u": 1, "x_next": "x"}}}, "discrete-time map"),
        ({"discrete": True}, "discrete-time map"),
        ({"outputs": {"y": "x"}}, "[definitions]"),
        ({"const": {"c": 1}}, "'constants'"),
        ({"actuator_error": {"x": 1}}, "the known ones are"),
        ({"delay": 1}, "it belongs in [switching]"),
        ({"units": {"time": "s"}}, "'time_unit'"),
        ({"objective": {"visit": "R", "unsafe": "S"}}, "'avoid'"),
        ({"objective": {"each": "R"}}, "the known ones are"),
        ({"objective": {"visit": "R", "never": "S"}}, "the known ones are"),
        ({"objective": {"visit": "R", "without": "S"}}, "the known ones are"),
        ({"switching": {"max_time": {"on": 1}}}, "cannot be bounded"),
        ({"search": {"min_length": 1}}, "the known ones are"),
        ({"modes": None, "inputs": {"u": {"from": 0, "stop": 1}}}, "ends at 'to'"),
        ({"modes": None, "inputs": {"u": {"from": 0, "to": 1, "steps": 5}}}, "not a count"),
        ({"modes": None, "inputs": {"u": [1]}, "cost": {"modes": {"u=-1": 1}}}, "known ones"),
    ],
)
def test_no_key_with_another_meaning_is_proposed(changes, words):
    message = refusal(**changes)
    assert words in message
    assert "did you mean" not in message


@pytest.mark.parametrize(
    ("changes", "meant"),
    [
        ({"switching": {"min-time": {}}}, "min_time"),
        ({"TimeUnit": "s"}, "time_unit"),
        ({"objective": THERMOSTAT["objective"] | {"Within": 1}}, "within"),
        ({"switching": {"forbit": []}}, "forbid"),
        ({"definitions": {"f": "sqtr(x)"}}, "sqrt"),
        ({"definitions": {"f": "IF(x > 0, 1, 0)"}}, "if"),
    ],
)
def test_a_slip_is_still_recognised(changes, meant):
    assert f"did you mean {meant!r}?" in refusal(**changes)


MEANINGS = {
    "sgn": np.sign,
    "sec": lambda a: 1 / math.cos(a),
    "cot": lambda a: 1 / math.tan(a),
    "sind": lambda a: math.sin(math.radians(a)),
    "sigmoid": lambda a: (1 + math.tanh(a / 2)) / 2,
    "heaviside": lambda a: a > 0,
    **{name: getattr(math, name) for name in EQUALS if hasattr(math, name)},
}


@pytest.mark.parametrize("name", MEANINGS)
def test_a_proposed_formula_is_the_function(name):
    formula = refusal(definitions={"f": f"{name}(x)"}).rpartition("write ")[2]
    problem = with_term(formula, definitions={"a": "x"})
    for x in (1.5, 7) if name == "acosh" else (-0.7, 0.4):
        assert value(problem, x) == pytest.approx(float(MEANINGS[name](x)))
