"""Finds the joins that show a box to lie within a union, or else a gap.

The search works on ranks: each end of a box is replaced by its place among the ends on its axis.
That keeps every comparison exact, and is ten times faster than fractions.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from itertools import count
from typing import Any, NamedTuple

from flint import fmpq

from checker.boxes import Box, Interval, within
from checker.sets.fault import Fault
from checker.sets.index import Index
from checker.steering import carving, session
from checker.steering.carving import Ranks
from checker.steering.faces import best_face
from checker.steering.floats import near

Join = tuple[int, int, int, int]  # the names of two boxes, the axis, and a name for the result

FEW = 4  # boxes, which are tried one by one before any is ranked
SCAN = 12  # merged boxes, up to which a scan is faster than an index
RECENT = 4  # boxes from earlier proofs that are tried first, as the next box is often a neighbour
REMEMBERED = 20_000  # joins of earlier proofs, about 20 MB: those of neighbours have many in common
REMEMBERED_PER_BOX = 3  # at most, since a file may have many small unions
MOST_OWNERS = 512  # of a merged box: the kernel compares them all for each box that it holds
WORK = 100_000  # comparisons for one box: in many dimensions the question is a hard one
WORK_PER_BOX = 200  # more, for each box that meets it: enough for any tiling by bisection
ROUNDING = 1e-12  # far above the relative error of a double
UNDERFLOW = 1e-300  # far above its absolute error near 0


class _Known(NamedTuple):
    """A box that the kernel knows to lie within the union, and its name there."""

    ranks: Ranks
    name: int
    owners: frozenset[str]


class _Axis:
    """The distinct ends on one axis, in order."""

    def __init__(self, sides: Sequence[Interval]) -> None:
        distinct = {id(end): end for side in sides for end in side}
        self.ends: list[fmpq] = []
        rank = {}
        for end in sorted(sorted(distinct.values(), key=near)):  # the exact sort has little to do
            if not self.ends or self.ends[-1] != end:
                self.ends.append(end)
            rank[id(end)] = len(self.ends) - 1
        self.sides = [(rank[id(low)], rank[id(high)]) for low, high in sides]
        self._doubles = [near(end) for end in self.ends]

    def around(self, side: Interval) -> tuple[int, int]:
        """The ranks of the nearest ends that enclose a side. A box holds both, or neither."""
        low, high = side
        first = bisect_right(self.ends, low, *self._close(low)) - 1
        return first, bisect_left(self.ends, high, *self._close(high))

    def _close(self, end: fmpq) -> tuple[int, int]:
        """The ranks between which doubles cannot tell on which side of `end` a value is."""
        value = near(end)
        doubt = abs(value) * ROUNDING + UNDERFLOW
        return bisect_left(self._doubles, value - doubt), bisect_left(self._doubles, value + doubt)

    def clipped(self, ranks: tuple[int, int], side: Interval) -> Interval:
        """The part of a side that lies between two ranks."""
        low = max(side[0], self.ends[ranks[0]]) if ranks[0] >= 0 else side[0]
        high = min(side[1], self.ends[ranks[1]]) if ranks[1] < len(self.ends) else side[1]
        return low, high


def _holds(outer: Ranks, inner: Ranks) -> bool:
    """As `within`, but this is the search's innermost loop."""
    for (c, d), (a, b) in zip(outer, inner):  # noqa: B905, SIM110
        if a < c or d < b:
            return False
    return True


def _joined(first: _Known, second: _Known, axis: int, name: int, joins: list[Join]) -> _Known:
    """Notes a join for the kernel, and returns what it will give."""
    joins.append((first.name, second.name, axis, name))
    sides = [
        (a if a > c else c, b if b < d else d)
        for (a, b), (c, d) in zip(first.ranks, second.ranks, strict=True)
    ]
    (a, b), (c, d) = first.ranks[axis], second.ranks[axis]
    sides[axis] = min(a, c), max(b, d)
    owners = first.owners if first.owners is second.owners else first.owners | second.owners
    return _Known(tuple(sides), name, owners)


class _Layer:
    """Merged boxes, and the search for those that matter to a piece."""

    def __init__(self, boxes: list[_Known]) -> None:
        self._boxes = boxes
        entries: list[Any] = [(box.ranks, box) for box in boxes]
        self._index: Index[_Known] | None = Index(entries) if len(boxes) > SCAN else None

    def overlapping(self, piece: Ranks) -> list[_Known]:
        """The boxes that do more than touch the piece, along the axes on which it is not flat.

        Finitely many closed boxes that hold almost all of a box hold all of it.
        """
        core: Any = [(a + 0.5, b - 0.5) if a < b else (a, b) for a, b in piece]
        if self._index is not None:
            return self._index.meeting(core)
        boxes = self._boxes
        for axis, (a, b) in enumerate(core):
            boxes = [box for box in boxes if box.ranks[axis][0] <= b and a <= box.ranks[axis][1]]
        return boxes


