"""The normal equations of a chain or a loop, in which each term ties at most two nodes together."""

import numpy as np
from scipy.linalg import solveh_banded
from scipy.sparse import csgraph, csr_array

from synth.floats.program import Array, Indices
from synth.tuning import frames as tuning


class Band:
    """The nodes are put in an order that keeps the matrix near its diagonal (Cuthill and McKee).

    Each node has `own` variables, which are numbered node by node.
    """

    def __init__(self, successors: Indices, nodes: int, own: int) -> None:
        ends = np.arange(len(successors), dtype=np.int32), successors.astype(np.int32)
        ties = csr_array((np.ones(len(successors)), ends), shape=(nodes, nodes))
        rank = np.argsort(csgraph.reverse_cuthill_mckee(ties))
        self._places = (own * rank[:, None] + np.arange(own)).ravel()
        self._width = own * (int(np.abs(rank[ends[0]] - rank[successors]).max()) + 1)
        self._slots: dict[bytes, Indices] = {}
        self.clear()

    def clear(self) -> None:
        size = len(self._places)
        self._band, self._gradient = np.zeros(self._width * size + 1), np.zeros(size)

    def add(self, variables: Indices, curvatures: Array, gradients: Array) -> None:
        """Some terms, each with a matrix and a vector in its own row of `variables`."""
        places, key = self._places[variables], variables.tobytes()
        if key not in self._slots:
            self._slots[key] = self._slots_of(places)
        self._band += np.bincount(self._slots[key], curvatures.ravel(), len(self._band))
        self._gradient += np.bincount(places.ravel(), gradients.ravel(), len(self._gradient))

    def step(self, damping: float) -> Array:
        """Newton's, with Levenberg's damping. Raises `LinAlgError` if there is none."""
        band = self._band[:-1].reshape(self._width, -1).copy()
        band[0] = band[0] * (1 + tuning.ROUNDING) + damping
        step: Array = solveh_banded(band, -self._gradient, lower=True, check_finite=False)
        if not np.isfinite(step).all():
            raise np.linalg.LinAlgError("a term is not finite")
        return step.take(self._places)

    def _slots_of(self, places: Indices) -> Indices:
        """Where each entry belongs in the lower band. Those above it go to a spare slot."""
        below, size = places[:, :, None] - places[:, None, :], len(self._places)
        return np.where(below >= 0, below * size + places[:, None, :], self._width * size).ravel()
