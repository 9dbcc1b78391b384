"""Boxes as rows of doubles that decide, for every finite double, as the exact boxes do."""

import sys
from collections.abc import Sequence
from typing import NamedTuple

from certify.sets.boxes import ZoneBox, everywhere
from synth.control.coordinates import UNMEASURED
from synth.control.doubles import ceiling, floor

GROUP = 8
"""A longer list is cut into at most this many runs, each behind its hull."""
_LARGEST = sys.float_info.max

Sides = tuple[tuple[float, float], ...]


class Row(NamedTuple):
    sides: Sides
    skip: int
    """For a hull, how many of the rows after it lie within it. For a box of the list, 0."""
    item: int
    """For a box of the list, its index."""


def inner_doubles(box: ZoneBox) -> Sides:
    """The box that holds the same finite doubles. A side that holds none becomes (1, 0)."""
    sides = ((max(ceiling(low), -_LARGEST), min(floor(high), _LARGEST)) for low, high in box)
    return tuple((low, high) if low <= high else (1.0, 0.0) for low, high in sides)


def measured_sides(box: ZoneBox, measured: Sequence[bool]) -> ZoneBox | None:
    """The sides that a reading is compared with; None if the others already rule the box out."""
    sides = list(zip(box, measured, strict=True))
    if not all(is_measured or low <= UNMEASURED <= high for (low, high), is_measured in sides):
        return None
    return tuple(side for side, is_measured in sides if is_measured)


def search_rows(boxes: Sequence[ZoneBox], measured: Sequence[bool], slots: int) -> list[Row]:
    """The boxes in their own order, so that the first row found is the first box.

    Each has `slots` sides. Those beyond the measured axes test nothing.
    """
    compared = enumerate(measured_sides(box, measured) for box in boxes)
    spare = everywhere(slots - sum(measured))
    return _grouped(
        [Row(inner_doubles(box + spare), 0, item) for item, box in compared if box is not None]
    )


def hexadecimal(value: float) -> str:
    """A C constant that is exactly `value`. A compiler may round a decimal one either way."""
    digits, _, exponent = value.hex().partition("p")
    return f"{digits.rstrip('0').rstrip('.')}p{exponent}" if value else "0.0"


def _grouped(leaves: list[Row]) -> list[Row]:
    if len(leaves) <= GROUP:
        return leaves
    size = GROUP
    while size * GROUP < len(leaves):
        size *= GROUP
    rows: list[Row] = []
    for first in range(0, len(leaves), size):
        run = leaves[first : first + size]
        inner = _grouped(run)
        axes = zip(*(row.sides for row in run), strict=True)
        hull = tuple((min(low for low, _ in axis), max(high for _, high in axis)) for axis in axes)
        rows += [Row(hull, len(inner), 0), *inner] if len(run) > 1 else inner
    return rows
