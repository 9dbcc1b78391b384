"""Shifts by whole turns against a list of them, and frames against their corners."""

import itertools
import random

import pytest
from flint import fmpq

from checker.boxes import enclosing, within
from checker.sets.angles import Angle, aligned, shifted
from checker.sets.frames import Frame, LeaningFrame, span
from checker.sets.infinity import INFINITY
from tests.support.numbers import exact
from tests.support.spaces import ANY, points, random_box

DIAL = Angle(0, *exact((0, 4), (4, 4)))
ROUGH = Angle(0, *exact((0, "4.1"), ("3.9", "4.1")))


def test_with_a_rational_turn_the_shifts_are_exact():
    for low, width, margin in itertools.product(range(-9, 10), range(6), (0, 1, 5)):
        window = exact((-margin, 4 + margin))
        found = shifted(exact((low, low + width)), [DIAL], window)
        every = [points([(low + 4 * k, low + width + 4 * k)]) for k in range(-9, 9)]
        assert set().union(*map(points, found)) == set().union(*every) & points(window)
        assert all(a <= b for ((a, b),) in found)


@pytest.mark.parametrize("turn", ["3.9", "4", "4.1"])
def test_with_a_rough_turn_they_hold_those_of_any_true_one(turn):
    ((turn, _),) = exact((turn, turn))
    for tenths, k in itertools.product(range(-90, 90), range(-4, 5)):
        x = fmpq(tenths, 10)
        if 0 <= x + k * turn <= turn:
            found = shifted([(x, x)], [ROUGH], [ROUGH.outer])
            assert any(within([(x + k * turn,) * 2], piece) for piece in found)
        moved = aligned([(x, x)], exact((1, 2)), [ROUGH])
        assert any(within([(x + j * turn,) * 2], moved) for j in range(-4, 5))


def test_two_angles_at_their_seams():
    angles = [DIAL, DIAL._replace(axis=2)]
    found = shifted(exact((4, 4), (7, 8), (3, 5)), angles, exact((0, 4), ANY, (0, 4)))
    expected = [exact((a, a), (7, 8), side) for a in (0, 4) for side in [(0, 1), (3, 4)]]
    assert sorted(found) == expected


def test_far_wide_and_unbounded_sides():
    window, far = exact((0, 4)), 4 * 10**900
    assert shifted(exact((far + 1, far + 2)), [DIAL], window) == [exact((1, 2))]
    for side in [ANY, (5, "inf"), (far, far + 4)]:
        assert shifted(exact(side), [DIAL], window) == [window]
    assert shifted(exact((1, 2)), [DIAL], exact((-far, far))) == [exact((-far, far))]


def test_a_box_is_aligned_if_any_shift_fits():
    for low, width, size in itertools.product(range(-9, 10), range(5), range(6)):
        target = exact((1, 1 + size))
        fits = any(within(exact((low + 4 * k, low + width + 4 * k)), target) for k in range(-4, 5))
        moved = aligned(exact((low, low + width)), target, [DIAL])
        assert within(moved, target) == (fits or size >= 4)


def test_a_frame_gives_the_hull_of_the_corners():
    rng, rows = random.Random(0), [[fmpq(2), fmpq(-1)], [fmpq(1), fmpq(3)]]
    frame = LeaningFrame("f", rows, [fmpq(0)] * 2, Frame([fmpq(0)] * 2))
    for _ in range(20):
        sides = exact(*random_box(rng, 2))
        corners = list(itertools.product(*sides))
        forth = [[(2 * x - y,) * 2, (x + 3 * y,) * 2] for x, y in corners]
        back = [[((3 * u + v) / 7,) * 2, ((2 * v - u) / 7,) * 2] for u, v in corners]
        assert (frame.from_plain(sides), frame.to_plain(sides)) == (
            enclosing(forth),
            enclosing(back),
        )
        assert span(frame.form(rows[1]), sides, fmpq(5)) == (sides[1][0] + 5, sides[1][1] + 5)


def test_the_margins_of_a_frame():
    rows = [[fmpq(-2), fmpq(0)], [fmpq(1), fmpq(1, 10**50)]]
    frame = LeaningFrame("f", rows, [fmpq(1), fmpq(0)], Frame([fmpq(3), INFINITY]))
    assert frame.widened(exact((0, 1), (0, 1))) == exact((-7, 8), ANY)


@pytest.mark.parametrize("start", [-9, -2, 5])
def test_each_end_of_a_range_wraps_to_both_wherever_the_range_lies(start):
    window = exact((start, start + 4))
    both = [exact((end, end)) for end in (start, start + 4)]
    for point in both:
        assert sorted(shifted(point, [DIAL._replace(outer=window[0])], window)) == both


def test_a_target_that_may_be_shorter_than_a_turn_does_not_hold_every_angle():
    # If the turn is 4.1, then the shifts of 4.05 pass the target by.
    target = exact((0, 4))
    assert not within(aligned(exact(("4.05", "4.05")), target, [ROUGH]), target)
