"""The regions of each list of stages, and the readings that they leave out."""

from fractions import Fraction
from functools import cache

import numpy as np

from certify import deadline
from certify.certificate.law import Law
from certify.proof.parts.atlas import Atlas
from certify.proof.parts.lattice import OUTWARD, Pieces, lie_within, meet
from certify.proof.shared.integers import FAR, HIGH, LOW, Integers
from certify.sets.boxes import Zone, ZoneBox, hull, intersection, meets, uncovered, widen_zone
from certify.sets.index import NamedZones

_FEW_IN_A_LIST, _FEW_IN_ALL = 8, 4000
"""Boxes of regions. With more in a list and in all the lists, its holes are too many to name."""


class Regions:
    def __init__(self, law: Law, atlas: Atlas) -> None:
        self._law, self._lattices = law, [atlas.lattices[number] for number in atlas.of_list]
        self._index = NamedZones({stage.name: stage.region for stage in law.stages})
        self._hulls = [hull(stage.region) for stage in law.stages]
        names = [[law.stages[stage].name for stage in own] for own in law.lists]
        self._among = list(map(self._index.union, names))
        counts = [among.bit_count() for among in self._among]
        most = _FEW_IN_ALL if sum(counts) <= _FEW_IN_ALL else _FEW_IN_A_LIST
        self._stage_lattices = [atlas.lattices[number] for number in atlas.of_stage]
        self._rounded = cache(self._round)
        self.is_vague = [count > most for count in counts]
        """For each list, whether one box of all readings stands for its holes."""

    def holes(self, number: int) -> Zone:
        """Boxes that hold all the readings that a list has no region for."""
        possible = self._lattices[number].readings
        if self.is_vague[number]:
            return (possible,)
        return tuple(self._index.gaps(possible, self._among[number]))

    def gaps(self, number: int, states: ZoneBox) -> Zone:
        """The closure of the readings of these states, as they are, that a list has no region for.

        The box is in the list's frame.
        """
        lattice = self._lattices[number]
        (readings,) = widen_zone((states,), lattice.margins)
        if not meets(readings, lattice.readings):
            return ()
        return tuple(
            self._index.gaps(intersection(readings, lattice.readings), self._among[number])
        )

    def rough_gaps(self, number: int, boxes: Integers, is_sure: bool) -> Pieces:
        """As `gaps`, but on the lattice, which is much quicker; and widened to true states.

        With `is_sure`, regions are rounded inward and readings outward, so a box with no piece has
        no gap. Otherwise the regions are rounded outward, which leaves no cracks between them.
        """
        lattice = self._lattices[number]
        margins = lattice.units.outer([tuple((-each, each) for each in lattice.margins)])[0]
        readings = (boxes + margins).clip(*lattice.units.outer([lattice.readings])[0])
        regions = np.concatenate([self._rounded(s, is_sure) for s in self._law.lists[number]])
        owners, gaps = [], []
        for place, box in enumerate(readings):
            deadline.check()
            near = regions[meet(box, regions)]
            if not lie_within(box, near).any():
                own = list(uncovered(_as_tuples(box[None])[0], _as_tuples(near)))
                owners += [place] * len(own)
                gaps += own
        states = np.array(gaps, np.int64).reshape(len(gaps), lattice.states, 2).swapaxes(1, 2)
        return Pieces(np.array(owners, np.int64), states + margins)

    def hull(self, number: int) -> ZoneBox:
        return hull(self._hulls[stage] for stage in self._law.lists[number])

    def _round(self, stage: int, is_inward: bool) -> Integers:
        """Inward, a finite end beyond FAR stops short of it, since FAR stands for all beyond."""
        units, region = self._stage_lattices[stage].units, self._law.stages[stage].region
        if not is_inward:
            return np.asarray(units.outer(region))
        is_finite = [[isinstance(end, Fraction) for end in side] for box in region for side in box]
        boxes = units.inner(region)
        reach = FAR - np.array(is_finite).reshape(len(region), -1, 2).swapaxes(1, 2)
        faces = boxes * OUTWARD
        boxes = np.minimum(faces, reach) * OUTWARD
        is_empty = (boxes[:, LOW] > boxes[:, HIGH]) | (faces <= -FAR).any(axis=1)
        return np.asarray(boxes[~is_empty.any(axis=1)])


def _as_tuples(boxes: Integers) -> list[ZoneBox]:
    """Of integers, which `uncovered` only compares."""
    return [tuple(zip(*box, strict=True)) for box in boxes.tolist()]
