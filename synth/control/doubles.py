"""From exact bounds to doubles."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from certify.sets.boxes import ZoneBox
from certify.sets.numbers import Bound, to_float

Floats = NDArray[np.float64]


def ceiling(value: Bound) -> float:
    """The least double ≥ `value`. For a double x, `value` ≤ x exactly when `ceiling(value)` ≤ x."""
    double = to_float(value)
    return double if double >= value else math.nextafter(double, math.inf)


def floor(value: Bound) -> float:
    """The greatest double ≤ `value`. Python compares a float with a fraction exactly."""
    double = to_float(value)
    return double if double <= value else math.nextafter(double, -math.inf)


def box_array(boxes: Sequence[ZoneBox], dimension: int) -> Floats:
    """The nearest doubles, indexed by box, by state, and by 0 for low or 1 for high."""
    ends = [to_float(end) for box in boxes for side in box for end in side]
    return np.array(ends, dtype=np.float64).reshape(len(boxes), dimension, 2)
