"""Enclosures that are false by a sliver must fail, and the same with some slack must pass."""

from fractions import Fraction

import pytest

from tests.support.drafts import ALL, cell, draft, failed, part, report, stage
from tests.support.near_misses import KNOWN, cos, e, flowed, mp, sin, widened

SLACK = Fraction(1, 20)
MISSES = [Fraction(1, 10**digits) for digits in range(2, 10)]
LEAST = MISSES[-1]


@pytest.mark.parametrize("name", KNOWN)
def test_with_slack(name):
    assert failed(KNOWN[name].claim(SLACK, SLACK)) == set()


@pytest.mark.parametrize("name", KNOWN)
def test_false_by_the_least_sliver(name):
    """An enclosure that is too narrow lets the least miss pass first, so that one is enough."""
    assert failed(KNOWN[name].claim(SLACK, -LEAST)) == {"enclosure"}


@pytest.mark.parametrize("name", ["decay", "kink", "noise"])
def test_false_by_each_sliver(name):
    for miss in MISSES:
        assert failed(KNOWN[name].claim(-miss, SLACK)) == {"enclosure"}, miss


def between_frames(post, tube):
    """A turn by one radian, from the frame (x + y, x - y) to the frame (x + 2y, y)."""
    only = part([(1, 1.2), (0.8, 1)], [[[(-9, 9), tube]]], [post, (-9, 9)])
    everywhere = [ALL, ALL]
    return draft(
        {"x": "-y", "y": "x"},
        {"start": [[(1, 1), (0.1, 0.1)]], "end": [everywhere]},
        {"reach": "end"},
        [
            stage("go", [everywhere], [cell(everywhere, ["end"], [only])], "before"),
            stage("end", [everywhere], frame="after"),
        ],
        initial=["go"],
        frames={
            "before": {"matrix": [[1, 1], [1, -1]], "error": [0, 0]},
            "after": {"matrix": [[1, 2], [0, 1]], "error": [0, 0]},
        },
    )


def test_between_frames():
    corners = [(mp.mpf(p) / 10, mp.mpf(q) / 10) for p in (10, 12) for q in (8, 10)]
    starts = [((p + q) / 2, (p - q) / 2) for p, q in corners]
    ends = [(x * cos(1) - y * sin(1), x * sin(1) + y * cos(1)) for x, y in starts]
    sums = [x + 2 * y for x, y in ends]
    post = (min(sums), max(sums))
    tube = (0, max(y for _, y in ends))  # y rises all along
    roomy_post, roomy_tube = widened(post, SLACK, SLACK), widened(tube, SLACK, SLACK)
    assert failed(between_frames(roomy_post, roomy_tube)) == set()
    for shares in [(-LEAST, SLACK), (SLACK, -LEAST)]:
        assert failed(between_frames(widened(post, *shares), roomy_tube)) == {"enclosure"}
        assert failed(between_frames(roomy_post, widened(tube, *shares))) == {"enclosure"}


def crowd(rate, flow, bad=None, shares=None):
    """300 cells with one pattern. The post of the cell `bad` has its own shares of slack."""
    cells = []
    for index in range(300):
        side = (Fraction(200 + index, 1000), Fraction(201 + index, 1000))
        reach = flowed(flow, *map(float, side))
        post = widened(reach, *(shares if index == bad else (SLACK, SLACK)))
        cells.append(cell([side], ["end"], [part([side], [[[(-9, 9)]]], [post])]))
    stages = [stage("go", [[(0.2, 0.5)]], cells), stage("end", [[ALL]])]
    zones = {"start": [[(0.2, 0.5)]], "end": [[ALL]]}
    return draft({"x": rate}, zones, {"reach": "end"}, stages, ["go"])


@pytest.mark.parametrize(
    ("rate", "flow"),
    [("1 - x", lambda x: 1 + (x - 1) / e), ("x*(1 - x)", lambda x: 1 / (1 + (1 / x - 1) / e))],
    ids=["affine", "logistic"],
)
def test_one_bad_cell_in_a_crowd(rate, flow):
    assert failed(crowd(rate, flow)) == set()
    for bad, shares in [(0, (-MISSES[0], SLACK)), (157, (SLACK, -LEAST)), (299, (-LEAST, SLACK))]:
        failures = report(crowd(rate, flow, bad, shares)).failures
        assert [(failure.claim, failure.cell) for failure in failures] == [("enclosure", bad)]
