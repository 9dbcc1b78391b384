"""From exact bounds to doubles."""

import math
from collections.abc import Sequence
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from certify.sets.boxes import ZoneBox
from certify.sets.numbers import Bound, to_float

Floats = NDArray[np.float64]


def ceiling(value: Bound) -> float:
    """The least double ≥ `value`. For a double x, `value` ≤ x exactly when `ceiling(value)` ≤ x."""
    double = to_float(value)
    return double if _excess(double, value) >= 0 else math.nextafter(double, math.inf)


def floor(value: Bound) -> float:
    """The greatest double ≤ `value`."""
    double = to_float(value)
    return double if _excess(double, value) <= 0 else math.nextafter(double, -math.inf)


def _excess(double: float, value: Bound) -> float:
    """Of the sign of `double - value`, exactly. Comparing with a fraction takes far longer."""
    if isinstance(value, float):
        return 0
    if math.isinf(double):
        return double
    (a, b), (c, d) = double.as_integer_ratio(), value.as_integer_ratio()
    return a * d - c * b


def box_array(boxes: Sequence[ZoneBox], dimension: int) -> Floats:
    """The nearest doubles, indexed by box, by state, and by 0 for low or 1 for high."""
    ends = map(to_float, chain.from_iterable(chain.from_iterable(boxes)))
    return np.fromiter(ends, dtype=np.float64).reshape(len(boxes), dimension, 2)
