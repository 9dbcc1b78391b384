"""Masks, boxes and shares, against a look at each cell."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from certify.sets.boxes import covers
from synth.solvers.game.grid import Grid
from tests.support.problems import box

HALVES = st.integers(-2, 14).map(lambda count: Fraction(count, 2))


@st.composite
def grids(draw):
    axis = st.sets(st.integers(0, 6), min_size=2).map(lambda ends: sorted(map(Fraction, ends)))
    return Grid(draw(st.lists(axis, min_size=1, max_size=3)))


def solids(grid):
    side = st.sets(HALVES, min_size=2, max_size=2).map(lambda ends: tuple(sorted(ends)))
    return st.tuples(*[side] * len(grid.shape))


def masks(grid):
    return st.lists(st.booleans(), min_size=grid.size, max_size=grid.size).map(np.array)


def cells_of(grid):
    return list(itertools.product(*map(itertools.pairwise, grid.edges)))


def overlap(one, other):
    sides = zip(one, other, strict=True)
    return math.prod(max(min(b, d) - max(a, c), 0) for (a, b), (c, d) in sides)


@given(grids(), st.data())
def test_masks_hold_the_cells_that_a_zone_overlaps_or_covers(grid, data):
    zone, cells = data.draw(st.lists(solids(grid), max_size=3)), cells_of(grid)
    assert grid.overlapping(zone).tolist() == [any(overlap(c, b) for b in zone) for c in cells]
    assert grid.within(zone).tolist() == [covers(zone, cell) for cell in cells]


@given(grids(), st.data())
def test_a_point_gets_one_cell_if_it_is_on_the_grid(grid, data):
    point = tuple((x, x) for x in data.draw(st.tuples(*[HALVES] * len(grid.shape))))
    found = list(itertools.compress(cells_of(grid), grid.overlapping([point])))
    assert len(found) == covers([grid.domain], point)
    assert all(covers([cell], point) for cell in found)


@given(grids(), st.data())
def test_boxes_hold_each_masked_cell_once_and_no_other(grid, data):
    mask = data.draw(masks(grid))
    boxes = grid.boxes(mask)
    counts = [sum(bool(overlap(cell, each)) for each in boxes) for cell in cells_of(grid)]
    assert counts == mask.tolist()


@given(grids(), st.data())
def test_a_share_is_the_volume_in_the_masked_cells(grid, data):
    mask, solid = data.draw(masks(grid)), data.draw(solids(grid))
    inside = sum(overlap(cell, solid) for cell in itertools.compress(cells_of(grid), mask))
    assert grid.share(mask, [solid]) == pytest.approx(inside / overlap(solid, solid))


def test_unbounded_and_flat_boxes():
    grid = Grid([list(map(Fraction, (0, 1, 4))), list(map(Fraction, (0, 1, 2)))])
    right = grid.within([box(1, "inf", "-inf", "inf")])
    assert grid.boxes(right) == [box(1, 4, 0, 2)]
    assert grid.boxes(grid.overlapping([box("-inf", 0.5, 1.5, "inf")])) == [box(0, 1, 1, 2)]
    assert grid.share(right, [box(0, 4, 0.5, 0.5)]) == 0.75
