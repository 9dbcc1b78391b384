"""Modes, outputs and constants, from a problem's expressions."""

import pytest
from flint import arb, fmpq

from checker.equations.graph import CONSTANT, MOVING, UNCERTAIN
from checker.equations.syntax import SIGN
from tests.support.flows import equations, mode
from tests.support.numbers import exact


def signs(text, **definitions):
    graph = mode({"x": text}, definitions=definitions).graph
    return sum(node.operation == SIGN for node in graph.nodes)


def test_signs_are_one_value_only_if_their_parse_trees_are_the_same():
    assert signs("sign(2*x) - sign((2)*(x))") == 1
    assert signs("sign(k*x) - sign(2*x)", k="2") == 1
    for other in ("(1 + 1)*x", "x*2", "2.0*x", "+2*x", "2*x^1", "3*x"):
        assert signs(f"sign(2*x) - sign({other})") == 2


def test_the_kind_of_a_node():
    kinds = {"pi^2": CONSTANT, "sign(1)": UNCERTAIN, "2*d": UNCERTAIN, "d*p": MOVING, "x": MOVING}
    for text, kind in kinds.items():
        own = mode({"x": text}, parameters={"p": (0, 1)}, disturbances={"d": (2, 3)})
        assert own.graph.kinds[own.rates[0]] == kind
    assert (own.parameters, own.disturbances) == ({1: (0, 1)}, {2: (2, 3)})
    assert own.graph.numbers[own.rates[1]] == 0


def output(text):
    return equations(
        {"x": "0", "y": "0"}, definitions={"g": text, "k": "3"}, outputs=["g"]
    ).outputs[0]


def test_an_affine_output_with_rational_numbers_is_known_exactly():
    assert output("k*(y - x/7) + 0.1").affine == ([fmpq(-3, 7), 3], fmpq(1, 10))
    for text in ("x*y", "pi*x", "abs(x)", "x + 0*log(y)", "x + sqrt(2)", "x*x - x*x"):
        assert output(text).affine is None


def test_the_range_of_an_output_reads_only_its_own_states():
    assert output("exp(y)").axes == [1]
    square = output("y^2")
    assert (square.axes, square.range([None, *exact((-1, 2))])) == ([1], (0, 4))
    with pytest.raises(ArithmeticError):
        output("sqrt(x)").range(exact((-1, 1), (0, 0)))


@pytest.mark.parametrize("text", ["p", "d", "u", "sign(x)", "h"])
def test_an_output_uses_only_states_and_constants(text):
    more = {"parameters": {"p": (0, 1)}, "disturbances": {"d": (0, 1)}, "modes": {"m": {"u": "1"}}}
    with pytest.raises(ValueError, match=r"no value|no sign"):
        equations({"x": "u"}, definitions={"g": text, "h": "sign(1)"}, outputs=["g"], **more)


def test_a_constant():
    system = equations({"x": "0"}, definitions={"half": "1/2"})
    assert system.constant("half/3") == (fmpq(1, 6), fmpq(1, 6))
    low, high = system.constant("half*pi")
    assert 0 < float(arb(high - low)) < 1e-15
    assert float(arb(low)) == pytest.approx(1.5707963267949)
    for text in ("x", "sign(1)", "nobody"):
        with pytest.raises(ValueError, match=r"no value|no sign"):
            system.constant(text)


def test_format_1_has_no_sign_even_where_it_is_not_used():
    with pytest.raises(ValueError, match="format 1 has no sign"):
        equations({"x": "0"}, version=1, definitions={"unused": "sign(x)"})


@pytest.mark.parametrize("exponent", ["0^0*10001", "0^2 + 10001"])
def test_a_power_of_zero_is_folded_like_any_other(exponent):
    with pytest.raises(ValueError, match="exponent is too large"):
        mode({"x": f"x^({exponent})"})
