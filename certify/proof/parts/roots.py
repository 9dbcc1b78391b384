"""The boxes of true states in which a controller may take each rule, stop, or be at a loss."""

from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from certify import deadline
from certify.certificate.law import Law
from certify.model.problem import Problem
from certify.proof.parts.lattice import Lattice, Mask
from certify.proof.shared.integers import HIGH, LOW, Integers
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
    for the readings that can occur, rounded outward.
    """

    def __init__(self, problem: Problem, law: Law, lattice: Lattice) -> None:
        self.lattice, self._errors = lattice, problem.error_bounds
        self._regions = [
            BoxIndex([box for stage in stages for box in law.stages[stage].region])
            for stages in law.lists
        ]
        roots = [*_of_stages(law, lattice.readings), *_holes(self._regions, lattice.readings)]
        states = widen_zone(tuple(root.readings for root in roots), problem.error_bounds)
        self.kind = np.array([root.kind for root in roots], np.int64)
        self.owner = np.array([root.owner for root in roots], np.int64)
        """The number of its rule, of its final stage, or of its list of stages."""
        self.boxes = lattice.units.outer(states)
        """A rule's is cut to the domain."""
        is_rule = self.kind == Kind.RULE
        is_near = _meet(self.boxes, lattice.domain)
        self.boxes[is_rule] = self.boxes[is_rule].clip(*lattice.domain)
        stage = self.owner.copy()
        stage[is_rule] = np.array([rule.stage for rule in law.rules], np.int64)[self.owner[is_rule]]
        self._of_list = [
            np.flatnonzero(
                is_near & np.where(self.kind == Kind.HOLE, self.owner == place, np.isin(stage, own))
            )
            for place, own in enumerate(law.lists)
        ]

    def met_by(self, boxes: Integers, lists: Integers) -> tuple[Integers, Integers]:
        """The pairs of a box's place and a root that it meets, of its own list of stages.

        The boxes' periodic states must lie in the domain. To touch a hole is not yet to be in it.
        """
        places, roots = [np.zeros(0, np.int64)], [np.zeros(0, np.int64)]
        for number in np.unique(lists).tolist():
            own, candidates = np.flatnonzero(lists == number), self._of_list[number]
            for batch in np.array_split(own, len(own) * len(candidates) // _PAIRS + 1):
                deadline.check()
                rows, columns = _meet(boxes[batch, None], self.boxes[candidates]).nonzero()
                places.append(batch[rows])
                roots.append(candidates[columns])
        met_places, met_roots = np.concatenate(places), np.concatenate(roots)
        counts = self.kind[met_roots] != Kind.HOLE
        counts[~counts] = self._may_fall_in(boxes[met_places[~counts]], met_roots[~counts])
        return met_places[counts], met_roots[counts]

    def _may_fall_in(self, boxes: Integers, holes: Integers) -> Mask:
        """For pairs of a box and a hole that it meets.

        Regions are closed. So if a box with volume has a reading outside them, it has all those
        near that one, and meets the interior of a hole. A flat box may instead lie in the face
        between two holes, or in an end of a periodic range, so its readings are tested exactly.
        """
        own = self.boxes[holes]
        overlaps = (boxes[:, LOW] < own[:, HIGH]) & (own[:, LOW] < boxes[:, HIGH])
        falls_in = np.asarray(overlaps.all(axis=1))
        flat = np.flatnonzero(~falls_in & (boxes[:, LOW] == boxes[:, HIGH]).any(axis=1))
        widened = widen_zone(tuple(self.lattice.exact(boxes[flat])), self._errors)
        possible = self.lattice.readings
        falls_in[flat] = [
            meets(box, possible) and not self._regions[number].covers(intersection(box, possible))
            for box, number in zip(widened, self.owner[holes[flat]].tolist(), strict=True)
        ]
        return falls_in


def _meet(one: Integers, other: Integers) -> Mask:
    met = np.ones(np.broadcast_shapes(one.shape[:-2], other.shape[:-2]), bool)
    for axis in range(one.shape[-1]):
        met &= one[..., LOW, axis] <= other[..., HIGH, axis]
        met &= other[..., LOW, axis] <= one[..., HIGH, axis]
    return met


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


def _holes(of_lists: list[BoxIndex], possible: ZoneBox) -> Iterator[_Root]:
    for number, regions in enumerate(of_lists):
        yield from (_Root(box, Kind.HOLE, number) for box in regions.gaps(possible))
