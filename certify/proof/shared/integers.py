"""Boxes as integer multiples of decimal units, in arrays of shape (..., low and high, states)."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cache

import numpy as np
from numpy.typing import NDArray

from certify.flow.intervals import Bounds, End, outward, rational
from certify.sets.boxes import Box, ZoneBox
from certify.sets.numbers import Bound, decimal_grain

Integers = NDArray[np.int64]

LOW, HIGH = 0, 1
LARGEST = 2**41
"""No bound is larger in magnitude. This leaves 64-bit integers room for the products."""
FAR = 4 * LARGEST
"""Stands for any end of a zone that is further out."""
_STEPS = 2**35
"""At most so many units make up the size of a block, so that its flow can grow well beyond it."""


class TooLargeError(ArithmeticError):
    """A bound does not fit."""


class Units:
    """A power of ten for each state."""

    def __init__(self, block: Box, reach: Box) -> None:
        """They suit a flow from `block` that stays near it and `reach`."""
        sizes = [
            max(map(abs, (*one, *other))) or 1 for one, other in zip(block, reach, strict=True)
        ]
        self.units = [10 * decimal_grain(Fraction(size) / _STEPS) for size in sizes]
        self.factors = [rational(1 / unit) for unit in self.units]
        self._fractions = [cache(unit.__mul__) for unit in self.units]

    def outer(self, boxes: Sequence[ZoneBox]) -> Integers:
        """The least integer boxes that hold these."""
        return self._rounded(boxes, 1)

    def inner(self, boxes: Sequence[ZoneBox]) -> Integers:
        """The greatest integer boxes within these. They may be empty."""
        return self._rounded(boxes, -1)

    def outer_of_bounds(self, box: Bounds) -> Integers:
        """`outer` for one enclosure. The parameters, which come last, are left out."""
        sides = [
            (_fitting((low * factor).floor()), _fitting((high * factor).ceil()))
            for (low, high), factor in zip(box, self.factors, strict=False)
        ]
        return np.array(sides, np.int64).T

    def at_least(self, values: Iterable[End]) -> list[int]:
        """For each state, an integer that is not below the value."""
        ends = (outward(value, value)[HIGH] for value in values)
        pairs = zip(ends, self.factors, strict=False)
        return [_fitting((end * factor).ceil()) for end, factor in pairs]

    def boxes(self, array: Integers) -> list[Box]:
        """The exact boxes of an array (boxes, low and high, states)."""
        sides = [
            zip(map(exact, lows), map(exact, highs), strict=True)
            for exact, (lows, highs) in zip(self._fractions, array.T.tolist(), strict=True)
        ]
        return list(zip(*sides, strict=True))

    def _rounded(self, boxes: Sequence[ZoneBox], direction: int) -> Integers:
        sides = [
            (
                -direction * _ceiling(low, unit, -direction),
                direction * _ceiling(high, unit, direction),
            )
            for box in boxes
            for (low, high), unit in zip(box, self.units, strict=True)
        ]
        return np.array(sides, np.int64).reshape(len(boxes), len(self.units), 2).swapaxes(1, 2)


def _ceiling(end: Bound, unit: Fraction, sign: int) -> int:
    """Of sign * end / unit, but no further out than FAR."""
    if isinstance(end, float):
        return int(math.copysign(FAR, sign * end))
    steps = -(-sign * end.numerator * unit.denominator // (end.denominator * unit.numerator))
    return max(-FAR, min(steps, FAR))


def _fitting(value: End) -> int:
    if not -LARGEST < value < LARGEST:
        raise TooLargeError
    return int(value)
