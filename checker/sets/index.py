"""Finds, among many boxes, exactly those that meet a given one."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from typing import Generic

from flint import fmpq

from checker.boxes import Box, Boxes, enclosing
from checker.require import Item
from checker.sets.partition import partition
from checker.steering import grouping


def _ladder(ends: Sequence[fmpq]) -> tuple[list[fmpq], list[int]]:
    """The distinct values of `ends` in order, and masks.

    Bit i of masks[k] is set if and only if ends[i] is one of the k least values.
    """
    values: list[fmpq] = []
    masks = [0]
    for position in sorted(range(len(ends)), key=ends.__getitem__):
        if not values or values[-1] != ends[position]:
            values.append(ends[position])
            masks.append(masks[-1])
        masks[-1] |= 1 << position
    return values, masks


class _Table(Generic[Item]):
    """Some boxes, each with an item. A set of them is a mask, with bit i for box i."""

    def __init__(self, boxes: Boxes, items: Sequence[Item]):
        """Sorts the low ends and the high ends on each axis."""
        self._items = items
        self._ladders = []
        for sides in zip(*boxes, strict=True):
            lows, highs = zip(*sides, strict=True)
            self._ladders.append((*_ladder(lows), *_ladder(highs)))

    def meeting(self, box: Box) -> list[Item]:
        """The items of exactly the boxes that meet `box`.

        A box meets it if, on each axis, it starts by `high` and does not end before `low`. The
        bisections count the distinct low ends up to `high`, and the high ends below `low`. So the
        mask from `started` has the boxes that start by `high`, and that from `ended` those that end
        before `low`.
        """
        mask = (1 << len(self._items)) - 1
        for (low, high), (lows, started, highs, ended) in zip(box, self._ladders, strict=True):
            mask &= started[bisect_right(lows, high)] & ~ended[bisect_left(highs, low)]
        found = []
        while mask:  # takes out its highest bit
            position = mask.bit_length() - 1
            found.append(self._items[position])
            mask ^= 1 << position
        return found


class Index(Generic[Item]):
    """Any number of boxes, each with an item: a table of the hulls of groups, each a table."""

    def __init__(self, entries: Sequence[tuple[Box, Item]]):
        """Steering forms the groups."""
        self._tables, hulls = [], []
        for group in partition(entries, grouping.neighbours(tuple(entries))):
            boxes, items = zip(*group, strict=True)
            self._tables.append(_Table(boxes, items))
            hulls.append(enclosing(boxes))
        self._root = _Table(hulls, self._tables)

    def meeting(self, box: Box) -> list[Item]:
        """The items of exactly the boxes that meet `box`: what meets a box meets its hull."""
        found = []
        for table in self._root.meeting(box) if len(self._tables) > 1 else self._tables:
            found += table.meeting(box)
        return found
