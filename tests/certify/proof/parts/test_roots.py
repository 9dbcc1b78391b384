"""Arrival: the roots that a box meets, against the format's definition in exact fractions."""

from fractions import Fraction

import numpy as np
import pytest

from certify.certificate.law import Law
from certify.certificate.model import PartedCell, Stage
from certify.proof.parts import regions
from certify.proof.parts.atlas import Atlas
from certify.proof.parts.forest import Forest
from certify.proof.parts.meetings import Meetings
from certify.proof.parts.roots import Kind, Roots
from certify.sets.boxes import covers, everywhere, intersection, meets, widen
from tests.support.lattices import exact, lattice_of, random_boxes
from tests.support.problems import box

pytestmark = pytest.mark.usefixtures("_either_kind_of_holes")

TURN = 4


def arrivals(law, boxes, **changes):
    problem, lattice = lattice_of(**changes)
    roots = Roots(law, Atlas(problem, law, lattice))
    meetings = Meetings(roots, Forest(roots.boxes))
    meetings.add(np.arange(len(boxes)), lattice.units.outer(boxes), np.zeros(len(boxes), np.int64))
    met = [meetings.leaves[meetings.owners == number] for number in range(len(boxes))]
    return [{(Kind(roots.kind[root]), roots.owner[root]) for root in own} for own in met]


def one_stage(region, boxes, *others):
    cells = tuple(PartedCell(each, ("m",), ("run",), ()) for each in boxes)
    stages = [Stage("run", tuple(region), cells), *others]
    return Law(stages, [stage.name for stage in stages])


@pytest.fixture(params=[False, True], ids=["holes one by one", "one root for all holes"])
def _either_kind_of_holes(request, monkeypatch):
    if request.param:
        monkeypatch.setattr(regions, "_FEW_IN_A_LIST", 0)
        monkeypatch.setattr(regions, "_FEW_IN_ALL", 0)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("error", [0, 1])
@pytest.mark.parametrize("is_periodic", [False, True])
def test_a_box_meets_just_the_rules_stops_and_holes_that_its_readings_do(seed, error, is_periodic):
    chance = np.random.default_rng(seed)
    solid = np.array([[0], [1]])
    region, rules, final = (exact(random_boxes(chance, n, 4, 6) + solid) for n in (5, 3, 1))
    law = one_stage(region, rules, Stage("end", tuple(final), ()))
    boxes = exact(random_boxes(chance, 50, 6, 2))
    periodic = {"periodic": {"a": [0, TURN]}} if is_periodic else {}
    possible = box(0, TURN, "-inf", "inf") if is_periodic else everywhere(2)
    found = arrivals(law, boxes, sensor_error={"a": error}, **periodic)
    for each, met in zip(boxes, found, strict=True):
        (low, high), other = widen(each, [error, 0])
        turns = range(-4 * TURN, 5 * TURN, TURN) if is_periodic else [0]
        shifts = [((low + turn, high + turn), other) for turn in turns]
        readings = [intersection(shift, possible) for shift in shifts if meets(shift, possible)]
        taken = [intersection(one, own) for one in readings for own in region if meets(one, own)]
        expected = {(Kind.RULE, n) for n, r in enumerate(rules) if any(meets(r, t) for t in taken)}
        if any(meets(one, final[0]) for one in readings):
            expected.add((Kind.STOP, 1))
        is_covered = all(covers(region + final, one) for one in readings)
        assert met - {(Kind.HOLE, 0)} == expected or not is_covered
        assert is_covered or (Kind.HOLE, 0) in met
        # A region that only touches the range is flat there, and may be taken for a hole.
        assert is_periodic or is_covered == ((Kind.HOLE, 0) not in met)


def test_a_point_in_the_face_between_two_holes_has_no_rule():
    points = [box(0, 0, 5, 5), box(1, 1, 5, 5), box(5, 5, 0, 0), box(0, 0, 1, 1)]
    found = arrivals(one_stage([box(0, 1, 0, 1)], [everywhere(2)]), points)
    assert found == [{(Kind.HOLE, 0)}] * 3 + [{(Kind.RULE, 0)}]


@pytest.mark.parametrize("error", [Fraction(0), Fraction(1, 2)])
def test_a_box_that_touches_the_seam_may_be_read_at_its_other_end(error):
    boxes = [box(error, 1, 0, 1), box(error + Fraction(1, 100), 1, 0, 1)]
    changes = {"periodic": {"a": [0, TURN]}, "sensor_error": {"a": str(error)}}
    found = arrivals(one_stage([box(0, 3, -9, 9)], [everywhere(2)]), boxes, **changes)
    assert [(Kind.HOLE, 0) in met for met in found] == [True, False]


def test_an_unmeasured_state_may_select_any_rule():
    law = one_stage([everywhere(2)], [box("-inf", "inf", "-inf", 50), box(0, 1, 50, "inf")])
    found = arrivals(law, [box(0, 1, 0, 1)], sensor_error={"b": "inf"})
    assert found == [{(Kind.RULE, 0), (Kind.RULE, 1)}]
