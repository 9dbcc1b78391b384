"""A rectilinear grid of readings, whose edges are exact."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import reduce

import numpy as np

from certify import deadline
from certify.model.wrapping import Circle
from certify.sets.boxes import Box, Interval, ZoneBox
from certify.sets.zones import subtract
from synth.floats.program import Array, Indices
from synth.solvers.game.arena import Mask

Ends = Sequence[Sequence[int]]
"""A span's first and last cell."""


class Grid:
    """Cells are numbered as numpy lays an array of `shape` out. Masks are flat."""

    def __init__(
        self, edges: Sequence[Sequence[Fraction]], circles: Mapping[int, Circle] | None = None
    ) -> None:
        """`circles` are the axes along which it wraps. There it spans all the readings."""
        self.edges, self.circles = edges, circles or {}
        self.floats = [np.array([float(edge) for edge in axis]) for axis in edges]
        self.shape = tuple(len(axis) - 1 for axis in edges)
        self.size = math.prod(self.shape)
        self.domain: Box = tuple((axis[0], axis[-1]) for axis in edges)

    def box(self, span: Ends) -> Box:
        ends = zip(self.edges, *span, strict=True)
        return tuple([(edges[first], edges[last + 1]) for edges, first, last in ends])

    def post_box(self, span: Ends) -> Box:
        """A box of which every point, wrapped, is in the span. That may be whole turns away."""
        sides = []
        for axis, (edges, first, last) in enumerate(zip(self.edges, *span, strict=True)):
            if circle := self.circles.get(axis):
                sides.append(
                    (_unrolled(circle, edges, first)[0], _unrolled(circle, edges, last)[1])
                )
            else:
                sides.append((edges[first], edges[last + 1]))
        return tuple(sides)

    def post_cells(self, span: Ends) -> tuple[slice, ...] | tuple[Indices, ...]:
        """An index into an array of `shape`, for a span that may be whole turns away."""
        if not self.circles:
            return slices(span)
        sides = zip(self.shape, *span, strict=True)
        return np.ix_(*(np.arange(first, last + 1) % cells for cells, first, last in sides))

    def overlapping(self, boxes: Iterable[ZoneBox]) -> Mask:
        """The fewest cells that hold all that the domain has of the boxes."""
        mask = np.zeros(self.shape, bool)
        for box in boxes:
            mask[tuple(map(_cells_along, self.edges, box))] = True
        return mask.ravel()

    def within(self, zone: Sequence[ZoneBox]) -> Mask:
        return ~self.overlapping(subtract([self.domain], zone))

    def boxes(self, mask: Mask) -> list[Box]:
        """The masked cells, in few boxes that do not overlap."""
        return [self.box(list(zip(*runs, strict=True))) for runs in _runs(mask.reshape(self.shape))]

    def share(self, mask: Mask, boxes: Sequence[ZoneBox]) -> float:
        """Roughly the share of some boxes, which do not overlap, that lies in the masked cells."""
        inside, whole = 0.0, 0.0
        for box in boxes:
            cells = tuple(map(_cells_along, self.edges, box))
            weights = [_weights(*each) for each in zip(self.floats, box, cells, strict=True)]
            part = mask.reshape(self.shape)[cells]
            inside += float(reduce(np.dot, reversed(weights), part))
            whole += math.prod(float(high - low) or 1 for low, high in box)
        return inside / whole


def slices(span: Ends) -> tuple[slice, ...]:
    return tuple([slice(first, last + 1) for first, last in zip(*span, strict=True)])


def _unrolled(circle: Circle, edges: Sequence[Fraction], number: int) -> Interval:
    """Within the cell of this number, short of the seam: a state there may read as either end."""
    turns, cell = divmod(number, len(edges) - 1)
    floor, ceiling = circle.readings
    side = max(edges[cell], floor + circle.seam), min(edges[cell + 1], ceiling - circle.seam)
    return circle.moved(side, turns, -circle.hair)


def _runs(mask: Mask) -> list[tuple[tuple[int, int], ...]]:
    """Each box as its first and last cell on each axis. Equal sections of slabs are joined."""
    if mask.ndim == 1:
        changes = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
        return [
            ((first, stop - 1),) for first, stop in zip(changes[::2], changes[1::2], strict=True)
        ]
    deadline.check()
    boxes = []
    begun: dict[tuple[tuple[int, int], ...], int] = {}
    for place in range(len(mask) + 1):
        slab = _runs(mask[place]) if place < len(mask) and mask[place].any() else []
        going = {section: begun.pop(section, place) for section in slab}
        boxes += [((first, place - 1), *section) for section, first in begun.items()]
        begun = going
    return boxes


def _cells_along(edges: Sequence[Fraction], side: tuple[Fraction | float, ...]) -> slice:
    low, high = side
    if high < edges[0] or edges[-1] < low or (low < high and low == edges[-1]):
        return slice(0, 0)
    first = min(max(bisect_right(edges, low) - 1, 0), len(edges) - 2)
    stop = min(bisect_left(edges, high), len(edges) - 1)
    return slice(first, first + 1 if low == high else stop)


def _weights(edges: Array, side: tuple[Fraction | float, ...], cells: slice) -> Array:
    """How much of an interval each of the cells has. A flat interval counts as 1."""
    low, high = map(float, side)
    weights = np.diff(edges[cells.start : cells.stop + 1].clip(low, high))
    return weights if low < high else np.ones_like(weights)
