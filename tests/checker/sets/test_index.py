"""The index against a scan, and the groups that it is made of."""

import random

import pytest

from checker.boxes import enclosing, meets
from checker.sets.index import Index
from checker.sets.partition import partition
from checker.steering import grouping
from tests.support.numbers import exact
from tests.support.spaces import ANY, points, random_box


@pytest.mark.parametrize("count", [0, 1, 2, 9, 80])
@pytest.mark.parametrize("steering", ["real", "random"])
def test_exactly_the_boxes_that_meet_are_found(monkeypatch, count, steering):
    rng = random.Random(count)
    monkeypatch.setattr(grouping, "GROUP", 8)
    monkeypatch.setattr(grouping, "SAMPLE", 4)
    if steering == "random":
        monkeypatch.setattr(grouping, "neighbours", lambda entries: rng.choices("ab", k=count))
    for size in (1, 2, 3):
        boxes = [exact(*random_box(rng, size)) for _ in range(count)]
        index = Index([(b, i) for i, b in enumerate(boxes)])
        for _ in range(15):
            query = exact(*random_box(rng, size, 5))
            inside = points(query)
            expected = [i for i, other in enumerate(boxes) if points(other) & inside]
            assert sorted(index.meeting(query)) == expected
            assert [i for i, other in enumerate(boxes) if meets(other, query)] == expected


def test_unbounded_boxes_and_gaps_that_no_double_can_see():
    boxes = [exact(("-inf", 1)), exact((1, 2)), exact(("2.000000000000000000000001", "inf"))]
    index = Index([(b, i) for i, b in enumerate(boxes)])
    assert sorted(index.meeting(exact(ANY))) == [0, 1, 2]
    assert index.meeting(exact((2, 2))) == [1]
    assert index.meeting(exact(("1e900", "1e900"))) == [2]
    assert enclosing(boxes) == exact(ANY)


def test_a_partition_loses_nothing():
    assert list(partition("abcd", [1, 2, 1, None])) == [["a", "c"], ["b"], ["d"]]
    for labels in ([1], [1, 2, 3]):
        with pytest.raises(ValueError, match="zip"):
            partition("ab", labels)
