"""Exact operations on unions of boxes, in time nearly proportional to the number of boxes."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction

from certify.sets.boxes import Box, Zone, ZoneBox, bounded, everywhere, intersection, widen_zone
from certify.sets.index import BoxIndex, first
from certify.sets.joining import coalesce
from certify.sets.numbers import Bound


def intersect(one: Iterable[ZoneBox], other: Sequence[ZoneBox]) -> Zone:
    """A box for each pair that meets, even if only in a face."""
    index = BoxIndex(other)
    return tuple(intersection(box, near) for box in one for near in index.near(box))


def subtract(zone: Iterable[ZoneBox], other: Sequence[ZoneBox]) -> Zone:
    """The closure of the difference."""
    return tuple(BoxIndex(other).outside(zone))


def disjoint(zone: Sequence[ZoneBox]) -> Zone:
    """The same union, in boxes whose interiors do not overlap."""
    index = BoxIndex(zone)
    return tuple(gap for place, box in enumerate(zone) for gap in index.gaps(box, first(place)))


def erode(zone: Zone, by: Sequence[Bound]) -> Zone:
    """Points that stay in `zone` when moved by up to `by` along each axis.

    These are all such points, except perhaps for flat parts that need several boxes to hold them.
    """
    if not any(by):
        return zone
    shrunk = widen_zone(zone, [-radius for radius in by])
    inner = tuple(box for box in shrunk if all(low <= high for low, high in box))
    if len(zone) < 2:
        return inner
    # Across a seam, the union holds more than its boxes do one by one.
    rim = widen_zone(subtract([everywhere(len(by))], zone), by)
    solid = subtract(zone, rim)
    return coalesce((*solid, *subtract(inner, solid)))


def all_bounded(zone: Sequence[ZoneBox]) -> list[Box] | None:
    """The same boxes, or None if one has an infinite side."""
    boxes = [box for box in map(bounded, zone) if box]
    return boxes if len(boxes) == len(zone) else None


def volume(zone: Sequence[Box], axes: Sequence[int]) -> Fraction:
    """Of boxes whose interiors do not overlap, along the given axes."""
    return Fraction(sum(math.prod(box[a][1] - box[a][0] for a in axes) for box in zone))
