"""Strips hold their curve, whoever chooses the pieces."""

import numpy as np
import pytest
from flint import arb

from checker.flow.curves import Curve, Strip
from checker.flow.field import Field
from checker.steering.strips import Strips
from tests.support.flows import float_box, mode, variant_of
from tests.support.numbers import exact, number
from tests.support.true_runs import FUNCTIONS

TEXTS = [
    *("tanh(30*x)", "1/(1 + exp(-20*x))", "exp(9*x)/(1 + exp(9*x))", "log(1 + exp(20*x))"),
    *("x/sqrt(x^2 + 0.001)", "x/(abs(x) + 0.01)", "sign(x)*exp(-x^2)", "sqrt(abs(x))"),
    *("1/(x^2 - x + 0.3)", "max(x, 0)^1.3", "tanh(p*x)"),
]


def variant(text):
    return variant_of(mode({"x": text}, parameters={"p": (2, 3)}))


def curve(text, pieces=lambda span, slope: []):
    own = variant(text)
    return Curve(own, own.rates[0], 0, pieces)


def true_gap(text, span, slope):
    x, p = np.meshgrid(np.linspace(*span, 4001), [2, 2.5, 3])
    scope = FUNCTIONS | {"x": x, "p": p, "sign": np.sign}
    gaps = eval(text.replace("^", "**"), scope) - slope * x  # noqa: S307
    return gaps.min(), gaps.max()


@pytest.mark.parametrize("text", TEXTS)
def test_the_steering_finds_a_thin_strip_that_holds_the_curve(text):
    own = variant(text)
    strips = Strips(own, own.rates[0], 0, 0)
    for span in [(-1, 1.5), (0.25, 0.75), (-0.125, 0.0625)]:
        values = true_gap(text, span, 0)
        for slope in (0, 1.5):
            least, most = true_gap(text, span, slope)
            ((low, high),) = float_box([strips.curve.gap(*exact(span), number(slope))])
            slack = 0.1 * (values[1] - values[0] + most - least) + 0.01
            assert least - slack <= low <= least + 1e-12
            assert most - 1e-12 <= high <= most + slack


@pytest.mark.parametrize("slope", [None, 0, -2, 1, 5])
@pytest.mark.parametrize("text", ["x^3", "exp(-x)", "abs(x - 1)*x", "p*x^2"])
def test_a_strip_without_pieces_holds_the_curve(text, slope):
    strip = Strip(curve(text), *exact((0.5, 1.75)), slope)
    ((low, high),) = float_box([strip.gap])
    least, most = true_gap(text, (0.5, 1.75), slope or 0)
    assert low <= least + 1e-12
    assert most - 1e-12 <= high


def test_the_mean_value_strip_of_a_parabola():
    # About 2 the curve is 4, and the line 8. Its slope is within 2 of the line's, for 1 each way.
    assert Strip(curve("x^2"), *exact((1, 3)), 4).gap == (-6, -2)
    assert Strip(curve("x^2"), *exact((3, 1)), 4).gap == (-6, -2)


@pytest.mark.parametrize("text", ["sign(x)*2", "sqrt(x + 1)", "1/x", "x + 0*log(x)"])
def test_there_is_no_mean_value_across_a_jump_an_edge_or_a_pole(text):
    with pytest.raises(ArithmeticError):
        Strip(curve(text), *exact((-1, 2)), 1)


def test_pieces_are_cut_to_the_span_and_tilted_to_its_slope():
    own = curve("abs(x)")
    pieces = [
        Strip(own, side, slope)
        for side, slope in zip(exact((-9, -1), (1, 9)), (-1, 1), strict=True)
    ]
    pieces.insert(1, Strip(own, *exact((-1, 1)), None))
    assert Strip(own, *exact((-4, 2)), 1, pieces).gap == (-1, 8)
    assert Strip(own, *exact((-4, -1)), -1, pieces).gap == (0, 0)
    assert Strip(own, *exact((-4, 3)), -1, pieces).gap == (-1, 6)


@pytest.mark.parametrize(
    "sides",
    [[(0, 1), ("1.001", 2)], [("0.001", 2)], [(0, "1.999")], [(1, 2), (0, 1)], [(-2, -1), (0, 2)]],
)
def test_pieces_must_cover_the_span_in_order(sides):
    own = curve("x^2")
    with pytest.raises(ValueError, match="strip"):
        Strip(own, *exact((0, 2)), 0, [Strip(own, side, None) for side in exact(*sides)])


def test_only_a_real_strip_of_the_same_curve_counts():
    class Lookalike(Strip):
        pass

    own, (span,) = curve("x^2"), exact((0, 2))
    with pytest.raises(ValueError, match="does not fit"):
        Strip(own, span, 0, [Strip(curve("x^3"), span, None)])
    with pytest.raises(TypeError):
        Strip(own, span, 0, [Lookalike(own, span, None)])
    with pytest.raises(ValueError, match="do not cover"):
        own.gap(span, number(0))
    for bad in [((0.0, 2.0), 0), (span, 0.5), (span, arb(1))]:
        with pytest.raises(TypeError):
            Strip(own, *bad)


def test_a_curve_that_reads_another_state_has_no_bound():
    own = variant_of(mode({"x": "tanh(x + y)", "y": "0"}))
    with pytest.raises(KeyError):
        Strip(Curve(own, own.rates[0], 0, None), *exact((0, 1)), None)


@pytest.mark.parametrize("pivot", [-1, 3, 9])
def test_the_pivot_comes_before_the_root(pivot):
    with pytest.raises(ValueError, match="pivot"):
        Curve(variant("x^2"), 3, pivot, None)


def test_a_field_takes_only_curves_of_its_own_variant():
    with pytest.raises(ValueError, match="another variant"):
        Field(variant("x^2"), [curve("x^2")])


def test_only_a_real_curve_between_plain_places_counts():
    class Lookalike(Curve):
        pass

    class Place(int):
        pass

    own = variant("x^2")
    root = own.rates[0]
    attempts = [
        lambda: Curve(own, Place(root), 0, None),
        lambda: Curve(own, root, Place(0), None),
        lambda: Strip(Lookalike(own, root, 0, None), *exact((0, 1)), None),
        lambda: Field(own, [Lookalike(own, root, 0, None)]),
    ]
    for attempt in attempts:
        with pytest.raises(TypeError):
            attempt()
