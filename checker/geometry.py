"""Closed boxes with rational ends, and unions of them. Everything here is exact."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from decimal import Context, Decimal

from flint import fmpq

Interval = tuple[fmpq, fmpq]
Box = list[Interval]

# Stands for "inf". The limits on digits keep every number, and the sum of any two, far below it.
INFINITY = fmpq(10) ** 2100


class TooHardError(Exception):
    """Whether boxes cover a box is a hard question in general, and this one used up its budget."""


def within(inner: Box, outer: Box) -> bool:
    return all(c <= a and b <= d for (a, b), (c, d) in zip(inner, outer, strict=True))


def meet(first: Box, second: Box) -> bool:
    return all(a <= d and c <= b for (a, b), (c, d) in zip(first, second, strict=True))


def common(first: Box, second: Box) -> Box:
    return [(max(a, c), min(b, d)) for (a, b), (c, d) in zip(first, second, strict=True)]


def hull(boxes: Iterable[Box]) -> Box:
    axes = zip(*boxes, strict=True)
    return [(min(low for low, _ in axis), max(high for _, high in axis)) for axis in axes]


def widened(box: Box, errors: list[fmpq]) -> Box:
    sides = zip(box, errors, strict=True)
    return [(max(low - e, -INFINITY), min(high + e, INFINITY)) for (low, high), e in sides]


def with_side(box: Box, axis: int, low: fmpq, high: fmpq) -> Box:
    return [*box[:axis], (low, high), *box[axis + 1 :]]


class Union:
    """A union of boxes, kept as a tree of hulls so that the ones near a box are found quickly."""

    def __init__(self, boxes: list[Box]) -> None:
        self._boxes, self._halves = boxes, []
        if len(boxes) > 4:
            axis, _ = _cut(boxes, hull(boxes[:: len(boxes) // 32 + 1]))
            boxes = sorted(boxes, key=lambda box: box[axis][0])
            self._halves = [Union(boxes[: len(boxes) // 2]), Union(boxes[len(boxes) // 2 :])]
        self._hull: Box = hull([half._hull for half in self._halves] or boxes)

    def meeting(self, box: Box) -> list[Box]:
        if not self._halves:
            return [other for other in self._boxes if meet(box, other)]
        return [b for half in self._halves if meet(box, half._hull) for b in half.meeting(box)]


def uncovered(box: Box, boxes: list[Box], budget: int) -> Box | None:
    """A part of `box` whose middle is in none of `boxes`, or None if they cover it.

    A finite union of closed boxes that holds almost all of a box holds all of it. So a box that
    only touches a piece, along an axis on which the piece is not flat, can be set aside.
    """

    def overlaps(other: Box) -> bool:
        sides = zip(box, other, strict=True)
        return all(c <= a <= d if a == b else max(a, c) < min(b, d) for (a, b), (c, d) in sides)

    if any(within(box, other) for other in boxes):
        return None
    pieces, work = [(box, list(filter(overlaps, boxes)))], budget * (100_000 + 200 * len(boxes))
    while pieces:
        piece, near = pieces.pop()
        if not near:
            return piece
        if not any(within(piece, other) for other in near):
            if (work := work - len(near)) < 0:
                raise TooHardError
            axis, at = _cut(near, piece)
            low, high = piece[axis]
            pieces.append((with_side(piece, axis, low, at), [b for b in near if b[axis][0] < at]))
            pieces.append((with_side(piece, axis, at, high), [b for b in near if b[axis][1] > at]))
    return None


def _cut(boxes: list[Box], piece: Box) -> tuple[int, fmpq]:
    """A face strictly inside the piece that parts many boxes and crosses few, by a sample."""
    sample, options = boxes[:: len(boxes) // 32 + 1], [(float("inf"), 0, piece[0][0])]
    for axis, (low, high) in enumerate(piece):
        lows, highs = sorted(b[axis][0] for b in sample), sorted(b[axis][1] for b in sample)
        for at in lows[bisect_right(lows, low) :] + highs[: bisect_left(highs, high)]:
            below, above = bisect_right(highs, at), len(sample) - bisect_left(lows, at)
            crossed = len(sample) - below - above
            options.append(((crossed + 1) / (min(below, above) + 0.1), axis, at))
    return min(options, key=lambda option: option[0])[1:]


def show(number: fmpq, digits: int = 9) -> str:
    """A number rounded for a message."""
    if abs(number) == INFINITY:
        return "inf" if number > 0 else "-inf"
    return f"{Context(prec=digits).divide(Decimal(int(number.p)), int(number.q)):g}"


def show_interval(interval: Interval) -> str:
    return f"[{show(interval[0])}, {show(interval[1])}]"
