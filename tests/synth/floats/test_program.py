import math

import numpy as np
import pytest

from certify.model.expression import FUNCTIONS
from synth.floats import compile_field
from synth.floats.program import Program
from tests.support.problems import thermostat


def slope(expression, x):
    problem = thermostat(dynamics={"x": f"({expression}) + u + d"})
    return compile_field(problem.vector_field("off"))([x], [], [0.0])[0]


@pytest.mark.parametrize("name", [name for name, arity in FUNCTIONS.items() if arity == 1])
def test_each_function_agrees_with_the_standard_library(name):
    reference = abs if name == "abs" else getattr(math, name)
    assert slope(f"{name}(x)", 0.3) == pytest.approx(reference(0.3), rel=1e-14)


@pytest.mark.parametrize(
    ("expression", "values"),
    [
        ("min(x, 1) + 10*max(x, 1)", [8, 31]),
        ("-x^2", [-4, -9]),
        ("x^3 + x^-1 + x^0", [-7.5, 28 + 1 / 3]),
        ("x^9", [-512, 19683]),
        ("2^x/pi", [0.25 / math.pi, 8 / math.pi]),
    ],
)
def test_operators_work_on_arrays(expression, values):
    assert slope(expression, np.array([-2.0, 3.0])) == pytest.approx(values)


@pytest.mark.parametrize("expression", ["sqrt(x)", "log(x)", "x^1.5", "asin(2*x)", "0*log(x)"])
def test_outside_a_domain_is_nan(expression):
    assert math.isnan(slope(expression, -1.0))


@pytest.mark.skipif(np.finfo(np.longdouble).maxexp <= 1024, reason="long doubles are doubles here")
@pytest.mark.parametrize(
    ("expression", "values"),
    [
        ("exp(3000*x)/(1 + exp(3000*x))", [0, 0.5, 1]),
        ("sinh(3000*x)/cosh(3000*x)", [-1, 0, 1]),
        ("log(1 + exp(3000*x))/3000", [0, math.log(2) / 3000, 1]),
    ],
)
def test_a_steep_sigmoid_outlives_the_overflow_of_its_parts(expression, values):
    assert slope(expression, np.array([-1.0, 0, 1])) == pytest.approx(values)
    assert slope(expression, 1.0) == pytest.approx(1)


def test_a_continued_root_is_0_below_0_and_leaves_the_program_as_it_was():
    field = thermostat(dynamics={"x": "sqrt(x) + u + d"}).vector_field("off")
    program = Program(field, ("state", "disturbance"), {})
    assert program.continued()([np.array([-1.0, 4.0])], [0.0])[0].tolist() == [0, 2]
    with np.errstate(invalid="ignore"):
        assert np.isnan(program([-1.0], [0.0])[0])


def test_a_positive_power_is_0_at_0_and_is_continued_below_it():
    field = thermostat(dynamics={"x": "x^1.5 + 0*(u + d)"}).vector_field("off")
    program, x = Program(field, ("state",), {}), np.array([[-1.0, 0.0, 4.0]])
    with np.errstate(all="ignore"):
        assert program(x)[0] == pytest.approx([math.nan, 0, 8], nan_ok=True)
        assert program.continued()(x)[0] == pytest.approx([0, 0, 8])
