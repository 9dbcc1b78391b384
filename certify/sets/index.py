"""An index over many boxes, for exact questions about the few that meet a given one.

It is a binned, range-encoded bitmap index. For each axis and each of some thresholds, one integer
has a bit for each box that begins at or below the threshold, and another for each that ends at or
above it. The boxes that may meet a given one are the `and` of two such integers for each axis.

Rounding to floats keeps the order of two numbers or makes them equal. So the bitmaps miss no box,
and a pair (float, exact number) sorts as the exact number does, but mostly at the speed of floats.
"""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import accumulate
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


class BoxIndex:
    """The numbers may be Python's fractions or FLINT's, but not both."""

    def __init__(self, boxes: Sequence[ZoneBox]) -> None:
        self.boxes = boxes

    def meeting(self, box: ZoneBox) -> list[int]:
        """The places of the boxes that share a point with `box`, in order."""
        if len(self.boxes) <= _FEW:
            return [place for place, other in enumerate(self.boxes) if meets(other, box)]
        return self._meeting(_keyed(box))

    def near(self, box: ZoneBox) -> list[ZoneBox]:
        """The boxes that share a point with `box`, in order."""
        return [self.boxes[place] for place in self.meeting(box)]

    def gaps(self, box: ZoneBox, first: int | None = None) -> Iterator[ZoneBox]:
        """The closure of what these boxes, or only the `first` so many, leave of `box`."""
        if len(self.boxes) <= _FEW:
            return uncovered(box, self.boxes[:first])
        keyed = _keyed(box)
        near = [self._keys[place] for place in self._meeting(keyed, first)]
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
        return [part for place, part in enumerate(parts) if any(index.gaps(part, place))]

    def _meeting(self, keyed: _Keyed, first: int | None = None) -> list[int]:
        bits = (1 << (len(self.boxes) if first is None else first)) - 1
        for (lows, highs), (low, high) in zip(self._bitmaps, keyed, strict=True):
            bits &= lows.at_most(high[0]) & highs.at_most(-low[0])
        keys = self._keys
        return [place for place in _places(bits) if meets(keys[place], keyed)]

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
