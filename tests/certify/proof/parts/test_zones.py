"""Zones on the lattice, against exact fractions."""

from fractions import Fraction

import numpy as np
import pytest

from certify.proof.parts.zones import LatticeZone, proved_ranges
from certify.sets.boxes import covers, meets
from tests.support.lattices import exact, lattice_of, random_boxes
from tests.support.problems import box


def verdicts(zone, boxes, **changes):
    """For each box, whether it is shown to be within the zone, and whether it may meet it."""
    problem, lattice = lattice_of({"Z": zone}, objective={"start": "A", "safe": "Z"}, **changes)
    own, ranges = LatticeZone(problem.zones["Z"], lattice), proved_ranges(problem, lattice)
    integers = lattice.units.outer(boxes)
    return own.holds(integers, ranges).tolist(), own.may_meet(integers, ranges).tolist()


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("turns", [range(1), range(-5, 6)], ids=["line", "circle"])
def test_a_union_is_decided_exactly_except_that_a_flat_box_may_not_touch_its_rim(seed, turns):
    chance = np.random.default_rng(seed)
    zone, boxes = exact(random_boxes(chance, 5, 4, 6)), exact(random_boxes(chance, 60, 6, 3))
    periodic = {"periodic": {"a": [-1, 4]}} if len(turns) > 1 else {}
    copies = [((a + 5 * turn, b + 5 * turn), other) for (a, b), other in zone for turn in turns]
    holds, may_meet = verdicts([[list(side) for side in each] for each in zone], boxes, **periodic)
    assert may_meet == [any(meets(each, copy) for copy in copies) for each in boxes]
    for each, is_held in zip(boxes, holds, strict=True):
        around = tuple((low - Fraction(1, 2), high + Fraction(1, 2)) for low, high in each)
        is_solid = not periodic and all(low < high for low, high in each)
        assert covers(copies, each if is_solid else around) <= is_held <= covers(copies, each)


def test_a_disc_is_decided_by_the_nearest_and_the_furthest_point():
    boxes = exact(random_boxes(np.random.default_rng(0), 80, 7, 3))
    holds, may_meet = verdicts({"r": ["-inf", 25]}, boxes, definitions={"r": "a^2 + b^2"})
    for each, is_held, is_met in zip(boxes, holds, may_meet, strict=True):
        furthest = sum(max(low**2, high**2) for low, high in each)
        assert (furthest < 25) <= is_held <= (furthest <= 25)
        assert is_met == (sum(max(low, -high, 0) ** 2 for low, high in each) <= 25)


def test_a_gap_that_no_double_can_tell_is_never_taken_for_room():
    hair, boxes, total = Fraction(1, 10**30), [box(0, 0.5, 0, 0.5)], {"s": "a + b"}
    assert verdicts({"s": [0, str(1 - hair)]}, boxes, definitions=total)[0] == [False]
    assert verdicts({"s": [0, 1]}, boxes, definitions=total)[0] == [True]
    assert verdicts({"s": ["3/10", 1]}, [box(0, 0.1, 0, 0.2)], definitions=total)[1] == [True]
    assert verdicts({"a": [0, str(1 - hair)]}, [box(0, 1, 0, 1)])[0] == [False]


def test_an_output_that_may_be_undefined_passes_nothing_unless_the_states_are_apart():
    definitions = {"root": "sqrt(a)", "s": "a + b"}
    boxes = [box(-1, 1, 0, 1), box(0, 1, 0, 1), box(-1, 1, 7, 8)]
    assert verdicts({"root": [0, 9]}, boxes, definitions=definitions)[0] == [False, True, False]
    far = {"b": [0, 1], "root": [0, 9], "s": [50, 60]}
    assert verdicts(far, boxes, definitions=definitions)[1] == [True, False, False]


def test_an_output_is_taken_at_both_ends_of_the_seam():
    changes = {"periodic": {"a": [0, 4]}, "definitions": {"s": "a + b"}}
    boxes = [box(4, 5, 0, 1), box(4.5, 5, 0, 1)]
    assert verdicts({"s": [-1, 3]}, boxes, **changes)[0] == [False, True]
    assert verdicts({"s": [3.5, 9]}, boxes, **changes)[1] == [True, False]


@pytest.mark.parametrize("column", ["a", "s"])
def test_an_unbounded_box_leaves_a_zone_however_vast(column):
    boxes, changes = [box(0, "inf", 0, 1), box(0, 9, 0, 1)], {"definitions": {"s": "a + b"}}
    assert verdicts({column: [-1, 1e30]}, boxes, **changes)[0] == [False, True]
    assert verdicts({column: [1e30, 1e31]}, boxes, **changes)[1] == [True, False]
