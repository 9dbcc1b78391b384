import pytest

from checker.flow.chain import Flow
from checker.flow.field import Field
from checker.flow.variant import Variant
from checker.steering.spelling import formulas
from tests.support.flows import PLAIN, float_box, mode, stepped
from tests.support.numbers import exact


def rate(own, spelling, *box):
    variant = Variant(own, spelling, list(own.parameters.values()))
    return float_box([Field(variant, []).rate(0, exact(*box))])[0]


@pytest.mark.parametrize(
    ("text", "side", "true"),
    [
        ("x/(1 + x)", (0, 9), (0, 0.9)),
        ("exp(900*x)/(1 + exp(900*x))", (-3, 3), (0, 1)),
        ("(1 - exp(-90*x))/(1 + exp(-90*x))", (-3, 3), (-1, 1)),
        ("(exp(90*x) - exp(-90*x))/(exp(90*x) + exp(-90*x))", (-3, 3), (-1, 1)),
        ("sinh(90*x)/cosh(90*x)", (-3, 3), (-1, 1)),
        ("3*x*y/(1 + 2*x)", (0, 2), (0, 2.4)),
        ("y*x^4/(K^4 + x^4)", (0, 1), (0, 1)),
        ("x/(K + x)", (0, 3), (0, 0.75)),
    ],
)
def test_a_ratio_that_names_a_state_twice_is_respelled_to_its_true_range(text, side, true):
    own = mode({"x": text, "y": "0"}, parameters={"K": (1, 2)})
    assert rate(own, formulas(own), side, (1, 2), (1, 2)) == pytest.approx(true, abs=1e-9)


@pytest.mark.parametrize("formula", ["0", "1 - 1/(2 + n0)", "n0", "n0/(1 + n0) + 1e-99"])
def test_a_formula_that_is_not_equal_is_not_used(formula):
    own = mode({"x": "x/(1 + x)"})
    assert list(rate(own, {own.rates[0]: formula}, (0, 9))) == [0, 9]


def test_a_variable_keeps_its_place_whatever_formula_is_offered():
    own = mode({"x": "y", "y": "0"})
    assert list(rate(own, {0: "n0 + 1 - 1"}, (0, 1), (5, 6))) == [5, 6]


def test_what_a_formula_cancels_must_still_be_defined():
    own = mode({"x": "x/x"})
    variant = Variant(own, {own.rates[0]: "1"}, [])
    flow = stepped(Flow(exact((-1, 1)), PLAIN), Field(variant, []), 1)
    with pytest.raises(ArithmeticError, match="division"):
        flow.defined()


def test_narrower_parameters_serve_only_a_flow_that_starts_within_them():
    own = mode({"x": "p"}, parameters={"p": (0, 2)})
    narrow = Field(Variant(own, {}, exact((0, 1))), [])
    stepped(Flow(exact((0, 0), (0, 1)), PLAIN), narrow, 1)
    with pytest.raises(ValueError, match="other parameters"):
        stepped(Flow(exact((0, 0), (0, "1.001")), PLAIN), narrow, 1)


def test_each_parameter_needs_an_exact_range():
    own = mode({"x": "p"}, parameters={"p": (0, 2)})
    with pytest.raises(TypeError):
        Variant(own, {}, [(0.0, 1.0)])
    with pytest.raises(ValueError, match="shorter"):
        Variant(own, {}, [])


@pytest.mark.parametrize("text", ["sqrt(x)", "log(x)", "asin(2*x)", "x^-1", "x^0.5"])
def test_the_outermost_operation_must_be_defined_too(text):
    with pytest.raises(ArithmeticError, match="may be undefined"):
        Variant(mode({"x": text}), {}, []).require_defined(exact((-1, 1)))


def test_a_real_power_stays_one_when_its_exponent_is_respelled_as_an_integer():
    """Below 0 the extended rate is 0. A step along the polynomial x^2 would miss that solution."""
    own = mode({"x": "x^(2*pi/pi)"})
    _, exponent = own.graph.nodes[own.rates[0]].operands
    variant = Variant(own, {exponent: "2"}, [])
    assert variant.graph.is_integer(variant.graph.nodes[variant.rates[0]].operands[1])
    field = Field(variant, [])
    ((low, high),) = float_box(stepped(Flow(exact((1, 1)), PLAIN), field, "0.01").box)
    assert low <= 1 / 0.99 <= high
    with pytest.raises(ArithmeticError):
        stepped(Flow(exact((-1, -1)), PLAIN), field, "0.01")
