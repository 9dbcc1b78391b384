"""Covers a piece by a few boxes: the largest is carved out, and then the same is done to the rest.

Sets of boxes are integers with a bit for each, so a question about all of them is a few `and`s.
"""

from collections.abc import Callable, Sequence
from itertools import accumulate
from operator import or_
from typing import Generic, TypeVar

Ranks = tuple[tuple[int, int], ...]
Holder = TypeVar("Holder")

MOST_BOXES = 400  # beyond this, a cut that halves them is worth the search for it
MOST_RANKS = 256  # of a piece along all axes: each takes a set, and may take a level of recursion
MOST_CUTS = 2000  # for one piece, before the search that keeps to a budget takes over


class Carving(Generic[Holder]):
    def __init__(
        self,
        piece: Ranks,
        boxes: Sequence[tuple[Ranks, Holder]],
        join: Callable[[Holder, Holder, int], Holder],
    ) -> None:
        """Assumes that the boxes do more than touch the piece."""
        self._join, self._cuts = join, 0
        self._sides = [[0, high - low] for low, high in piece]
        volumes = [1] * len(boxes)
        lows, highs = [], []
        for axis, (low, high) in enumerate(piece):
            sides = [ranks[axis] for ranks, _ in boxes]
            lows.append([a - low if a > low else 0 for a, _ in sides])
            highs.append([b - low if b < high else high - low for _, b in sides])
            if low < high:
                volumes = [
                    v * (b - a) for v, a, b in zip(volumes, lows[-1], highs[-1], strict=True)
                ]
        order = sorted(range(len(boxes)), key=volumes.__getitem__)
        self._holders = [boxes[place][1] for place in order]
        self._lows = [[column[place] for place in order] for column in lows]
        self._highs = [[column[place] for place in order] for column in highs]
        # For each axis and rank, the boxes that begin at or below it, and that end at or above it.
        self._begun, self._unended = [], []
        for (_, width), own_lows, own_highs in zip(
            self._sides, self._lows, self._highs, strict=True
        ):
            begin, end = [0] * (width + 1), [0] * (width + 1)
            for place, (low, high) in enumerate(zip(own_lows, own_highs, strict=True)):
                begin[low] |= 1 << place
                end[width - high] |= 1 << place
            self._begun.append(list(accumulate(begin, or_)))
            self._unended.append(list(accumulate(end, or_))[::-1])

    def holder(self) -> Holder | None:
        """A join that holds the piece. None if there is a gap, or it takes too many cuts."""
        return self._holder((1 << len(self._holders)) - 1)

    def _holder(self, near: int) -> Holder | None:
        """For the part in `_sides`, which the boxes in `near` overlap."""
        holding = near
        for (low, high), begun, unended in zip(self._sides, self._begun, self._unended):  # noqa: B905
            holding &= begun[low] & unended[high]
        if holding:
            return self._holders[holding.bit_length() - 1]
        self._cuts += 1
        if not near or self._cuts > MOST_CUTS:
            return None
        axis, at = self._cut(near)
        side = self._sides[axis]
        low, high = side
        side[1] = at
        below = self._holder(near & self._begun[axis][at - 1])
        side[:] = at, high
        above = None if below is None else self._holder(near & self._unended[axis][at + 1])
        side[0] = low
        return None if below is None or above is None else self._join(below, above, axis)

    def _cut(self, near: int) -> tuple[int, int]:
        """The face of the largest box that passes through the fewest others."""
        largest, fewest, best = near.bit_length() - 1, MOST_BOXES + 1, (0, 0)
        for axis, (low, high) in enumerate(self._sides):
            for at in (self._lows[axis][largest], self._highs[axis][largest]):
                if low < at < high:
                    crossed = near & self._begun[axis][at - 1] & self._unended[axis][at + 1]
                    if crossed.bit_count() < fewest:
                        fewest, best = crossed.bit_count(), (axis, at)
        return best


def suits(piece: Ranks, count: int) -> bool:
    """Whether carving is the quicker way for so many boxes."""
    return 2 < count <= MOST_BOXES and sum(high - low for low, high in piece) <= MOST_RANKS
