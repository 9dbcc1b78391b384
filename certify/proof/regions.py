"""Exact tests of a box against zones, and the largest padding that passes them."""

from collections.abc import Iterator
from typing import Any, NamedTuple, cast

from flint import fmpq

from certify.flow.bisection import Face
from certify.flow.intervals import Bounds, intersect, rational
from certify.sets.boxes import Zone, uncovered
from certify.sets.index import BoxIndex
from certify.sets.numbers import Bound

_FAR = fmpq(2**1000)
"""Stands for infinity, and for any bound beyond it: no enclosure comes near."""


class Overlap(NamedTuple):
    """A box would pass, at least in one place, if `face` were moved in by `amount`."""

    face: Face
    amount: float


class Region:
    """A union of closed boxes."""

    def __init__(self, zone: Zone) -> None:
        self.boxes = [[(_finite(low), _finite(high)) for low, high in box] for box in zone]
        self._index = BoxIndex(cast(Any, self.boxes))

    def near(self, box: Bounds) -> list[Bounds]:
        """Its boxes that share a point with `box`."""
        return [self.boxes[place] for place in self._index.meeting(cast(Any, box))]

    def sticks_out(self, box: Bounds) -> Overlap | None:
        """None if and only if `box` lies within the region."""
        if len(self.boxes) == 1 and _holds(self.boxes[0], box):
            return None
        near = self.near(box)
        gaps = list(_gaps(box, near))
        if not gaps:
            return None
        if len(near) > 1:
            return max((_way_out(box, gap) for gap in gaps), key=_amount)
        return min((_excess(box, other) for other in near or self.boxes), key=_amount)

    def hits(self, box: Bounds) -> Overlap | None:
        """None if and only if `box` shares no point with the region."""
        return max((_way_out(box, other) for other in self.near(box)), key=_amount, default=None)

    def trim_within(self, box: Bounds, padded: Bounds) -> Bounds:
        """As much of `padded` as a greedy guess keeps within the region, which holds `box`."""
        if len(self.boxes) == 1:
            return intersect(padded, self.boxes[0])
        trimmed = list(padded)
        for gap in _gaps(padded, self.near(padded)):
            if not any(b <= c or d <= a for (a, b), (c, d) in zip(trimmed, gap, strict=True)):
                _retreat(box, trimmed, gap, touching=True)
        return trimmed

    def trim_clear(self, box: Bounds, padded: Bounds) -> Bounds:
        """As much of `padded` as a greedy guess keeps off the region, which `box` is clear of.

        A face that was pulled back still touches the region.
        """
        trimmed = list(padded)
        for other in self.near(padded):
            if not any(b < c or d < a for (a, b), (c, d) in zip(trimmed, other, strict=True)):
                _retreat(box, trimmed, other, touching=False)
        return trimmed


_recent: list[tuple[Zone, Region]] = []


def region_of(zone: Zone) -> Region:
    """Remembers the last few zones by identity: hashing hundreds of boxes would cost as much."""
    for known, region in _recent:
        if known is zone:
            return region
    region = Region(zone)
    if isinstance(zone, tuple):
        _recent[:] = [*_recent[-15:], (zone, region)]
    return region


def _finite(bound: Bound) -> fmpq:
    if isinstance(bound, float):
        return _FAR if bound > 0 else -_FAR
    return max(-_FAR, min(rational(bound), _FAR))


def _holds(outer: Bounds, inner: Bounds) -> bool:
    return all(a <= c and d <= b for (a, b), (c, d) in zip(outer, inner, strict=True))


def _gaps(box: Bounds, near: list[Bounds]) -> Iterator[Bounds]:
    # `uncovered` only compares its numbers, so it serves for FLINT's too.
    return (cast(Bounds, list(gap)) for gap in uncovered(cast(Any, (*box,)), cast(Any, near)))


def _amount(overlap: Overlap) -> float:
    return overlap.amount


def _excess(box: Bounds, outer: Bounds) -> Overlap:
    """The face that sticks out furthest."""
    return max(
        (
            Overlap(Face(axis, side), float(amount))
            for axis, ((a, b), (c, d)) in enumerate(zip(box, outer, strict=True))
            for side, amount in enumerate((c - a, b - d))
            if amount > 0
        ),
        key=_amount,
    )


def _way_out(box: Bounds, other: Bounds) -> Overlap:
    """The face that has the least way to go, relative to the box's width, to get past `other`."""
    ways = [
        (float(amount) / (float(b - a) or 1e-300), Overlap(Face(axis, side), float(amount)))
        for axis, ((a, b), (c, d)) in enumerate(zip(box, other, strict=True))
        for side, amount in enumerate((d - a, b - c))
        if a < b or c < d or len(box) == 1
    ]
    return min(ways, default=(0.0, Overlap(Face(0, 0), 0.0)))[1]


def _retreat(box: Bounds, padded: Bounds, other: Bounds, touching: bool) -> None:
    """Pull back to `other` the face of `padded` that loses the least share of its pad."""
    options = [
        (room / pad, axis, side)
        for axis, ((a, b), (c, d), (low, high)) in enumerate(zip(box, other, padded, strict=True))
        for side, (room, pad) in enumerate(((a - d, a - low), (c - b, high - b)))
        if pad > 0 and (room > 0 or (touching and room == 0))
    ]
    if not options:
        padded[:] = box
        return
    _, axis, side = max(options)
    end, (low, high) = other[axis][1 - side], padded[axis]
    padded[axis] = (low, end) if side else (end, high)
