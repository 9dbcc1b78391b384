"""Boxes that are cut in two again and again. The leaves of each tree make up its root."""

import numpy as np

from certify.proof.parts.lattice import Mask
from certify.proof.shared.integers import HIGH, LOW, Integers

_LEAF = -1


class Forest:
    """Nodes are numbered as they are made, the roots first. Each array has an entry for each."""

    def __init__(self, roots: Integers) -> None:
        self.boxes = roots
        self.root = np.arange(len(roots))
        self.lower = np.full(len(roots), _LEAF)
        """The child below the cut. The next node is the one above it."""
        self._axis = np.zeros(len(roots), np.int64)
        self._cut = np.zeros(len(roots), np.int64)

    def __len__(self) -> int:
        return len(self.boxes)

    @property
    def is_leaf(self) -> Mask:
        return np.asarray(self.lower == _LEAF)

    def split(self, leaves: Integers, axes: Integers, cuts: Integers) -> Integers:
        """Cuts each leaf strictly inside one of its sides. Returns the parent of each new node."""
        sides = self.boxes[leaves, :, axes]
        if not (self.is_leaf[leaves] & (sides[:, LOW] < cuts) & (cuts < sides[:, HIGH])).all():
            raise ValueError("a cut must go through a leaf")
        parents, places = leaves.repeat(2), 2 * np.arange(len(leaves))
        children = self.boxes[parents]
        children[places, HIGH, axes] = children[places + 1, LOW, axes] = cuts
        self.lower[leaves], self._axis[leaves], self._cut[leaves] = len(self) + places, axes, cuts
        self.boxes = np.concatenate([self.boxes, children])
        self.root = np.concatenate([self.root, self.root[parents]])
        self.lower = np.concatenate([self.lower, np.full(len(parents), _LEAF)])
        self._axis = np.concatenate([self._axis, np.zeros_like(parents)])
        self._cut = np.concatenate([self._cut, np.zeros_like(parents)])
        return parents

    def descend(
        self, boxes: Integers, places: Integers, nodes: Integers
    ) -> tuple[Integers, Integers]:
        """From pairs of a box's place and a node that it meets, to all pairs with its leaves.

        Touching is meeting. A box that meets a node meets the child below the cut unless it lies
        wholly above the cut, and likewise the other.
        """
        found = []
        while True:
            is_done = self.lower[nodes] == _LEAF
            found.append((places[is_done], nodes[is_done]))
            if is_done.all():
                return np.concatenate([f[0] for f in found]), np.concatenate([f[1] for f in found])
            places, nodes = places[~is_done], nodes[~is_done]
            axes, cuts, lower = self._axis[nodes], self._cut[nodes], self.lower[nodes]
            below, above = boxes[places, LOW, axes] <= cuts, boxes[places, HIGH, axes] >= cuts
            places = np.concatenate([places[below], places[above]])
            nodes = np.concatenate([lower[below], lower[above] + 1])
