"""Joining boxes whose union is a box."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any, TypeAlias, cast

from certify.sets.boxes import AnyBox, ZoneBox, covers, hull
from certify.sets.numbers import Bound

_Ranked: TypeAlias = Any
"""A box with the rank of each end in place of it, since fractions hash and compare slowly."""


def coalesce(boxes: Iterable[AnyBox]) -> tuple[AnyBox, ...]:
    """The same union, in fewer boxes: neighbours that make up a box are joined."""
    ranked, ends = _ranked(list(boxes))
    joined = list(dict.fromkeys(ranked))
    count = len(joined) + 1
    while 1 < len(joined) < count:
        count = len(joined)
        for axis in range(len(joined[0])):
            joined = list(_join_along(joined, axis))
    # Joining can get stuck short of a box that a pinwheel of others makes up.
    if len(joined) > 1 and covers(joined, whole := hull(joined)):
        joined = [whole]
    exact = (tuple((ends[low], ends[high]) for low, high in box) for box in joined)
    return cast(tuple[AnyBox, ...], tuple(exact))


def neighbours(boxes: Sequence[ZoneBox]) -> Iterator[tuple[int, int]]:
    """The pairs that share a whole face, so that their union is a box. The lower comes first."""
    codes = [tuple(end for side in box for end in side) for box in _ranked(boxes)[0]]
    for low in range(0, len(codes[0]) if codes else 0, 2):
        by_low_face = {code[: low + 1] + code[low + 2 :]: place for place, code in enumerate(codes)}
        for place, code in enumerate(codes):
            other = by_low_face.get(code[:low] + code[low + 1 :], place)
            if other != place:
                yield place, other


def _ranked(boxes: Sequence[ZoneBox]) -> tuple[list[_Ranked], list[Bound]]:
    """The boxes by rank, and the end that has each rank."""
    distinct = {_key(end): end for box in boxes for side in box for end in side}
    ends = sorted(distinct.values())
    rank = {_key(end): place for place, end in enumerate(ends)}
    return [tuple([(rank[_key(a)], rank[_key(b)]) for a, b in box]) for box in boxes], ends


def _key(end: Bound) -> Hashable:
    return end if isinstance(end, float) else end.as_integer_ratio()


def _join_along(boxes: list[_Ranked], axis: int) -> Iterator[_Ranked]:
    rows: dict[tuple[_Ranked, _Ranked], list[tuple[int, int]]] = {}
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
