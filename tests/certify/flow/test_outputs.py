"""Bounds on outputs over boxes, against exact answers and sampled points."""

import math
import random
from dataclasses import replace
from fractions import Fraction

import pytest

from certify.flow.outputs import Outputs
from tests.support.plants import box, draw, evaluate, plant


def outputs_of(text, **periodic):
    problem = plant(1, {"x": "0", "y": "0"})
    return Outputs(replace(problem, definitions={"out": text}, outputs=("out",), periodic=periodic))


@pytest.mark.parametrize(
    ("text", "sides", "expected"),
    [
        ("x - 1.5*(y + x/3)", ((0, 1), (0.1, 0.2)), (-0.3, 0.35)),
        ("(x - 1)^2 + (y + 2)*(y + 2)", ((0, 3), (-1, 0.5)), (1, 10.25)),
        ("x^2 - x*y + y^2", ((3, 4), (0.5, 1)), (7, 14.25)),
        ("abs(x) + max(y, 1)", ((-2, 1), (0, 3)), (1, 5)),
    ],
)
def test_exact_ranges(text, sides, expected):
    assert (outputs_of(text).range(0, box(*sides)),) == box(expected)


@pytest.mark.parametrize("text", ["sqrt(x)", "y/x", "0*log(x)", "y + 1/(pi - pi)"])
def test_an_output_that_may_be_undefined_has_no_range(text):
    assert outputs_of(text).range(0, box((-1, 1), (1, 2))) is None


def test_only_the_sides_that_are_read_must_be_bounded():
    sides = (*box((1, 2)), (-math.inf, math.inf))
    assert outputs_of("2*x").range(0, sides) == (2, 4)
    assert outputs_of("x + y").range(0, sides) is None
    assert outputs_of("x + y", y=("0", "24")).range(0, sides) == (1, 26)


def test_a_periodic_state_is_wrapped_and_a_seam_counts_at_both_ends():
    outputs = outputs_of("x", x=("0", "24"))
    assert outputs.range(0, box((-47, -46), 0)) == (1, 2)
    assert outputs.range(0, box((23, 24), 0)) == (0, 24)
    assert outputs.range(0, box((1, Fraction(10**9)), 0)) == (0, 24)


@pytest.mark.parametrize(
    "text", ["x^2 + x*y", "x*sin(x + y) - y", "sqrt(x^2 + y^2) - x", "x/(1 + x^2) + abs(x - y)"]
)
def test_each_sampled_value_is_held(text):
    chance, outputs = random.Random(text), outputs_of(text, x=("-pi", "pi"))
    for _ in range(30):
        corner = [round(chance.uniform(-9, 9), 2) for _ in "xy"]
        sides = box(*((end, end + chance.choice([0, 0.1, 1, 7])) for end in corner))
        low, high = outputs.range(0, sides)
        for _ in range(8):
            x, y = (draw(chance, *side) for side in sides)
            value = evaluate(text, {"x": math.remainder(x, math.tau), "y": y}, {})
            assert low - 1e-12 <= value <= high + 1e-12
