"""Shifts by whole turns, against exact fractions."""

import math
from fractions import Fraction

import numpy as np
import pytest

from certify.proof.parts.lattice import hulls, lie_within
from certify.proof.shared.integers import FAR
from certify.sets.boxes import covers, holds, hull
from tests.support.lattices import exact, lattice_of, random_boxes
from tests.support.problems import box

PI = Fraction("3.141592653589793238462643383279502884")
RANGES = {"whole": ([0, 4], 0, 4), "thirds": (["-1/3", 2], Fraction(-1, 3), 2)}
RANGES["pi"] = ["-pi", "pi"], -PI, PI


@pytest.mark.parametrize("name", RANGES)
@pytest.mark.parametrize(("method", "error"), [("wrapped", 0), ("in_domain", Fraction(1, 4))])
def test_the_pieces_hold_each_shift_that_meets_the_window_and_hardly_more(name, method, error):
    ends, first, last = RANGES[name]
    _, lattice = lattice_of(periodic={"a": ends}, sensor_error={"a": 0.25})
    sides = random_boxes(np.random.default_rng(1), 60, 40, 14)
    boxes = [tuple((Fraction(a, 2), Fraction(b, 2)) for a, b in each) for each in exact(sides)]
    owners, pieces = getattr(lattice, method)(lattice.units.outer(boxes))
    turn, floor, ceiling = last - first, first - error, last + error
    for number, ((low, high), other) in enumerate(boxes):
        moved = [(low + count * turn, high + count * turn) for count in range(-15, 15)]
        true = [((max(a, floor), min(b, ceiling)), other) for a, b in moved]
        true = [each for each in true if each[0][0] <= each[0][1]]
        found, hair = lattice.exact(pieces[owners == number]), Fraction(1, 10**6)
        assert true
        assert all(covers(found, each) for each in true)
        near = [((a - hair, b + hair), other) for a, b in moved]
        assert all(covers(near, each) for each in found)


def test_a_point_at_both_seams_is_wrapped_to_four_corners():
    _, lattice = lattice_of(periodic={"a": [0, 4], "b": [0, 2]})
    pieces = lattice.wrapped(lattice.units.outer([box(8, 8, -2, -2)]))
    assert set(lattice.exact(pieces.boxes)) == {box(a, a, b, b) for a in (0, 4) for b in (0, 2)}


@pytest.mark.parametrize("side", [("-inf", 1), (1, "inf"), (10**30 + 1, 10**30 + 2)])
def test_a_side_beyond_the_integers_may_be_anywhere_in_the_range(side):
    _, lattice = lattice_of(periodic={"a": [0, 4]})
    pieces = lattice.wrapped(lattice.units.outer([box(*side, 0, 1)]))
    assert lattice.exact(pieces.boxes) == [box(0, 4, 0, 1)]


def test_an_end_beyond_the_integers_comes_back_infinite():
    _, lattice = lattice_of()
    boxes = lattice.units.outer([box(-(10**30), 1, 2, "inf")])
    assert np.abs(boxes).max() == FAR
    assert lattice.exact(boxes) == [((-math.inf, 1), (2, math.inf))]


def test_hulls_and_inclusions_are_those_of_exact_boxes():
    boxes = random_boxes(np.random.default_rng(2), 60, 3, 5)
    groups = boxes.reshape(20, 3, 2, 2)
    assert exact(hulls(groups, 1)) == [hull(exact(group)) for group in groups]
    outer = np.array([[-2, -3], [3, 4]])
    assert lie_within(boxes, outer).tolist() == [holds(box(-2, 3, -3, 4), b) for b in exact(boxes)]
