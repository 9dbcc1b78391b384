"""Which leaves some boxes meet, kept up to date as the leaves are cut."""

import numpy as np

from certify.proof.parts.forest import Forest
from certify.proof.parts.lattice import Mask
from certify.proof.parts.roots import Roots
from certify.proof.shared.integers import Integers


class Meetings:
    """Pairs of a box and a leaf, whole turns allowed. The leaves of a box hold all of it that
    the roots of its list of stages hold.
    """

    def __init__(self, roots: Roots, forest: Forest) -> None:
        self._roots, self._forest = roots, forest
        self._pieces = np.zeros((0, *forest.boxes.shape[1:]), np.int64)
        self._owners, self._places, self.leaves = np.zeros((3, 0), np.int64)

    @property
    def owners(self) -> Integers:
        """For each of `leaves`, whose box it is that meets it."""
        return self._owners[self._places]

    def add(self, owners: Integers, boxes: Integers, lists: Integers) -> None:
        """Each box arrives at its own list of stages, and is in the lattice of that list."""
        sources, pieces = self._roots.atlas.plain.in_domain(boxes)
        places, leaves = self._forest.descend(pieces, *self._roots.met_by(pieces, lists[sources]))
        self._places = np.concatenate([self._places, places + len(self._pieces)])
        self.leaves = np.concatenate([self.leaves, leaves])
        self._pieces = np.concatenate([self._pieces, pieces])
        self._owners = np.concatenate([self._owners, owners[sources]])

    def keep(self, is_kept: Mask) -> None:
        """Forgets some of the pairs."""
        self._places, self.leaves = self._places[is_kept], self.leaves[is_kept]

    def follow_cuts(self) -> None:
        self._places, self.leaves = self._forest.descend(self._pieces, self._places, self.leaves)

    def overlaps(self) -> Integers:
        """For each pair, what the box has of the leaf."""
        boxes = self._forest.boxes[self.leaves]
        return self._pieces[self._places].clip(boxes[:, :1], boxes[:, 1:])
