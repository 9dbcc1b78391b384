"""The boxes of true states in which a controller may take each rule, stop, or be at a loss."""

import itertools
import math
from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from certify import deadline
from certify.certificate.law import Law
from certify.proof.parts.atlas import PLAIN, Atlas
from certify.proof.parts.lattice import OUTWARD, Mask, Pieces, meet
from certify.proof.parts.regions import Regions
from certify.proof.shared.integers import FAR, HIGH, LOW, Integers
from certify.sets.boxes import ZoneBox, intersection, meets, widen_zone
from certify.sets.index import BoxIndex

_PAIRS = 2**22
"""So many pairs of boxes are compared in one call. It bounds the memory."""


class Kind(IntEnum):
    RULE = 0
    STOP = 1
    """The reading may be in the region of a final stage."""
    HOLE = 2
    """The reading may be in no region of the stages that the controller can move to."""


class _Root(NamedTuple):
    readings: ZoneBox
    kind: Kind
    owner: int


class Roots:
    """Each array has an entry for each root.

    A set arrives at a list of stages if it meets no hole of that list, and lies in the domain: the
    roots of a rule then hold all of it for which that rule may be taken. They are (box ∩ region)⁺
    for the readings that can occur, rounded outward, in the lattice of their stage's frame.
    """

    def __init__(self, law: Law, atlas: Atlas) -> None:
        self.atlas, possible = atlas, atlas.plain.readings
        self.regions = Regions(law, atlas)
        roots = list(_of_stages(law, possible))
        for number in range(len(law.lists)):
            roots += [_Root(box, Kind.HOLE, number) for box in self.regions.holes(number)]
        self.kind = np.array([root.kind for root in roots], np.int64)
        self.owner = np.array([root.owner for root in roots], np.int64)
        """The number of its rule, of its final stage, or of its list of stages."""
        is_rule, is_hole = self.kind == Kind.RULE, self.kind == Kind.HOLE
        stage = np.where(is_hole, 0, self.owner)
        stage[is_rule] = np.array([rule.stage for rule in law.rules], np.int64)[self.owner[is_rule]]
        self.lattice = atlas.of_stage[stage]
        """The number of the one that its box is in."""
        self.lattice[is_hole] = atlas.of_list[self.owner[is_hole]]
        self.boxes = np.zeros((len(roots), 2, atlas.plain.states), np.int64)
        """A rule's is cut to the states that can arrive at its stage."""
        for number, lattice in enumerate(atlas.lattices):
            own = np.flatnonzero(self.lattice == number)
            readings = tuple(roots[place].readings for place in own.tolist())
            self.boxes[own] = lattice.units.outer(widen_zone(readings, lattice.margins))

        bounds = np.array([lattice.domain for lattice in atlas.lattices])[self.lattice]
        bounds[is_rule] = self._arriving(law)[stage[is_rule]]
        is_near = meet(self.boxes, bounds) & (bounds[:, LOW] <= bounds[:, HIGH]).all(axis=1)
        is_near |= is_hole & (self.lattice != PLAIN)  # a start may lie beyond a frame's domain
        is_cut = is_rule & is_near
        self.boxes[is_cut] = self.boxes[is_cut].clip(bounds[is_cut, :1], bounds[is_cut, 1:])
        self.is_listed = is_near
        """Whether anything can arrive at it."""
        groups: dict[tuple[bool, int], list[int]] = {}
        keys = zip(is_hole.tolist(), np.where(is_hole, self.owner, stage).tolist(), strict=True)
        for root, key in itertools.compress(enumerate(keys), is_near):
            groups.setdefault(key, []).append(root)
        self._groups = {key: np.array(own, np.int64) for key, own in groups.items()}
        """The holes of each list, and the other roots of each stage."""
        self._lists = law.lists
        self._is_vague = is_hole & np.array(self.regions.is_vague)[np.where(is_hole, self.owner, 0)]

    def met_by(self, boxes: Integers, lists: Integers) -> tuple[Integers, Integers]:
        """The pairs of a box's place and a root that it meets, of its own list of stages.

        The boxes' periodic states must lie in the domain. To touch a hole is not yet to be in it.
        """
        places, roots = self._pairs(boxes, lists, only_holes=False)
        counts = self.kind[roots] != Kind.HOLE
        counts[~counts] = self._may_fall_in(boxes[places[~counts]], roots[~counts])
        return places[counts], roots[counts]

    def holes_near(self, boxes: Integers, lists: Integers) -> Pieces:
        """For each box, the states about it that may read as in no region. It only steers."""
        places, holes = self._pairs(boxes, lists, only_holes=True)
        is_vague = self._is_vague[holes]
        found = [(places[~is_vague], self.boxes[holes[~is_vague]])]
        for hole in np.unique(holes[is_vague]).tolist():
            own = places[holes == hole]
            owners, states = self.regions.rough_gaps(self.owner[hole], boxes[own], is_sure=False)
            found.append((own[owners], states))
        return Pieces(*map(np.concatenate, zip(*found, strict=True)))

    def _pairs(
        self, boxes: Integers, lists: Integers, only_holes: bool
    ) -> tuple[Integers, Integers]:
        none = np.zeros(0, np.int64)
        places, roots = [none], [none]
        for number in np.unique(lists).tolist():
            keys = [(False, stage) for stage in self._lists[number] if not only_holes]
            groups = [self._groups.get(key, none) for key in {*keys, (True, number)}]
            own, candidates = np.flatnonzero(lists == number), np.sort(np.concatenate(groups))
            for batch in np.array_split(own, len(own) * len(candidates) // _PAIRS + 1):
                deadline.check()
                rows, columns = meet(boxes[batch, None], self.boxes[candidates]).nonzero()
                places.append(batch[rows])
                roots.append(candidates[columns])
        return np.concatenate(places), np.concatenate(roots)

    def _arriving(self, law: Law) -> Integers:
        """For each stage, a box of the domain that holds all that arrives at any list with it.

        All readings of such a state lie in the list's regions. So it lies within their hull, by the
        margins; or it is periodic, and may be read at the other end.
        """
        states = self.atlas.plain.states
        faces = np.full((len(law.stages), 2, states), -FAR)
        for number, stages in enumerate(law.lists):
            lattice = self.atlas.lattices[self.atlas.of_list[number]]
            inward = [-margin if margin < math.inf else 0 for margin in lattice.margins]
            sides = zip(self.regions.hull(number), inward, strict=True)
            sure = lattice.units.outer([tuple((a - by, b + by) for (a, b), by in sides)])[0]
            own = np.minimum(
                np.where(lattice.is_periodic, FAR, sure * OUTWARD), lattice.domain * OUTWARD
            )
            faces[stages] = np.maximum(faces[stages], own)
        return np.asarray(faces * OUTWARD)

    def _may_fall_in(self, boxes: Integers, holes: Integers) -> Mask:
        """For pairs of a box and a hole that it meets.

        Regions are closed. So if a box with volume has a reading outside them, it has all those
        near that one, and meets the interior of a hole. A flat box may instead lie in the face
        between two holes, or in an end of a periodic range, so its readings are tested exactly.
        Where one root stands for all the holes, so is each box that the lattice leaves in doubt.
        """
        own, is_vague = self.boxes[holes], self._is_vague[holes]
        overlaps = (boxes[:, LOW] < own[:, HIGH]) & (own[:, LOW] < boxes[:, HIGH])
        falls_in = np.asarray(overlaps.all(axis=1))
        is_flat = (boxes[:, LOW] == boxes[:, HIGH]).any(axis=1)
        is_open = is_flat & ~falls_in & ~is_vague
        falls_in[is_vague] = False
        for hole in np.unique(holes[is_vague]).tolist():
            places = np.flatnonzero(holes == hole)
            gaps = self.regions.rough_gaps(self.owner[hole], boxes[places], is_sure=True)
            is_open[places[gaps.owners]] = True
        for place in np.flatnonzero(is_open).tolist():
            deadline.check()
            (box,) = self.atlas.lattices[self.lattice[holes[place]]].exact(boxes[[place]])
            falls_in[place] = bool(self.regions.gaps(self.owner[holes[place]], box))
        return falls_in


def _of_stages(law: Law, possible: ZoneBox) -> Iterator[_Root]:
    regions = [
        BoxIndex([intersection(box, possible) for box in stage.region if meets(box, possible)])
        for stage in law.stages
    ]
    for number, rule in enumerate(law.rules):
        yield from (_Root(box, Kind.RULE, number) for box in regions[rule.stage].inside(rule.box))
    for number, stage in enumerate(law.stages):
        if not stage.cells:
            yield from (_Root(box, Kind.STOP, number) for box in regions[number].boxes)
