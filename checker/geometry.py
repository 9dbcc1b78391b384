"""Closed boxes with rational ends, and unions of them. Everything here is exact."""

from bisect import bisect_left, bisect_right
from decimal import Context, Decimal

from flint import fmpq

Interval = tuple[fmpq, fmpq]
Box = list[Interval]
INFINITY = fmpq(10) ** 2100  # stands for "inf": the limits keep any sum of two numbers below it


def within(inner: Box, outer: Box) -> bool:
    return all(c <= a and b <= d for (a, b), (c, d) in zip(inner, outer, strict=True))


def common(first: Box, second: Box) -> Box:
    return [(max(a, c), min(b, d)) for (a, b), (c, d) in zip(first, second, strict=True)]


def widened(box: Box, errors: list[fmpq]) -> Box:
    sides = zip(box, errors, strict=True)
    return [(max(low - e, -INFINITY), min(high + e, INFINITY)) for (low, high), e in sides]


def with_side(box: Box, axis: int, low: fmpq, high: fmpq) -> Box:
    return [*box[:axis], (low, high), *box[axis + 1 :]]


class Union:
    """A union of boxes, kept as a tree of hulls so that the ones near a box are found quickly."""

    def __init__(self, boxes: list[Box]) -> None:
        self.hull, self._halves = boxes[0], list[Union]()
        if len(boxes) > 1:
            axis = _cut(boxes, [(-INFINITY, INFINITY)] * len(boxes[0]))[0] if len(boxes) > 4 else 0
            boxes = sorted(boxes, key=lambda box: box[axis][0])
            self._halves = [Union(boxes[: len(boxes) // 2]), Union(boxes[len(boxes) // 2 :])]
            sides = zip(self._halves[0].hull, self._halves[1].hull, strict=True)
            self.hull = [(min(a, c), max(b, d)) for (a, b), (c, d) in sides]

    def meeting(self, box: Box) -> list[Box]:
        if not all(a <= d and c <= b for (a, b), (c, d) in zip(box, self.hull, strict=True)):
            return []
        found = [other for half in self._halves for other in half.meeting(box)]
        return found if self._halves else [self.hull]


def uncovered(box: Box, boxes: list[Box], budget: int) -> Box | None:
    """A part of `box` whose middle is in none of `boxes`, which all meet it, or None if covered.

    Finitely many closed boxes that hold almost all of a box hold all of it. So a box that only
    touches a piece, along an axis on which the piece is not flat, can be set aside.
    """
    if any(within(box, other) for other in boxes):
        return None
    for i, (low, high) in enumerate(box):
        boxes = [b for b in boxes if low == high or max(low, b[i][0]) < min(high, b[i][1])]
    pieces, work = [(box, boxes)], budget * (100_000 + 200 * len(boxes))
    while pieces:
        piece, near = pieces.pop()
        if not near:
            return piece
        if not any(within(piece, other) for other in near):
            if (work := work - len(near)) < 0:  # in many dimensions the question is a hard one
                raise TimeoutError
            i, at = _cut(near, piece)
            pieces.append((with_side(piece, i, piece[i][0], at), [b for b in near if b[i][0] < at]))
            pieces.append((with_side(piece, i, at, piece[i][1]), [b for b in near if b[i][1] > at]))
    return None


def _cut(boxes: list[Box], piece: Box) -> tuple[int, fmpq]:
    """A face strictly inside the piece that parts many boxes and crosses few, by a sample."""
    sample, options = boxes[:: len(boxes) // 32 + 1], []
    for axis, (low, high) in enumerate(piece):
        lows, highs = sorted(b[axis][0] for b in sample), sorted(b[axis][1] for b in sample)
        for at in lows[bisect_right(lows, low) :] + highs[: bisect_left(highs, high)]:
            below, above = bisect_right(highs, at), len(sample) - bisect_left(lows, at)
            crossed = max(len(sample) - below - above, 0)
            options.append(((crossed + 1) / (min(below, above) + 0.1), (axis, at)))
    return min(options, key=lambda option: option[0], default=(0, (0, piece[0][0])))[1]


def show(number: fmpq, digits: int = 9) -> str:
    if abs(number) == INFINITY:
        return "inf" if number > 0 else "-inf"
    return f"{Context(prec=digits).divide(Decimal(int(number.p)), int(number.q)):g}"


def show_box(box: Box) -> str:
    return " × ".join(f"[{show(low)}, {show(high)}]" for low, high in box)
