"""An irrational bound is rounded to the side that makes the problem harder."""

from fractions import Fraction

import mpmath
import pytest
from flint import ctx

from certify.model.problem import Objective
from tests.support.problems import box, is_well_formed, thermostat

BELOW, ABOVE = Fraction("3.14159265358979"), Fraction("3.1415926535898")
CIRCLE = ["-pi", "pi"]
INNER, OUTER = (((-BELOW, BELOW),),), (((-ABOVE, ABOVE),),)


@pytest.mark.parametrize(
    ("objective", "expected"),
    [
        ({"start": "Z", "reach": "R"}, OUTER),
        ({"visit": "R", "avoid": "Z"}, OUTER),
        ({"start": "R", "reach": "Z"}, INNER),
        ({"start": "R", "visit": "Z"}, INNER),
        ({"visit": "R", "safe": "Z"}, INNER),
    ],
)
def test_each_role_has_its_side(objective, expected):
    problem = thermostat(zones={"R": [0, 1], "Z": CIRCLE}, objective=objective)
    assert problem.zones["Z"] == expected
    assert len(problem.notices) == 1


def test_uncertainty_is_rounded_outward():
    problem = thermostat(
        disturbances={"d": CIRCLE}, parameters={"k": ["pi", "pi"]}, sensor_error={"x": "pi"}
    )
    assert problem.disturbances["d"] == (-ABOVE, ABOVE)
    assert problem.parameters["k"] == (BELOW, ABOVE)
    assert problem.sensor_error["x"] == ABOVE
    assert sum("rounded" in notice for notice in problem.notices) == 3


def test_a_zone_that_needs_both_roundings_becomes_two():
    problem = thermostat(zones={"Z": CIRCLE, "Z (outer)": [0, 1]}, objective={"visit": "Z"})
    assert problem.zones == {"Z": INNER, "Z (outer)'": OUTER, "Z (outer)": (box(0, 1),)}
    assert problem.objective == Objective(start=("Z (outer)'",), visit=("Z",))
    assert is_well_formed(problem)


def test_a_rational_expression_is_not_rounded():
    problem = thermostat(constants={"a": "1/3"}, zones={"R": ["a", "2*a"], "S": [0, "sqrt(4)"]})
    assert problem.zones == {"R": (box("1/3", "2/3"),), "S": (box(0, 2),)}
    assert problem.notices == ()


UNARY = ["sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "exp", "log", "sqrt"]


def true_values():
    with mpmath.workdps(100):
        pi, third = +mpmath.pi, mpmath.mpf(1) / 3
        values = {f"{name}(1/3)": getattr(mpmath, name)(third) for name in UNARY} | {
            "2^(1/3)": 2**third,
            "abs(1 - pi)": pi - 1,
            "min(pi, 4) + max(-pi, -4)/2": pi / 2,
            "(-pi)^-3": -(pi**-3),
            "1e200*pi": 10**200 * pi,
            "-pi*1e-200": -pi / 10**200,
            "sqrt(0.01)": mpmath.mpf("0.1"),
        }
        return [(text, Fraction(str(value))) for text, value in values.items()]


@pytest.mark.parametrize(("text", "value"), true_values())
def test_bounds_hold_the_true_value_closely(text, value):
    precision = ctx.prec
    low, high = thermostat(disturbances={"d": [text, text]}).disturbances["d"]
    assert low < value < high
    assert high - low < abs(value) / 10**13
    assert ctx.prec == precision


@pytest.mark.parametrize(("text", "value"), [("sin(pi)", 0), ("exp(-9999)", Fraction(1, 10**4343))])
def test_a_value_at_or_near_zero(text, value):
    low, high = thermostat(disturbances={"d": [text, text]}).disturbances["d"]
    assert low <= value < high < low + Fraction(1, 10**50)
