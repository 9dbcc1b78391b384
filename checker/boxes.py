"""Closed intervals and boxes with rational ends. Every answer is exact."""

from collections.abc import Iterable, Sequence

from flint import fmpq

Interval = tuple[fmpq, fmpq]
Box = Sequence[Interval]
Names = list[str]
Labels = tuple[str, ...]  # of modes or of stages
Boxes = Sequence[Box]
Tube = Sequence[Boxes]  # for each period, a box for each slice

ZERO = fmpq(0)
ONE = fmpq(1)


def within(inner: Box, outer: Box) -> bool:
    """Whether every point of `inner` is in `outer`."""
    return all(c <= a and b <= d for (a, b), (c, d) in zip(inner, outer, strict=True))


def common(first: Box, second: Box) -> Box:
    """The intersection. If it is empty, some low end is above its high end."""
    return [(max(a, c), min(b, d)) for (a, b), (c, d) in zip(first, second, strict=True)]


def with_side(box: Box, axis: int, low: fmpq, high: fmpq) -> Box:
    """The box with one side replaced."""
    sides = list(box)
    sides[axis] = low, high
    return sides


def meets(first: Box, second: Box) -> bool:
    """Whether two boxes, neither of them empty, share a point."""
    return all(a <= d and c <= b for (a, b), (c, d) in zip(first, second, strict=True))


def hull(*intervals: Interval) -> Interval:
    """The least interval that holds all those given, even if one is inverted."""
    lows, highs = zip(*intervals, strict=True)
    return min(lows), max(highs)


def enclosing(boxes: Iterable[Box]) -> Box:
    """The least box that holds all those given."""
    return list(map(hull, *boxes))
