"""Rules whose bounds may be strict, as closed rules that lose none of their choices.

A certificate's boxes are closed, and a proof covers both rules where two of them share a face. That
is not enough for `x < 0`, then `x > 0`, then a default: once closed, the first two would hide the
third, which the controller in the field does take at 0. Such a choice gets a flat rule, in front.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeAlias, cast

from certify.certificate.model import Pattern
from certify.sets.boxes import Zone, ZoneBox
from certify.sets.index import BoxIndex, first
from certify.sets.joining import coalesce
from certify.sets.numbers import Bound
from synth.rules.model import Rule


class End(NamedTuple):
    """Ends sort as the points that they stand for."""

    value: Bound
    nudge: int = 0
    """1 for just above the value, and -1 for just below it."""


Side: TypeAlias = tuple[End, End]
StrictBox: TypeAlias = tuple[Side, ...]
"""A box that may lack some of its faces."""

WHOLE_LINE: Side = (End(-math.inf), End(math.inf))


def closure(box: StrictBox) -> ZoneBox:
    return tuple((low.value, high.value) for low, high in box)


def closed_rule(box: StrictBox, pattern: Pattern, following: tuple[str, ...], place: str) -> Rule:
    faces = tuple((axis, end.value) for axis, side in enumerate(box) for end in side if end.nudge)
    return Rule(closure(box), pattern, following, place, faces)


def as_strict(box: ZoneBox) -> StrictBox:
    return tuple((End(low), End(high)) for low, high in box)


def dimension(box: ZoneBox) -> int:
    return sum(low < high for low, high in box)


class Ranks:
    """Each threshold of an axis, and each gap between two, as an interval of length 1.

    No box is then flat or lacks a face, so the operations on closed boxes are exact for all.
    The interval that begins at 2k is the k-th threshold, and that at 2k + 1 the gap above it.
    """

    def __init__(self, boxes: Iterable[StrictBox]) -> None:
        self._values = [
            sorted({-math.inf, math.inf, *(end.value for side in sides for end in side)})
            for sides in zip(*boxes, strict=True)
        ]
        self._ranks = [{value: rank for rank, value in enumerate(own)} for own in self._values]

    def of(self, box: StrictBox) -> ZoneBox:
        """Of one of the boxes that were given."""
        sides = []
        for (low, high), ranks in zip(box, self._ranks, strict=True):
            # No reading is infinite, so the two outermost thresholds belong to no box.
            begin = max(2 * ranks[low.value] + low.nudge, 1)
            end = min(2 * ranks[high.value] + high.nudge + 1, 2 * (len(ranks) - 1))
            sides.append((begin, end))
        return cast(ZoneBox, tuple(sides))  # whole numbers, which compare faster than fractions

    def closure(self, ranked: ZoneBox) -> ZoneBox:
        return tuple(
            (values[int(begin) // 2], values[int(end) // 2])
            for (begin, end), values in zip(ranked, self._values, strict=True)
        )


def first_held(boxes: Sequence[StrictBox]) -> list[Zone]:
    """For each box, the closure of the readings that it is the first to hold."""
    ranks = Ranks(boxes)
    index = BoxIndex([ranks.of(box) for box in boxes])
    return [
        tuple(map(ranks.closure, index.gaps(box, first(place))))
        for place, box in enumerate(index.boxes)
    ]


def closed_rules(rules: Sequence[Rule], held: Sequence[Zone]) -> tuple[Rule, ...]:
    """The rules that are ever taken, given their `first_held`. Their boxes are the closures.

    Flat rules come first, the thinnest foremost, so that no rule hides one of fewer dimensions.
    """
    solid: dict[object, list[ZoneBox]] = {}
    kept = []
    for rule, zone in zip(rules, held, strict=True):
        if boxes := [box for box in zone if dimension(box) == len(box)]:
            solid.setdefault((rule.pattern, rule.next), []).extend(boxes)
            kept.append(rule)
    indexes = {action: BoxIndex(boxes) for action, boxes in solid.items()}
    flat = []
    for rule, zone in zip(rules, held, strict=True):
        alike = indexes.get((rule.pattern, rule.next), BoxIndex(()))
        flat += [replace(rule, box=box) for box in coalesce(alike.outside(zone))]
    return (*sorted(flat, key=lambda rule: dimension(rule.box)), *kept)
