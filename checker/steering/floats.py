"""Rough sizes, for choices of which any is sound."""

import math

from flint import arb, fmpq

from checker.boxes import Interval

LARGEST = 1e150
"""Sizes are cut to this, so that a product of two of them is still a float."""


def near(number: fmpq | arb) -> float:
    """A finite float close to a number, to the middle of a ball, or to an infinite end."""
    try:
        value = float(number)
    except (TypeError, OverflowError):
        return LARGEST if number > 0 else -LARGEST
    return value if -LARGEST < value < LARGEST else math.copysign(LARGEST, value)  # a NaN too


def width(side: Interval) -> float:
    return near(side[1] - side[0])


def magnitude(side: Interval) -> float:
    return max(-near(side[0]), near(side[1]))


def middle(side: Interval) -> fmpq:
    return (side[0] + side[1]) / 2


def fraction(value: float) -> fmpq:
    """The same number, for the kernel."""
    return fmpq(*value.as_integer_ratio())
