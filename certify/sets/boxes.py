"""Closed boxes, and one box against a few others, in exact arithmetic."""

# The tests of two boxes are the innermost loops of all geometry: `all` would double their time.
# ruff: noqa: SIM110

import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import TypeAlias, TypeVar, cast

from certify.sets.numbers import Bound

Interval: TypeAlias = tuple[Fraction, Fraction]
Box: TypeAlias = tuple[Interval, ...]
ZoneBox: TypeAlias = tuple[tuple[Bound, Bound], ...]
"""A box that may be unbounded."""
Zone: TypeAlias = tuple[ZoneBox, ...]
AnyBox = TypeVar("AnyBox", Box, ZoneBox)


def everywhere(states: int) -> ZoneBox:
    return ((-math.inf, math.inf),) * states


def bounded(box: ZoneBox) -> Box | None:
    """The same box, or None if it has an infinite side."""
    if any(isinstance(end, float) for side in box for end in side):
        return None
    return tuple((Fraction(low), Fraction(high)) for low, high in box)


def widen(box: Box, by: Sequence[Fraction]) -> Box:
    return tuple((low - r, high + r) for (low, high), r in zip(box, by, strict=True))


def widen_zone(zone: Zone, by: Sequence[Bound]) -> Zone:
    def move(end: Bound, step: Bound) -> Bound:
        return end if isinstance(end, float) else end + step  # inf + step would make step a float

    return tuple(
        tuple((move(low, -r), move(high, r)) for (low, high), r in zip(box, by, strict=True))
        for box in zone
    )


def hull(boxes: Iterable[AnyBox]) -> AnyBox:
    return tuple(
        (min(low for low, _ in sides), max(high for _, high in sides))
        for sides in zip(*boxes, strict=True)
    )


def intersection(one: AnyBox, other: AnyBox) -> AnyBox:
    """Of two boxes that meet."""
    return tuple((max(a, c), min(b, d)) for (a, b), (c, d) in zip(one, other, strict=True))


def holds(outer: ZoneBox, inner: ZoneBox) -> bool:
    for (a, b), (c, d) in zip(outer, inner, strict=True):
        if not (a <= c and d <= b):
            return False
    return True


def meets(one: ZoneBox, other: ZoneBox) -> bool:
    """Whether two boxes share a point. Touching counts."""
    for (a, b), (c, d) in zip(one, other, strict=True):
        if not (a <= d and c <= b):
            return False
    return True


def with_side(box: AnyBox, axis: int, side: tuple[Bound, Bound]) -> AnyBox:
    """A box that must be bounded takes only a side that is."""
    return cast(AnyBox, (*box[:axis], side, *box[axis + 1 :]))


def halves(box: Box, axis: int) -> tuple[Box, Box]:
    low, high = box[axis]
    middle = (low + high) / 2
    before, after = box[:axis], box[axis + 1 :]
    return (*before, (low, middle), *after), (*before, (middle, high), *after)


def uncovered(box: ZoneBox, zone: Sequence[ZoneBox]) -> Iterator[ZoneBox]:
    """Boxes that make up the closure of `box` less `zone`, with disjoint interiors.

    A union of closed boxes is closed, so it holds a piece as soon as it holds the piece's
    relative interior. A box that only touches a piece can therefore be left out.
    """
    pending = [(box, [other for other in zone if _overlaps(box, other)])]
    while pending:
        piece, near = pending.pop()
        if not near:
            yield piece
        elif not any(holds(other, piece) for other in near):
            # A box from the middle of the list tends to halve a tiling that is listed in order.
            axis, cut = next(
                (axis, end)
                for axis, side in enumerate(near[len(near) // 2])
                for end in side
                if piece[axis][0] < end < piece[axis][1]
            )
            before, (low, high), after = piece[:axis], piece[axis], piece[axis + 1 :]
            above = [other for other in near if cut < other[axis][1]]
            below = [other for other in near if other[axis][0] < cut]
            pending.append(((*before, (cut, high), *after), above))
            pending.append(((*before, (low, cut), *after), below))


def covers(zone: Sequence[ZoneBox], box: ZoneBox) -> bool:
    """Whether `box` lies within the union `zone`."""
    return next(uncovered(box, zone), None) is None


def show(box: ZoneBox, states: Sequence[str]) -> str:
    """A box for a message, to six digits."""
    return ", ".join(
        f"{state} in [{_short(low)}, {_short(high)}]"
        for state, (low, high) in zip(states, box, strict=True)
    )


def _short(value: Bound) -> str:
    return f"{float(value):.6g}" if -1e300 < value < 1e300 else ("inf" if value > 0 else "-inf")


def _overlaps(piece: ZoneBox, other: ZoneBox) -> bool:
    """Whether `other` meets the relative interior of `piece`."""
    for (a, b), (c, d) in zip(piece, other, strict=True):
        if not (c <= a <= d if a == b else (c < b and a < d)):
            return False
    return True
