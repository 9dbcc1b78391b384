"""A directed graph on numbered nodes, and the questions that an objective asks of its paths."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csgraph, csr_array

from certify import deadline
from certify.proof.parts.lattice import Mask
from certify.proof.shared.integers import Integers


class Graph:
    """A mask has an entry for each node."""

    def __init__(self, size: int, sources: Integers, targets: Integers) -> None:
        self.size, self.sources, self.targets = size, sources, targets

    def only(self, edges: Mask) -> "Graph":
        return Graph(self.size, self.sources[edges], self.targets[edges])

    def among(self, nodes: Mask) -> "Graph":
        return self.only(nodes[self.sources] & nodes[self.targets])

    def reversed(self) -> "Graph":
        return Graph(self.size, self.targets, self.sources)

    def mask(self, nodes: Integers) -> Mask:
        return np.bincount(nodes, minlength=self.size) > 0

    def before(self, nodes: Mask) -> Mask:
        """The nodes with an edge to one of these."""
        return self.mask(self.sources[nodes[self.targets]])

    def reached_from(self, nodes: Mask) -> Mask:
        """These nodes, and all on paths from them."""
        firsts, origin = np.flatnonzero(nodes), self.size
        sources = np.concatenate([self.sources, np.full_like(firsts, origin)])
        rooted = Graph(self.size + 1, sources, np.concatenate([self.targets, firsts]))
        order = csgraph.breadth_first_order(rooted._matrix, origin, return_predecessors=False)
        return self.mask(order[1:])

    def distances(self, nodes: Mask, lengths: NDArray[np.float64]) -> NDArray[np.float64]:
        """To each node from the nearest of these, roughly, given a length for each edge."""
        matrix = self._weighted(lengths)
        return np.asarray(csgraph.dijkstra(matrix, indices=np.flatnonzero(nodes), min_only=True))

    @cached_property
    def component(self) -> Integers:
        """For each node, the number of its strongly connected component."""
        labels = csgraph.connected_components(self._matrix, connection="strong")[1]
        return np.asarray(labels, np.int64)

    @cached_property
    def cycles(self) -> "Graph":
        """Only the edges that lie on a cycle."""
        return self.only(self.component[self.sources] == self.component[self.targets])

    @property
    def on_cycle(self) -> Mask:
        return self.mask(self.cycles.sources)

    def longest(self, periods: Integers) -> Integers:
        """From each node on, the most periods along any path, its own included.

        There must be no cycle. A node is settled once all its successors are.
        """
        before = self.reversed()._matrix
        waiting = np.bincount(before.indices, minlength=self.size)
        ahead = np.zeros(self.size, np.int64)
        settled = np.flatnonzero(waiting == 0)
        while settled.size:
            deadline.check()
            counts = before.indptr[settled + 1] - before.indptr[settled]
            offsets = (before.indptr[settled] - counts.cumsum() + counts).repeat(counts)
            earlier = before.indices[offsets + np.arange(len(offsets))]
            np.maximum.at(ahead, earlier, (ahead[settled] + periods[settled]).repeat(counts))
            np.subtract.at(waiting, earlier, 1)
            settled = np.unique(earlier[waiting[earlier] == 0])
        if waiting.any():
            raise ValueError("a cycle has no longest path")
        return ahead + periods

    def most_ahead(self, values: Integers) -> Integers:
        """For each node, the greatest value among its successors, or 0."""
        most = np.zeros(self.size, np.int64)
        np.maximum.at(most, self.sources, values[self.targets])
        return most

    @cached_property
    def _matrix(self) -> csr_array:
        """An edge that is listed twice is one entry."""
        return self._weighted(np.ones(len(self.sources)))

    def _weighted(self, weights: NDArray[np.float64]) -> csr_array:
        """With 32-bit indices, since older SciPy's shortest paths take no others."""
        ends = self.sources.astype(np.int32), self.targets.astype(np.int32)
        matrix = csr_array((weights, ends), shape=(self.size, self.size))
        matrix.sum_duplicates()  # SciPy 1.13.0 leaves them, and then its searches may never end
        return matrix
