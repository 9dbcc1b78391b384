"""A uniform grid. A cell is an array of indices, one for each state."""

from collections.abc import Sequence

import numpy as np

from benchmarks.many_cells.boxes import Floats, Integers, rounded

MARGIN = 0.01  # of a cell's width: a box this near to a cell may meet it once both are rounded


class Grid:
    def __init__(self, domain: Sequence[Sequence[float]], shape: Sequence[int]) -> None:
        self.shape = tuple(shape)
        self.domain = np.array(domain, dtype=float)
        self.widths = (self.domain[:, 1] - self.domain[:, 0]) / shape
        self._edges = [
            rounded(np.linspace(low, high, count + 1))
            for (low, high), count in zip(domain, shape, strict=True)
        ]

    def boxes(self, first: Integers, last: Integers | None = None) -> Floats:
        """The boxes of the cells `first`, or of the blocks from those to the cells `last`."""
        last = first if last is None else last
        sides = [
            np.stack([edges[first[..., axis]], edges[last[..., axis] + 1]], axis=-1)
            for axis, edges in enumerate(self._edges)
        ]
        return np.stack(sides, axis=-2)

    def blocks(self, boxes: Floats) -> tuple[Integers, Integers]:
        """The first and the last cell that each box may meet. They may be off the grid."""
        places = (boxes - self.domain[:, :1]) / self.widths[:, None]
        first, last = np.floor(places[..., 0] - MARGIN), np.floor(places[..., 1] + MARGIN)
        return first.astype(np.int64), last.astype(np.int64)

    def met(self, boxes: Floats) -> tuple[Integers, Integers]:
        """Each pair of a box and a cell that it may meet: the box's row, and the cell's number."""
        first, last = self.blocks(boxes)
        first, last = np.maximum(first, 0), np.minimum(last, np.array(self.shape) - 1)
        sizes = np.maximum(last - first + 1, 0)
        rows, cells = [np.empty(0, np.int64)], [np.empty(0, np.int64)]
        for offset in np.ndindex(*sizes.max(axis=0)):
            rows.append(np.flatnonzero(np.all(offset < sizes, axis=1)))
            cells.append(np.ravel_multi_index((first[rows[-1]] + offset).T, self.shape))
        return np.concatenate(rows), np.concatenate(cells)
