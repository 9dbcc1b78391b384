"""Covers against brute force, and the lemmas that check steering's proofs."""

import random
from types import SimpleNamespace

import pytest
from flint import fmpq

from checker.boxes import with_side
from checker.sets.bisection import everywhere, halves
from checker.sets.fault import Fault
from checker.sets.union import Union, joined
from checker.steering import covers, session
from tests.support.numbers import exact
from tests.support.spaces import ANY, points, random_box


def compare(union, owned, query, owners):
    held = set().union(*(points(b) for owner in owners for b in owned[owner]))
    fault = union.gap(query, set(owners))
    assert (fault is None) == (points(query) <= held)
    if fault:
        middle = tuple(int(low + high) for low, high in fault.box)
        assert fault.known
        assert middle in points(query) - held
    return fault is None


def bisected(count, size, width, rng):
    boxes = [[(0, width)] * size]
    while len(boxes) < count:
        index, axis = rng.randrange(len(boxes)), rng.randrange(size)
        low, high = boxes[index][axis]
        if high - low > 1:
            sides = (low, (low + high) // 2), ((low + high) // 2, high)
            boxes[index : index + 1] = [with_side(boxes[index], axis, *side) for side in sides]
    return [exact(*sides) for sides in boxes]


def test_any_boxes_of_several_owners_asked_again_and_again():
    rng, answers = random.Random(0), []
    for trial in range(60):
        size = 1 + trial % 3
        owned = {
            k: [exact(*random_box(rng, size)) for _ in range(rng.randint(0, 9))] for k in "abc"
        }
        union = Union(owned)
        for _ in range(12):
            owners = rng.sample("abc", rng.randint(1, 3))
            answers.append(compare(union, owned, exact(*random_box(rng, size)), owners))
    assert 100 < sum(answers) < len(answers) - 100


def test_tilings_with_a_tile_missing():
    rng = random.Random(0)
    for trial in range(40):
        size = 2 + trial % 2
        owned = {"a": rng.sample(tiles := bisected(16, size, 4, rng), len(tiles) - trial % 3)}
        union = Union(owned)
        assert compare(union, owned, exact(*[(0, 4)] * size), "a") == (trial % 3 == 0)
        for _ in range(5):
            compare(union, owned, exact(*random_box(rng, size)), "a")


def test_a_large_bisection_takes_few_joins(monkeypatch):
    tiles, joins = bisected(1500, 4, 2**10, random.Random(1)), []
    monkeypatch.setattr("checker.sets.union.joined", lambda *a: joins.append(a) or joined(*a))
    assert Union({"a": tiles}).gap(exact(*[(0, 2**10)] * 4), {"a"}) is None
    assert len(tiles) - 1 <= len(joins) < 2 * len(tiles)


@pytest.mark.parametrize("edge", ["1", "1e900", "1e-900"])
def test_unbounded_boxes_and_a_gap_that_no_double_can_see(edge):
    below, above = exact(("-inf", edge)), exact((edge, "inf"))
    assert Union({"a": [below, above]}).gap(exact(ANY), {"a"}) is None
    above = [(above[0][0] * (1 + fmpq(1, 10**30)), above[0][1])]
    fault = Union({"a": [below, above]}).gap(exact(ANY), {"a"})
    assert (fault.known, fault.box) == (True, [(below[0][1], above[0][0])])


def test_a_cover_without_budget_is_not_decided(monkeypatch):
    tiles = [exact((0, 1), (0, 3)), exact((1, 2), (0, 2))]
    monkeypatch.setattr(session, "terms", lambda: session.Terms(budget=0))
    assert Union({"a": tiles}).gap(exact((0, 2), (0, 1)), {"a"}).known is False


def test_a_join_is_the_common_part_stretched():
    first, second = exact((0, 1), (0, 3)), exact((1, 2), (1, 4))
    assert joined(first, second, 0) == joined(second, first, 0) == exact((0, 2), (1, 3))
    assert joined(first, second, 1) == exact((1, 1), (0, 4))
    apart = exact(("1.000000000000000000001", 2), (1, 4))
    for pair, axis in [((first, apart), 0), ((apart, first), 0)]:
        with pytest.raises(ValueError, match="joined"):
            joined(*pair, axis)
    with pytest.raises(TypeError):
        joined(first, second, False)


@pytest.mark.parametrize(
    ("joins", "holder", "owners", "passes"),
    [
        ([(0, 1, 0, 7)], 7, "ab", True),
        ([(0, 1, 0, 7)], 7, "a", False),
        ([(0, 1, 0, 7)], 7, "b", False),
        ([(0, 1, 0, 7)], 0, "ab", False),
        ([(0, 1, 0, 7)], Fault(False, ""), "ab", False),
    ],
)
def test_a_proof_is_checked(monkeypatch, joins, holder, owners, passes):
    guide = SimpleNamespace(prove=lambda *_: (joins, holder))
    monkeypatch.setattr(covers, "guide", lambda *_: guide)
    union = Union({"a": [exact((0, 1))], "b": [exact((1, 2))]})
    fault = union.gap(exact((0, 2)), set(owners))
    assert (fault is None) == passes
    assert passes or not fault.known  # a bad proof does not make the claim false


def test_only_a_cut_strictly_inside_is_taken():
    square = exact((0, 2), (0, 2))
    assert halves(square, 1, fmpq(1)) == [exact((0, 2), (0, 1)), exact((0, 2), (1, 2))]
    assert halves(square, 0, fmpq(1)) == [exact((0, 1), (0, 2)), exact((1, 2), (0, 2))]
    for cut in [(0, fmpq(0)), (0, fmpq(2)), (0, fmpq(3)), (0, 1), (True, fmpq(1))]:
        with pytest.raises((ValueError, TypeError)):
            halves(square, *cut)


@pytest.mark.parametrize("bad", [None, 0, 1, 2, 3])
def test_every_piece_must_pass(bad):
    def passes(piece):
        ((low, high),) = piece
        return high - low == 1 and low != bad

    def advice(piece):
        ((low, high),) = piece
        return (0, (low + high) / 2) if high - low > 1 else Fault(True, "", list(piece))

    fault = everywhere(exact((0, 4)), passes, advice)
    assert fault == (None if bad is None else Fault(True, "", exact((bad, bad + 1))))
