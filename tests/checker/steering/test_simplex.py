"""The simplex method, and what it tells about a leaning box and a zone."""

import random

import pytest
from flint import fmpq

from checker.boxes import meets, within
from checker.sets.frames import span
from checker.sets.infinity import INFINITY
from checker.steering import cuts, simplex
from tests.support.spaces import random_box, zone_case


def exact(box):
    return [(fmpq(low), fmpq(high)) for low, high in box]


def test_each_answer_is_a_point_or_shows_that_there_is_none():
    rng, kinds = random.Random(1), set()
    for _ in range(200):
        size = rng.randint(1, 5)
        box, bounds = exact(random_box(rng, size)), exact(random_box(rng, size, 12))
        bounds[0] = rng.choice([-INFINITY, bounds[0][0]]), bounds[0][1]
        forms = [[fmpq(rng.randint(-1, 3)) for _ in box] for _ in bounds]
        point, factors = simplex.solve(box, forms, bounds)
        kinds.add(bool(point))
        if point:
            sides = [(value, value) for value in point]
            assert within(sides, box)
            assert within([span(form, sides) for form in forms], bounds)
        else:
            total = [span(factors, [(c, c) for c in col])[0] for col in zip(*forms, strict=True)]
            assert not meets([span(total, box)], [span(factors, bounds)])
    assert kinds == {False, True}


def test_a_thin_overlap_in_six_states_is_found_with_no_cut(monkeypatch):
    monkeypatch.setattr(cuts, "CUTS", 0)
    monkeypatch.setattr(cuts, "CUTS_PER_PATCH", 0)
    matrix = [[(row + 1) ** column for column in range(6)] for row in range(6)]
    zone, frame = zone_case("abcdef", [[(0, 1)] * 6], matrix)
    inner = frame.from_plain([(fmpq(3, 4),) * 2] * 6)
    box = [(y - 1 - 9 * (row % 2), y + 10 - 9 * (row % 2)) for row, (y, _) in enumerate(inner)]
    assert zone.contact([box], frame).known


@pytest.mark.parametrize(("gap", "is_apart"), [("1/1000", True), ("0", False)])
def test_edges_that_pass_each_other_are_cut_along_one_axis(monkeypatch, gap, is_apart):
    """Only x + y parts them, which is neither a state nor a coordinate of the frame."""
    monkeypatch.setattr(cuts, "CUTS", 0)
    matrix = [[1, -1, 0], [1, 1, 1], [1, 1, -1]]
    zone, frame = zone_case("xyz", [[(-1, 0), (-1, 0), (-1, 1)]], matrix)
    box = [(fmpq(-1), fmpq(2)), *[(fmpq(gap), fmpq(1))] * 2]
    fault = zone.contact([box], frame)
    assert fault is None if is_apart else fault.known
