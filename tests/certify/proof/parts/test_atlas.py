"""Boxes between lattices, against the same in exact fractions."""

from fractions import Fraction

import numpy as np
import pytest

from certify.certificate.frame import Frame
from certify.certificate.law import Law
from certify.certificate.model import Stage
from certify.proof.parts.atlas import Atlas, carry
from certify.proof.parts.lattice import lie_within
from certify.sets.boxes import everywhere
from tests.support.lattices import lattice_of, random_boxes
from tests.support.problems import box


def atlas_of(*rows):
    problem, plain = lattice_of()
    frame = Frame(tuple(tuple(map(Fraction, row)) for row in rows), (Fraction(0),) * 2)
    return Atlas(problem, Law([Stage("s", (everywhere(2),), (), "f")], ["s"], {"f": frame}), plain)


@pytest.mark.parametrize("is_inward", [False, True])
def test_a_carried_box_is_the_least_that_holds_the_image(is_inward):
    plain, leaning = atlas_of(("1/3", -70), (0, "-1e-4")).lattices
    source, target = (plain, leaning) if is_inward else (leaning, plain)
    image = leaning.frame.from_plain if is_inward else leaning.frame.to_plain
    boxes = random_boxes(np.random.default_rng(0), 50, 10**8, 10**7)
    boxes = np.concatenate([boxes, source.units.outer([box("-inf", 0, 0, "1e-4")])])
    expected = target.units.outer([image(each) for each in source.exact(boxes)])
    assert (carry(boxes, source, target) == expected).all()


@pytest.mark.parametrize(("corner", "is_met"), [(0.45, True), (0.55, False)])
def test_a_leaning_box_is_told_apart_from_a_corner_of_its_hull(corner, is_met):
    atlas = atlas_of((1, 1), (1, -1))
    diamond = atlas.lattices[1].units.outer([box(-1, 1, -1, 1)])
    least = atlas.plain.units.outer([box(corner, corner, corner, corner)])[0, 0]
    assert lie_within(least[None].repeat(2, 0), atlas.in_plain(diamond, np.array([1])))
    assert atlas.any_piece(diamond, 1, lambda hulls: (hulls[:, 1] >= least).all(axis=1)) == is_met
