"""Exact operations on unions of boxes, quick enough for tables of many rules."""

import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

from certify.sets.boxes import Zone, ZoneBox, covers, meets, uncovered, widen_zone
from certify.sets.numbers import Bound

_LEAF = 8
_Floats = Sequence[tuple[float, float]]


class BoxIndex:
    """A tree of bounding boxes. Rounding to floats keeps order, so it prunes nothing that meets."""

    def __init__(self, boxes: Sequence[ZoneBox]) -> None:
        self.boxes = boxes
        self._floats = [_floats(box) for box in boxes]
        self._order = list(range(len(boxes)))
        self._hulls: dict[tuple[int, int], _Floats] = {}
        pending = [(0, len(boxes))] if boxes else []
        while pending:
            begin, end = pending.pop()
            members = self._order[begin:end]
            axes = list(zip(*(self._floats[member] for member in members), strict=True))
            self._hulls[begin, end] = [(min(a)[0], max(high for _, high in a)) for a in axes]
            if end - begin > _LEAF:
                variety = [len(set(sides)) for sides in axes]
                sides = axes[variety.index(max(variety))]
                self._order[begin:end] = [m for _, m in sorted(zip(sides, members, strict=True))]
                pending += [(begin, (begin + end) // 2), ((begin + end) // 2, end)]

    def meeting(self, box: ZoneBox) -> list[int]:
        """The places of the boxes that share a point with `box`, in order."""
        wanted, found = _floats(box), []
        pending = [(0, len(self.boxes))] if self.boxes else []
        while pending:
            begin, end = pending.pop()
            if not meets(tuple(self._hulls[begin, end]), wanted):
                continue
            if end - begin > _LEAF:
                pending += [(begin, (begin + end) // 2), ((begin + end) // 2, end)]
            else:
                found += [m for m in self._order[begin:end] if meets(self._floats[m], wanted)]
        return sorted(place for place in found if meets(self.boxes[place], box))

    def near(self, box: ZoneBox) -> list[ZoneBox]:
        return [self.boxes[place] for place in self.meeting(box)]

    def covers(self, box: ZoneBox) -> bool:
        return covers(self.near(box), box)

    def outside(self, boxes: Iterable[ZoneBox]) -> list[ZoneBox]:
        """The closure of what these boxes leave of `boxes`."""
        return [rest for box in boxes for rest in uncovered(box, self.near(box))]

    def inside(self, box: ZoneBox) -> list[ZoneBox]:
        """The part of `box` within these boxes."""
        near = self.near(box)
        if covers(near, box):
            return [box]
        parts: list[ZoneBox] = []
        # Flat parts come last, since a box that merely touches seldom adds anything.
        for part in sorted((intersection(box, other) for other in near), key=_flat_axes):
            if not covers(parts, part):
                parts.append(part)
        return parts


def intersection(one: ZoneBox, other: ZoneBox) -> ZoneBox:
    """Of two boxes that meet."""
    return tuple((max(a, c), min(b, d)) for (a, b), (c, d) in zip(one, other, strict=True))


def everywhere(dimension: int) -> ZoneBox:
    return ((-math.inf, math.inf),) * dimension


def coalesce(boxes: Iterable[ZoneBox]) -> Zone:
    """The same union, in fewer boxes: neighbours that make up a box are joined."""
    joined = list(dict.fromkeys(boxes))
    count = len(joined) + 1
    while 1 < len(joined) < count:
        count = len(joined)
        for axis in range(len(joined[0])):
            joined = list(_join_along(joined, axis))
    if len(joined) > 1:
        # Joining can get stuck short of a box that a pinwheel of others makes up.
        hull = zone_hull(joined)
        if covers(joined, hull):
            return (hull,)
    return tuple(joined)


def zone_hull(zone: Iterable[ZoneBox]) -> ZoneBox:
    return tuple((min(a)[0], max(high for _, high in a)) for a in zip(*zone, strict=True))


def erode(zone: Zone, by: Sequence[Fraction]) -> Zone:
    """Readings that are in `zone` whatever the sensor error `by`."""
    if not any(by):
        return zone
    shrunk = widen_zone(zone, [-error for error in by])
    inner = [box for box in shrunk if all(low <= high for low, high in box)]
    if len(zone) > 1:
        # Across a seam, the union holds more than its boxes do one by one.
        space = everywhere(len(by))
        inner += uncovered(space, widen_zone(tuple(uncovered(space, zone)), by))
    return coalesce(inner)


def _join_along(boxes: list[ZoneBox], axis: int) -> Iterator[ZoneBox]:
    rows: dict[tuple[ZoneBox, ZoneBox], list[tuple[Bound, Bound]]] = {}
    for box in boxes:
        rows.setdefault((box[:axis], box[axis + 1 :]), []).append(box[axis])
    for (before, after), sides in rows.items():
        (low, high), *others = sorted(sides)
        for begin, end in others:
            if begin > high:
                yield (*before, (low, high), *after)
                low = begin
            high = max(high, end)
        yield (*before, (low, high), *after)


def _flat_axes(box: ZoneBox) -> int:
    return sum(low == high for low, high in box)


def _floats(box: ZoneBox) -> tuple[tuple[float, float], ...]:
    return tuple((to_float(low), to_float(high)) for low, high in box)


def to_float(end: Bound) -> float:
    try:
        return float(end)
    except OverflowError:
        return math.inf if end > 0 else -math.inf