class Guide:
    """Mirrors what the kernel knows. The given boxes are named 0, 1, ...; scratch ones below 0."""

    def __init__(self, given: Sequence[tuple[Box, frozenset[str]]]) -> None:
        self._given = given
        self._axes: list[_Axis] = []
        self._layers: dict[bool, _Layer] = {}
        self._recent: list[_Known] = []
        self._remembered: dict[tuple[int, int, int], _Known] = {}
        self._names = count(len(given))
        self._owners = frozenset[str]().union(*{owners for _, owners in given})

    def prove(self, box: Box, owners: frozenset[str]) -> tuple[list[Join], int | Fault]:
        """Joins, and then the name of a box that holds `box`, or else why there is none."""
        session.check_time()
        if len(self._given) <= FEW:
            for name, (outer, needed) in enumerate(self._given):
                if needed <= owners and within(box, outer):
                    return [], name
        if not self._given:
            return [], Fault(True, "is not covered", box)
        if not self._axes:
            columns = zip(*(outer for outer, _ in self._given), strict=True)
            self._axes = [_Axis(sides) for sides in columns]
        piece = tuple([axis.around(side) for axis, side in zip(self._axes, box, strict=True)])
        for known in self._recent:
            if _holds(known.ranks, piece) and known.owners <= owners:
                return [], known.name
        joins: list[Join] = []
        layer = self._layer(len(self._owners) <= MOST_OWNERS and self._owners <= owners, joins)
        boxes = [known for known in layer.overlapping(piece) if known.owners <= owners]
        if len(self._remembered) > min(REMEMBERED, REMEMBERED_PER_BOX * len(self._given)):
            self._remembered, self._recent = {}, []  # so their names are free again
        found = self._carved(piece, boxes, joins) or self._search(box, piece, boxes, joins)
        if isinstance(found, Fault):
            return joins, found
        self._recent = [found, *self._recent[: RECENT - 1]]
        return joins, found.name

    def _layer(self, mixed: bool, joins: list[Join]) -> _Layer:
        """The merged boxes. Those of different owners are merged only for who may use them all."""
        mixed = mixed or len(self._owners) == 1
        if mixed not in self._layers:
            ranks = zip(*(axis.sides for axis in self._axes), strict=True)
            lots = defaultdict(list)
            for name, (sides, (_, owners)) in enumerate(zip(ranks, self._given, strict=True)):
                lots[mixed or owners].append(_Known(sides, name, owners))
            merged = [box for lot in lots.values() for box in self._merged(lot, joins)]
            self._layers[mixed] = _Layer(merged)
        return self._layers[mixed]

    def _merged(self, boxes: list[_Known], joins: list[Join]) -> list[_Known]:
        """Joins boxes that differ on one axis alone, axis by axis, until none are left."""
        size, idle = len(self._axes), 0
        axis = size - 1
        while idle < size and len(boxes) > 1:
            session.check_time()
            rows = defaultdict(list)
            for box in boxes:
                rows[box.ranks[:axis], box.ranks[axis + 1 :]].append(box)
            merged = [box for row in rows.values() for box in self._chained(row, axis, joins)]
            idle = idle + 1 if len(merged) == len(boxes) else 1
            boxes, axis = merged, (axis - 1) % size
        return boxes

    def _chained(self, row: list[_Known], axis: int, joins: list[Join]) -> list[_Known]:
        """Joins the neighbours in a row. A chain keeps one name, so the kernel keeps one box."""
        if len(row) == 1:
            return row
        row.sort(key=lambda box: box.ranks)
        chains = [row[0]]
        for box in row[1:]:
            last = chains[-1]
            if box.ranks[axis][0] > last.ranks[axis][1]:
                chains.append(box)
            elif box.ranks[axis][1] > last.ranks[axis][1]:
                name = last.name if last.name >= len(self._given) else next(self._names)
                chains[-1] = _joined(last, box, axis, name, joins)
        return chains

    def _carved(self, piece: Ranks, boxes: list[_Known], joins: list[Join]) -> _Known | None:
        """The quick way for a small piece. It leaves it to `_search` to explain a failure."""
        if not carving.suits(piece, len(boxes)):
            return None
        entries = [(known.ranks, known) for known in boxes]
        return carving.Carving(piece, entries, partial(self._join, joins=joins)).holder()

    def _search(
        self, box: Box, whole: Ranks, boxes: list[_Known], joins: list[Join]
    ) -> _Known | Fault:
        """Cuts at faces until each piece is within one box, and joins those on the way back."""
        work = session.terms().budget * (WORK + WORK_PER_BOX * len(boxes))
        pending: list[int | tuple[Ranks, list[_Known], int]] = [(whole, boxes, 0)]
        holders: list[_Known] = []
        while pending:
            task = pending.pop()
            if isinstance(task, int):  # both halves along this axis are done
                second, first = holders.pop(), holders.pop()
                holders.append(self._join(first, second, task, joins))
                continue
            piece, boxes, axis = task
            low, high = piece[axis]
            for known in boxes:  # most fail on the axis of the last cut, which is quick to see
                start, end = known.ranks[axis]
                if start <= low and high <= end and _holds(known.ranks, piece):
                    holders.append(known)
                    break
            else:
                session.check_time()
                work -= len(boxes)
                cut = best_face([known.ranks for known in boxes], piece)
                if cut is None:
                    gap = [x.clipped(r, s) for x, r, s in zip(self._axes, piece, box, strict=True)]
                    return Fault(True, "is not covered", gap)
                if work < 0:
                    return Fault(False, "was not covered within the budget", box)
                axis, at = cut
                before, (low, high), after = piece[:axis], piece[axis], piece[axis + 1 :]
                upper = [known for known in boxes if known.ranks[axis][1] > at]
                lower = [known for known in boxes if known.ranks[axis][0] < at]
                pending.append(axis)
                pending.append(((*before, (at, high), *after), upper, axis))
                pending.append(((*before, (low, at), *after), lower, axis))
        return holders[0]

    def _join(self, first: _Known, second: _Known, axis: int, joins: list[Join]) -> _Known:
        """The join of two boxes, which the kernel is asked for only once."""
        key = first.name, second.name, axis
        if key not in self._remembered:
            name = -1 - len(self._remembered)
            self._remembered[key] = _joined(first, second, axis, name, joins)
        return self._remembered[key]


def guide(given: Sequence[tuple[Box, frozenset[str]]]) -> Any:
    """What the kernel asks for proofs about these boxes, each with its owner."""
    return Guide(given)
