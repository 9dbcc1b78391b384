"""Closed boxes with rational ends, and unions of them. Every answer is exact."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator

from flint import arb, fmpq

from checker.display import INFINITY

Interval = tuple[fmpq, fmpq]
Box = list[Interval]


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

    def __init__(self, boxes: list[Box], axis: int = 0) -> None:
        self.hull, self._halves = boxes[0], list[Union]()
        if middle := len(boxes) // 2:
            boxes, axis = sorted(boxes, key=lambda b: near(b[axis][0])), (axis + 1) % len(self.hull)
            self._halves = [Union(boxes[:middle], axis), Union(boxes[middle:], axis)]
            sides = zip(self._halves[0].hull, self._halves[1].hull, strict=True)
            self.hull = [(min(a, c), max(b, d)) for (a, b), (c, d) in sides]

    def meeting(self, box: Box) -> Iterator[Box]:
        if all(a <= d and c <= b for (a, b), (c, d) in zip(box, self.hull, strict=True)):
            found = (other for half in self._halves for other in half.meeting(box))
            yield from found if self._halves else [self.hull]


def uncovered(box: Box, others: Iterable[Box], budget: int) -> Box | None:
    """A part of `box` whose middle is in none of `others`, which all meet it, or else None."""
    boxes = []
    for other in others:
        if within(box, other):
            return None
        boxes.append(other)
    # Finitely many closed boxes that hold almost all of a box hold all of it. So a box that only
    # touches a piece, along an axis on which the piece is not flat, can be set aside.
    for i, (low, high) in enumerate(box):
        boxes = [b for b in boxes if low == high or max(low, b[i][0]) < min(high, b[i][1])]
    pieces, work = [(box, boxes)], budget * (100_000 + 200 * len(boxes))
    while pieces:
        piece, rest = pieces.pop()
        if not rest:
            return piece
        if not any(within(piece, other) for other in rest):
            if (work := work - len(rest)) < 0:  # in many dimensions the question is a hard one
                raise TimeoutError
            i, at = _cut(rest, piece)
            pieces.append((with_side(piece, i, piece[i][0], at), [b for b in rest if b[i][0] < at]))
            pieces.append((with_side(piece, i, at, piece[i][1]), [b for b in rest if b[i][1] > at]))
    return None


def _cut(boxes: list[Box], piece: Box) -> tuple[int, fmpq]:
    """A face strictly inside the piece that parts many boxes and crosses few, by a sample."""
    sample, options = boxes[:: len(boxes) // 32 + 1], []
    for i, (low, high) in enumerate(piece):
        if faces := {near(x): x for box in sample for x in box[i] if low < x < high}:
            lows, highs = (sorted(near(box[i][end]) for box in sample) for end in (0, 1))
            for at, face in faces.items():
                below, above = bisect_right(highs, at), len(sample) - bisect_left(lows, at)
                crossed = abs(len(sample) - below - above)
                options.append(((crossed + 1) / (min(below, above) + 0.1), i, face))
    return min(options, key=lambda option: option[0])[1:]


def near(number: fmpq) -> float:
    return float(arb(number))  # only for choices of which any is sound
