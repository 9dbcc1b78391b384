"""Steering for posts in frames. Flows and steps are counted, so no test depends on a clock."""

import math
from fractions import Fraction

import pytest

from checker.steering.run import Run
from checker.steering.stepper import Stepper
from tests.support.frames import in_frame
from tests.support.judging import faults, one_cell

SQUARE = [(-1, 1), (-1, 1)]
LEANING = [[1, 0], [1, 1]]


@pytest.fixture
def runs(monkeypatch):
    """Each run that is tried, in order."""
    tried, follow = [], Run.follow
    monkeypatch.setattr(Run, "follow", lambda run, *more: tried.append(run) or follow(run, *more))
    return tried


def toward(matrix, post, dynamics, box, period=1, **keys):
    """One cell in the plain states, whose post is in the frame with this matrix."""
    return in_frame(one_cell(dynamics, box, period, post, **keys), matrix, 0, ["end"]) | {
        "initial": ["go"]
    }


def test_the_cut_is_along_the_axis_that_bends_the_missed_coordinate(runs):
    """In the plain states x bends ten times as much as x, but the post has room for that."""
    dynamics = {"x": "0", "y": "0", "p": "y^2/100", "q": "x^2/10"}
    box = [(0, 2), (0, 2), (0, 1), (0, 1)]
    matrix = [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 1, 1]]
    post = [(-1, 3), (-1, 3), ("-0.005", "1.045"), (-1, 4)]
    assert not faults(toward(matrix, post, dynamics, box))
    assert len(runs) > 1
    assert all(run.piece[0] == box[0] != run.piece[1] for run in runs[1:])


def parabola(low):
    """x + y ends in [0, 3.4]. One flow shows only that it is above -0.1."""
    return toward(LEANING, [(-1, 3), (low, 4)], {"x": "0", "y": "x^2/10"}, [(0, 2), (0, 1)])


def test_only_the_corner_that_missed_is_followed_again(runs):
    assert not faults(parabola("-0.01"))
    _, corner = runs
    low, high = corner.piece[0]
    assert low == 0 < 10 * high < 2


def test_a_corner_that_leaves_the_post_is_found():
    assert faults(parabola("0.001")) == {("enclosure", "false")}


def test_a_gentle_curve_is_not_replaced_by_a_line(runs):
    """Its slope changes sign at 0, which elsewhere makes it count as steep."""
    dynamics = {"x": "y", "y": "1/(2 - cos(x))"}
    assert not faults(toward(LEANING, SQUARE, dynamics, [("-0.2", "0.2")] * 2, "0.1"))
    assert [run.was_steep for run in runs] == [False]


def test_a_steep_curve_is_still_replaced_by_a_line(runs):
    dynamics = {"x": "y", "y": "-tanh(1000*y)"}
    assert not faults(toward(LEANING, SQUARE, dynamics, [("-0.2", "0.2")] * 2, "0.1"))
    assert [run.was_steep for run in runs] == [True]


@pytest.mark.parametrize(("radius", "found"), [("1.2", set()), ("0.99", {("enclosure", "false")})])
def test_a_square_times_a_state_needs_no_cut(runs, radius, found):
    """p - q stays as it is, but Taylor's remainder would add ±0.03 to each of them."""
    dynamics = {"a": "0", "w": "0", "p": "a*w^2/100", "q": "a*w^2/100"}
    matrix = [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 10, -10]]
    box = [*SQUARE, *[("-0.05", "0.05")] * 2]
    post = [(-2, 2), (-2, 2), (-1, 1), (f"-{radius}", radius)]
    assert faults(toward(matrix, post, dynamics, box)) == found
    assert found or len(runs) == 1


def test_a_thin_post_raises_the_order_and_keeps_the_step(runs, monkeypatch):
    """The saddle shrinks x - y to 1e-4·exp(-1/4). The cubic term only makes it nonlinear."""
    lengths, taylor = set(), Stepper.taylor
    monkeypatch.setattr(Stepper, "taylor", lambda *given: lengths.add(given[2]) or taylor(*given))
    matrix, thin = [[1, 1], [1, -1]], Fraction(1, 10**4)
    post = [("-1.3", "1.3"), (-thin * Fraction("0.79"), thin * Fraction("0.79"))]
    dynamics, box = {"x": "y", "y": "x + 1e-9*x^3"}, [(-1, 1), (-thin, thin)]
    document = one_cell(dynamics, box, "1/8", post, periods=2)
    document["problem"]["zones"]["A"] = [[["0", "0"]] * 2]
    assert not faults(in_frame(document, matrix, 0))
    assert len(runs) == len(lengths) == 1


@pytest.mark.parametrize(
    ("unit", "origin"), [(1, 0), (10**18, 0), (Fraction(1, 10**18), 0), (1, 10**18)]
)
def test_units_and_origins_do_not_change_the_work(runs, unit, origin):
    """A pendulum that falls for 0.4 s. Its speed has the given unit and origin."""
    speed = f"(w - {origin})/({unit})"
    dynamics = {"a": speed, "w": f"({unit})*(sin(a) + d)"}
    tenth, half = Fraction(1, 10), Fraction(1, 2)
    box = [(-tenth, tenth), (origin - unit * tenth, origin + unit * tenth)]
    tube = [[[(-half, half), (origin - unit * half, origin + unit * half)]]] * 4
    radii = [Fraction(0.2 * math.exp(0.4) + 0.007), Fraction(0.2 * math.exp(-0.4) + 0.005)]
    post = [(y - r, y + r) for y, r in zip([origin, -origin], radii, strict=True)]
    matrix = [[1, 1 / Fraction(unit)], [1, -1 / Fraction(unit)]]
    keys = {"tube": tube, "disturbances": {"d": ("-0.01", "0.01")}}
    assert not faults(toward(matrix, post, dynamics, box, "0.1", **keys))
    assert len(runs) == 1
