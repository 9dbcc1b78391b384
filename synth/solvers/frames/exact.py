"""From a design's floats to exact frames and boxes, in short decimals."""

import itertools
from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from certify.certificate.frame import Frame
from certify.certificate.rounding import rounding_room
from certify.sets.boxes import Box, widen
from certify.sets.numbers import decimal_grain, round_down, round_up
from synth.floats.program import Array
from synth.solvers.frames.passage import Leaning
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
    try:
        room = rounding_room(matrix, [served(Frame(matrix, ()), state)])
        return Frame(matrix, tuple(max(Fraction(each), tuning.LEAST_ERROR) for each in room))
    except (ZeroDivisionError, OverflowError):  # no inverse, or an infinite room
        raise np.linalg.LinAlgError("the frame is all but singular") from None


def served(frame: Frame, state: Array) -> Box:
    """The region for which the frame's `error` is made. The rounding is no more in a smaller."""
    return widen(unit_box(frame, state), [Fraction(tuning.LARGEST_REGION)] * len(state))


def unit_box(frame: Frame, state: Array) -> Box:
    """In the frame, around the state."""
    centre = map(Fraction, (np.array(frame.matrix, float) @ state).tolist())
    return rounded(tuple((middle - 1, middle + 1) for middle in centre))


def cells_of(states: Box, region: Box, counts: tuple[int, ...], cuts: list[Array]) -> Iterator[Box]:
    """Cells that cover the region: see `Cutting`, whose -1 and 1 are the faces of `states`."""

    def sides(axis: int, inner: Array) -> list[tuple[Fraction, Fraction]]:
        (low, high), (first, last) = states[axis], region[axis]
        places = (low + (high - low) * Fraction((1 + share) / 2) for share in inner.tolist())
        ends = (min(max(_nearest(place, _GRAIN), first), last) for place in places)
        return list(itertools.pairwise([first, *ends, last]))

    across = [sides(axis, np.arange(2, 2 * k, 2) / k - 1) for axis, k in enumerate(counts, 1)]
    for strip, inner in zip(itertools.product(*across), cuts, strict=True):
        yield from ((side, *strip) for side in sides(0, inner))


def widened(frame: Frame, sensor_error: Sequence[Fraction], box: Box) -> Box:
    """Holds box⁺."""
    return rounded(widen(box, [Fraction(each) for each in frame.margins(sensor_error)]))


def leaning(frame: Frame, box: Box) -> Leaning:
    inverse, (centre, radii) = np.array(frame.inverse, float), centre_and_radii(box)
    return Leaning(inverse @ centre, inverse * radii)


def rounded(box: Box) -> Box:
    """Outward."""
    return tuple((round_down(low, _GRAIN), round_up(high, _GRAIN)) for low, high in box)


def centre_and_radii(box: Box) -> tuple[Array, Array]:
    low, high = np.array(box, float).T
    return (low + high) / 2, (high - low) / 2


def _nearest(value: float | Fraction, grain: Fraction) -> Fraction:
    return round(Fraction(value) / grain) * grain
