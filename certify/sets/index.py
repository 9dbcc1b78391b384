"""An index over many boxes, for exact questions about the few that meet a given one.

It is a binned, range-encoded bitmap index. For each axis and each of some thresholds, one integer
has a bit for each box that begins at or below the threshold, and another for each that ends at or
above it. The boxes that may meet a given one are the `and` of two such integers for each axis.

Rounding to floats keeps the order of two numbers or makes them equal. So the bitmaps miss no box,
and a pair (float, exact number) sorts as the exact number does, but mostly at the speed of floats.
"""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property, reduce
from itertools import accumulate, pairwise
from operator import or_
from typing import Any, TypeAlias

from certify.sets.boxes import ZoneBox, intersection, meets, uncovered
from certify.sets.numbers import to_float

_FEW = 8
"""Up to this many boxes, looking at each is quicker than building bitmaps."""
_BINS = 512
"""The most thresholds for one end of one axis. Each takes a bit for every box."""

_Keyed: TypeAlias = Any
"""A box with a pair (float, exact number) for each end. Code that only compares ends takes it."""


Selection: TypeAlias = int
"""Some of an index's boxes: a bit for each place."""
ALL: Selection = -1


def first(count: int) -> Selection:
    return (1 << count) - 1


class BoxIndex:
    """The numbers may be Python's fractions or FLINT's, but not both."""

    def __init__(self, boxes: Sequence[ZoneBox]) -> None:
        self.boxes = boxes

    def meeting(self, box: ZoneBox, among: Selection = ALL) -> list[int]:
        """The places of the boxes that share a point with `box`, in order."""
        if len(self.boxes) <= _FEW:
            return [n for n, other in enumerate(self.boxes) if among >> n & 1 and meets(other, box)]
        keyed = _keyed(box)
        return [n for n in self._candidates(keyed, among) if meets(self._keys[n], keyed)]

    def near(self, box: ZoneBox, among: Selection = ALL) -> list[ZoneBox]:
        """The boxes that share a point with `box`, in order."""
        return [self.boxes[place] for place in self.meeting(box, among)]

    def gaps(self, box: ZoneBox, among: Selection = ALL) -> Iterator[ZoneBox]:
        """The closure of what the boxes leave of `box`."""
        if len(self.boxes) <= _FEW:
            return uncovered(box, [other for n, other in enumerate(self.boxes) if among >> n & 1])
        keyed = _keyed(box)
        near = [self._keys[place] for place in self._candidates(keyed, among)]
        return map(_exact, uncovered(keyed, near))

    def covers(self, box: ZoneBox) -> bool:
        return next(self.gaps(box), None) is None

    def outside(self, boxes: Iterable[ZoneBox]) -> list[ZoneBox]:
        """The closure of what these boxes leave of `boxes`."""
        return [gap for box in boxes for gap in self.gaps(box)]

    def inside(self, box: ZoneBox) -> list[ZoneBox]:
        """The part of `box` within these boxes, with no box that earlier ones cover."""
        if self.covers(box):
            return [box]
        # Flat parts come last, since a box that merely touches seldom adds anything.
        parts = sorted((intersection(box, other) for other in self.near(box)), key=_flat_axes)
        index = BoxIndex(parts)
        return [part for place, part in enumerate(parts) if any(index.gaps(part, first(place)))]

    def _candidates(self, keyed: _Keyed, bits: Selection) -> list[int]:
        """The places of at least those boxes that meet `keyed`."""
        for (lows, highs), (low, high) in zip(self._bitmaps, keyed, strict=True):
            bits &= lows.at_most(high[0]) & highs.at_most(-low[0])
        return _places(bits)

    @cached_property
    def _keys(self) -> list[_Keyed]:
        return [_keyed(box) for box in self.boxes]

    @cached_property
    def _bitmaps(self) -> list[tuple["_Bitmaps", "_Bitmaps"]]:
        """For each axis, of the low ends and of the negated high ends."""
        return [
            (_Bitmaps([low[0] for low, _ in sides]), _Bitmaps([-high[0] for _, high in sides]))
            for sides in zip(*self._keys, strict=True)
        ]


class NamedZones(BoxIndex):
    """Several zones in one index, so that a union of some of them needs none of its own."""

    def __init__(self, zones: Mapping[str, Sequence[ZoneBox]]) -> None:
        super().__init__([box for zone in zones.values() for box in zone])
        ends = accumulate(map(len, zones.values()), initial=0)
        self._spans = dict(zip(zones, pairwise(ends), strict=True))

    def union(self, names: Iterable[str]) -> Selection:
        spans = (self._spans[name] for name in names)
        return reduce(or_, (first(end - begin) << begin for begin, end in spans), 0)


class _Bitmaps:
    def __init__(self, values: Sequence[float]) -> None:
        distinct = sorted(set(values))
        self._tops = distinct[:: -(len(distinct) // _BINS + 1)][::-1]
        """The greatest value of each bin."""
        bins = [bytearray(len(values) // 8 + 1) for _ in self._tops]
        for place, value in enumerate(values):
            bins[bisect_left(self._tops, value)][place >> 3] |= 1 << (place & 7)
        masks = (int.from_bytes(bits, "little") for bits in bins)
        self._up_to: list[int] = list(accumulate(masks, or_))

    def at_most(self, limit: float) -> int:
        """A bit for each value up to `limit`, and for the rest of one bin."""
        return self._up_to[min(bisect_left(self._tops, limit), len(self._tops) - 1)]


def _places(bits: int) -> list[int]:
    places = []
    while bits:
        places.append(bits.bit_length() - 1)
        bits ^= 1 << places[-1]
    return places[::-1]


def _keyed(box: ZoneBox) -> _Keyed:
    return tuple([((to_float(low), low), (to_float(high), high)) for low, high in box])


def _exact(keyed: _Keyed) -> ZoneBox:
    return tuple([(low[1], high[1]) for low, high in keyed])


def _flat_axes(box: ZoneBox) -> int:
    return sum(low == high for low, high in box)
