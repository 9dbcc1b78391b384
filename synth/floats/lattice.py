"""A grid over the state space, and the greatest value of a table on it within any box."""

import itertools
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from synth.floats.area import TOUCH
from synth.floats.program import Array, Indices

Table = NDArray[np.int16]

_GRADING = 0.2  # how fast cells grow with their distance from the focus


class Lattice:
    """Its cells are numbered with a border all round, which stands for everything outside."""

    def __init__(self, domain: Array, focus: Array, count: int) -> None:
        """About `count` cells along each axis of `domain`, finer if need be around `focus`."""
        self.edges = [
            _edges(whole, part, count) for whole, part in zip(domain.T, focus.T, strict=True)
        ]
        self.shape = tuple(len(edges) + 1 for edges in self.edges)

    def cells(self) -> tuple[Indices, Array]:
        """The numbers of the inner cells, and their low and high corners."""
        places = np.indices([size - 2 for size in self.shape]).reshape(len(self.shape), -1)
        ends = [[e[p + side] for e, p in zip(self.edges, places, strict=True)] for side in (0, 1)]
        return np.asarray(np.ravel_multi_index(tuple(places + 1), self.shape)), np.array(ends)

    def span(self, low: Array, high: Array) -> tuple[Indices, Indices]:
        """Along each axis, the first cell that each box meets, and how many it meets."""
        first = np.array([e.searchsorted(x + TOUCH) for e, x in zip(self.edges, low, strict=True)])
        last = np.array([e.searchsorted(x - TOUCH) for e, x in zip(self.edges, high, strict=True)])
        return first, np.maximum(last - first + 1, 1)


class RangeMaxima:
    """A sparse table: the maxima over windows whose sides are powers of two below 2^levels.

    Two such windows along each axis cover any span of under 2^levels cells.
    """

    def __init__(self, shape: Sequence[int], levels: int) -> None:
        self.levels = levels
        self._maxima: Table = np.zeros((levels,) * len(shape) + tuple(shape), np.int16)
        self._strides = np.array(self._maxima.strides).reshape(2, -1, 1) // self._maxima.itemsize

    def fill(self, values: Table) -> None:
        axes = len(self._strides[0])
        self._maxima[(0,) * axes] = values.reshape(self._maxima.shape[axes:])
        for axis, level in itertools.product(range(axes), range(1, self.levels)):
            filled = self._maxima[(slice(None),) * (axis + 1) + (0,) * (axes - axis - 1)]
            stack = np.moveaxis(filled, (axis, 2 * axis + 1), (0, 1))
            half = 2 ** (level - 1)
            np.maximum(stack[level - 1, :-half], stack[level - 1, half:], out=stack[level, :-half])

    def windows(self, first: Indices, count: Indices) -> Indices:
        """Where `maximum` must look for each span."""
        level = np.frexp(count)[1] - 1
        places = [(level * self._strides[0] + first * self._strides[1]).sum(axis=0)]
        for shift in (count - (1 << level)) * self._strides[1]:
            places += [place + shift for place in places]
        return np.array(places)

    def maximum(self, windows: Indices) -> Table:
        greatest: Table = self._maxima.take(windows).max(axis=0)
        return greatest


def _edges(whole: Array, focus: Array, count: int) -> Array:
    (low, high), (first, last) = whole, focus
    coarse = (high - low) / count
    first, last = max(first, low), min(last, high)
    fine = min(coarse, max((last - first) / 5, coarse / 50))
    edges = [low]
    while edges[-1] < high:
        away = max(first - edges[-1], edges[-1] - last, 0)
        edges.append(edges[-1] + min(coarse, fine + _GRADING * away))
    edges[-1] = high
    return np.array(edges)
