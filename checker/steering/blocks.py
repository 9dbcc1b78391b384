"""Gathers pieces of claims into blocks, each of which is to start one flow."""

from collections.abc import Callable, Sequence
from operator import sub
from typing import NamedTuple

from flint import fmpq

from checker.boxes import Box, with_side
from checker.steering.floats import near

APART = 0.75
"""Claims lie apart along an axis if one is narrower than this share of them all."""


class Item(NamedTuple):
    """A piece of the start of a claim, and its ends as floats."""

    number: int
    piece: Box
    low: list[float]
    high: list[float]

    @classmethod
    def of(cls, number: int, piece: Box) -> "Item":
        return cls(number, piece, [near(a) for a, _ in piece], [near(b) for _, b in piece])

    def cut(self, axis: int, low: fmpq, high: fmpq) -> "Item":
        return self.of(self.number, with_side(self.piece, axis, low, high))


class Block:
    """The hull of some pieces, in floats."""

    def __init__(self, items: list[Item]) -> None:
        self.items = items
        self.low = list(map(min, zip(*[item.low for item in items], strict=True)))
        self.high = list(map(max, zip(*[item.high for item in items], strict=True)))
        self.widths = list(map(sub, self.high, self.low))

    def exact(self) -> Box:
        """Floats find its ends, so it may miss a piece by a hair."""
        sides = []
        for axis, (low, high) in enumerate(zip(self.low, self.high, strict=True)):
            lowest = next(item for item in self.items if item.low[axis] == low)
            highest = next(item for item in self.items if item.high[axis] == high)
            sides.append((lowest.piece[axis][0], highest.piece[axis][1]))
        return sides

    def halves(self, axis: int) -> list[list[Item]]:
        """The pieces on each side of the middle, or nothing if they do not lie apart there."""
        twice = self.low[axis] + self.high[axis]
        below = [item for item in self.items if item.low[axis] + item.high[axis] < twice]
        above = [item for item in self.items if item.low[axis] + item.high[axis] >= twice]
        narrowest = min([item.high[axis] - item.low[axis] for item in self.items])
        return [below, above] if below and above and narrowest < APART * self.widths[axis] else []


def gathered(items: list[Item], bend: Callable[[Sequence[float]], float], most: float) -> Block:
    """The first piece, and the nearest others while their `bend` is at most `most`."""
    low, high = items[0].low, items[0].high

    def bend_with(item: Item) -> float:
        return bend(list(map(sub, map(max, high, item.high), map(min, low, item.low))))

    chosen = items[:1]
    bends = [(bend_with(item), place) for place, item in enumerate(items) if place]
    for _, place in sorted(pair for pair in bends if pair[0] <= most):
        item = items[place]
        if bend_with(item) <= most:
            low, high = list(map(min, low, item.low)), list(map(max, high, item.high))
            chosen.append(item)
    return Block(chosen)
