"""The range of a lowered field, with its sigmoids rewritten and its ratios sharpened."""

import random
from fractions import Fraction

import pytest
from flint import ctx

from certify.flow.intervals import outward, to_box
from certify.flow.lowering import lower_mode
from certify.flow.program import UndefinedError
from tests.support.plants import plant
from tests.support.steep import (
    FRICTIONS,
    SATURATIONS,
    SIDES,
    SIGMOIDS,
    draw_point,
    draw_side,
    exact,
    problem_of,
    variables,
)

P, D = (Fraction(1, 2), Fraction(1)), (Fraction(-1, 10), Fraction(1, 10))
DECIMALS = Fraction(1, 10**13)  # Python reads the reference's constants as doubles


def rate(program, *sides):
    return to_box([outward(*program.rate(0, variables(*sides)))])[0]


@pytest.mark.parametrize("precision", [12, 64])
@pytest.mark.parametrize("text", SIDES)
def test_the_range_holds_each_value(text, precision):
    chance = random.Random(text)
    with ctx.workprec(precision):
        program = lower_mode(problem_of(text), "m")
        for _ in range(25):
            side = draw_side(chance, *SIDES[text])
            try:
                low, high = rate(program, side, P)
            except UndefinedError:
                assert precision < 64
                continue
            for _ in range(4):
                value = exact(text, *(draw_point(chance, *each) for each in (side, P, D)))
                assert low - DECIMALS <= value <= high + DECIMALS


@pytest.mark.parametrize("text", [*SIGMOIDS, *FRICTIONS, *SATURATIONS])
def test_the_range_over_a_wide_interval_is_near_the_true_one(text):
    first, last = SIDES[text]
    points = {sign * Fraction(3, 4) ** k for k in range(-5, 40) for sign in (-1, 0, 1)}
    points = [Fraction(x) for x in (first, last, *points) if first <= x <= last]
    values = [exact(text, x, p, d) for x in points for p, d in zip(P, D, strict=True)]
    with ctx.workprec(64):
        low, high = rate(lower_mode(problem_of(text), "m"), (first, last), P)
    assert high - low < 1.7 * (max(values) - min(values))


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("x*y/(0.01 + y)", (0, 2 * 2 / 2.01)),
        ("x/(0.1 + x + y)", (0, 2 / 2.1)),
        ("x*y/((0.5 + x)*(0.5 + y))", (0, 0.64)),
        ("(x - y)/sqrt((x - y)^2 + 1e-12)", (-1, 1)),
        ("x/sqrt(x^2 + y^2 + 1e-12)", (0, 1)),
    ],
)
def test_a_monotone_ratio_of_two_states_has_its_true_range(text, wanted):
    with ctx.workprec(64):
        found = rate(lower_mode(plant(1, {"x": text, "y": "0"}), "m"), (0, 2), (0, 2))
    assert [float(end) for end in found] == pytest.approx(wanted, abs=1e-7)


def test_a_small_sigmoid_stays_positive():
    with ctx.workprec(64):
        low, high = rate(lower_mode(problem_of("log(1/(1 + exp(100*x)))"), "m"), (1, 2), P)
    assert [float(low), float(high)] == pytest.approx([-200, -100])


@pytest.mark.parametrize(
    "text",
    [
        "x/(0.5 + x)",
        "p*x/(p + x)",
        "x/abs(x)",
        "exp(x)/(1 - exp(x))",
        "cosh(x)/sinh(x)",
        "log(-1 - exp(x))",
        "exp(log(x))/(1 + exp(log(x)))",
    ],
)
def test_no_rewrite_hides_a_term_that_is_undefined(text):
    with pytest.raises(UndefinedError):
        lower_mode(problem_of(text), "m").ranges(variables((-1, 1), P))
