"""The exact geometry against brute force. On a grid of integers, half-integers see every gap."""

import itertools
import random

import pytest
from flint import fmpq
from hypothesis import given, settings
from hypothesis import strategies as st

from checker import geometry
from checker.geometry import INFINITY, Union, uncovered, widened


def exact(box):
    return [(fmpq(low), fmpq(high)) for low, high in box]


def points(box):
    return set(itertools.product(*(range(int(2 * a), int(2 * b) + 1) for a, b in box)))


def compare(box, others):
    box, others = exact(box), [exact(other) for other in others]
    near = list(Union(others).meeting(box))
    assert sorted(near) == sorted(other for other in others if points(other) & points(box))
    gap = uncovered(box, near, 1)
    assert (gap is None) == (points(box) <= set().union(*map(points, others)))
    if gap:
        middle = tuple(int(low + high) for low, high in gap)
        assert middle in points(box)
        assert not any(middle in points(other) for other in others)


@settings(max_examples=60)
@given(st.data(), st.integers(1, 3))
def test_any_boxes(data, size):
    side = st.lists(st.integers(0, 4), min_size=2, max_size=2).map(sorted)
    boxes = st.lists(side, min_size=size, max_size=size)
    compare(data.draw(boxes), data.draw(st.lists(boxes, min_size=1, max_size=12)))


def bisected(count, size, width, rng):
    boxes = [[(0, width)] * size]
    while len(boxes) < count:
        index, axis = rng.randrange(len(boxes)), rng.randrange(size)
        box, (low, high) = boxes[index], boxes[index][axis]
        if high - low > 1:
            halves = (low, (low + high) // 2), ((low + high) // 2, high)
            boxes[index : index + 1] = [geometry.with_side(box, axis, *half) for half in halves]
    return boxes


def test_tilings_with_a_tile_missing_or_grown():
    rng = random.Random(0)
    for trial in range(120):
        size = 2 + trial % 2
        tiles = bisected(rng.randint(2, 16), size, 4, rng)
        rng.shuffle(tiles)
        tiles[0] = [(low - rng.randint(0, 1), high + rng.randint(0, 1)) for low, high in tiles[0]]
        box = [sorted(rng.choices([0, 0, 1, 2, 3, 4, 4], k=2)) for _ in range(size)]
        compare(box, tiles[: len(tiles) - rng.randint(0, 1)])


def test_the_cover_of_a_bisection_takes_near_linear_work(monkeypatch):
    work, cut = [], geometry._cut
    monkeypatch.setattr(geometry, "_cut", lambda b, piece: work.append(len(b)) or cut(b, piece))
    tiles = [exact(tile) for tile in bisected(1500, 4, 2**10, random.Random(1))]
    assert uncovered(exact([(0, 2**10)] * 4), tiles, 1) is None
    assert len(work) < 2 * len(tiles)
    assert sum(work) < 30 * len(tiles)


def test_a_cover_without_budget_is_not_decided():
    with pytest.raises(TimeoutError):
        uncovered(exact([(0, 2)]), [exact([(0, 1)]), exact([(1, 2)])], 0)


def test_infinity_stays_infinite_and_above_every_number():
    largest = fmpq(10) ** 1995
    assert widened([(-INFINITY, INFINITY)], [largest]) == [(-INFINITY, INFINITY)]
    assert widened([(-largest, largest)], [largest]) == [(-2 * largest, 2 * largest)]


def test_boxes_are_shown_rounded():
    box = [(-INFINITY, fmpq(1, 3)), (fmpq(-5, 2), INFINITY)]
    assert geometry.show_box(box) == "[-inf, 0.333333333] × [-2.5, inf]"
