"""Cells whose stored boxes have no slack on some side still share flows, which are counted."""

from fractions import Fraction

import pytest

from checker.steering.run import Run
from tests.support.judging import faults, one_cell, spelled

ROWS, COLUMNS = 3, 20
SLACK = Fraction(1, 10)


def certificate(rate, tube_of, post_of):
    """In each cell x gains 1. The functions give the stored sides of y from the cell's own."""
    document = one_cell({"x": "1", "y": rate}, [(0, COLUMNS), (0, ROWS)], 1)
    document["stages"][0]["cells"] = [
        {
            "box": spelled([(x, x + 1), (y, y + 1)]),
            "pattern": ["m"],
            "next": ["end"],
            "tube": [[spelled([(x - SLACK, x + 2 + SLACK), tube_of(y, y + 1)])]],
            "post": spelled([(x + 1 - SLACK, x + 2 + SLACK), post_of(y, y + 1)]),
        }
        for x in range(COLUMNS)
        for y in range(ROWS)
    ]
    return document


def same(low, high):
    return low, high


def loose(low, high):
    return low - 1, high + 1


@pytest.fixture
def flows(monkeypatch):
    followed, follow = [], Run.follow
    monkeypatch.setattr(Run, "follow", lambda *a, **k: followed.append(1) or follow(*a, **k))
    return followed


@pytest.mark.parametrize(
    "sides",
    [
        ("0", same, same),
        ("0", loose, same),
        ("0.5", lambda low, high: (low, high + 1), loose),
        ("-0.5", lambda low, high: (low - 1, high), loose),
    ],
    ids=["at rest", "at rest in the post alone", "on a floor", "under a ceiling"],
)
def test_the_cells_of_a_row_share_a_flow(flows, sides):
    assert not faults(certificate(*sides))
    assert 0 < len(flows) <= 2 * ROWS


def test_with_slack_all_rows_share_one(flows):
    assert not faults(certificate("0.5", loose, loose))
    assert 0 < len(flows) < ROWS


def test_a_state_that_creeps_is_not_taken_to_rest():
    assert {claim for claim, _ in faults(certificate("0.000001", loose, same))} == {"enclosure"}


def test_cells_that_rest_on_a_jump_are_not_cut_up(flows):
    """Each holds as it is. The gap of a jump's line would not shrink with any cut."""
    dynamics = {"x": "v", "v": "-2*sign(v) - v/2 + d*cos(x/60)"}
    start, noise = [(0, 2), ("-0.4", "0.4")], {"d": (-1, 1)}
    document = one_cell(dynamics, start, "0.05", periods=3, disturbances=noise)
    document["stages"][0]["cells"] = [
        {"box": spelled([(0, 2), side]), "pattern": ["m"] * 3, "next": ["end"]}
        | {"tube": [[spelled([(-1, 3), tube])]] * 3, "post": spelled([("-0.15", "2.15"), tube])}
        for side, tube in [(("-0.4", 0), ("-0.83", "0.3")), ((0, "0.4"), ("-0.3", "0.83"))]
    ]
    assert not faults(document | {"format": "switchcert/2", "initial": ["go"]})
    assert 0 < len(flows) <= 6
