"""From a design's floats to exact frames and boxes, in short decimals."""

import itertools
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from certify.certificate.frame import Frame
from certify.certificate.rounding import rounding_room
from certify.sets.boxes import Box
from certify.sets.numbers import decimal_grain, round_down, round_up
from synth.floats.program import Array
from synth.tuning import frames as tuning

_GRAIN = Fraction(1, 10**tuning.BOX_DIGITS)


def frame_for(shape: Array, state: Array) -> Frame:
    """The shape's inverse, with room for the controller's rounding near the state.

    Raises `LinAlgError` if the shape is all but flat.
    """
    inverse = np.linalg.inv(shape)
    # Rounding column j by a grain moves the box's faces by that grain times its extent along j.
    extents = np.abs(shape).sum(axis=1).tolist()
    grains = [decimal_grain(tuning.FRAME_GRAIN / extent) for extent in extents]
    matrix = tuple(tuple(map(_nearest, row, grains)) for row in inverse.tolist())
    sizes = map(Fraction, (np.abs(inverse @ state) + tuning.LARGEST_REGION).tolist())
    try:
        room = rounding_room(matrix, [tuple((-size, size) for size in sizes)])
        return Frame(matrix, tuple(Fraction(each) for each in room))
    except (ZeroDivisionError, OverflowError):  # no inverse, or an infinite room
        raise np.linalg.LinAlgError("the frame is all but singular") from None


def unit_box(frame: Frame, state: Array) -> Box:
    """In the frame, around the state."""
    centre = map(Fraction, (np.array(frame.matrix, float) @ state).tolist())
    return rounded(tuple((middle - 1, middle + 1) for middle in centre))


def grid(states: Box, region: Box, counts: tuple[int, ...]) -> Iterator[Box]:
    """Cells that cover the region, and cut the states within it evenly along the first axes."""
    pieces = []
    for (low, high), (first, last), count in zip(states, region, counts, strict=False):
        inner = (round_down(low + (high - low) * k / count, _GRAIN) for k in range(1, count))
        pieces.append(list(itertools.pairwise([first, *inner, last])))
    return ((*sides, *region[len(counts) :]) for sides in itertools.product(*pieces))


def rounded(box: Box) -> Box:
    """Outward."""
    return tuple((round_down(low, _GRAIN), round_up(high, _GRAIN)) for low, high in box)


def centre_and_radii(box: Box) -> tuple[Array, Array]:
    low, high = np.array(box, float).T
    return (low + high) / 2, (high - low) / 2


def _nearest(value: float, grain: Fraction) -> Fraction:
    return round(Fraction(value) / grain) * grain
