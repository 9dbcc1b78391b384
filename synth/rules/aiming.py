"""A single box within a rule's target, around where its pattern seems to end.

Cells that share a flow are each proved into one box. Floats guess it, and an exact test admits it.
"""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from certify.sets.boxes import Box, Interval, ZoneBox
from certify.sets.index import BoxIndex, Selection
from certify.sets.numbers import Bound, to_float
from synth.control.doubles import Floats, box_array
from synth.floats.plant import Plant

_LARGEST = 1e100
"""A guess beyond this, or NaN, is of a flow that blows up."""
_ALLOWANCES = (0.08, 0.0)
"""Shares of its width by which a guess is widened, in turn, as an enclosure is wider than it."""


@np.errstate(all="ignore")
def guess_readings(
    plant: Plant, modes: Sequence[int], boxes: Sequence[Box], lengths: Sequence[int]
) -> Floats:
    """For each box, the readings after so many of the modes, as if the flow were affine."""
    uncertain = np.concatenate([plant.parameters, plant.disturbances], axis=1)
    starts = box_array(boxes, plant.states).T + np.stack([-plant.error, plant.error])
    ends = np.concatenate([starts, uncertain.repeat(len(boxes), axis=2)], axis=1)
    count = ends.shape[1]
    # The middles of the faces, as (points, variables, boxes).
    steps = np.concatenate([np.eye(count), -np.eye(count)])[:, :, None]
    points = ends.mean(axis=0) + steps * np.ptp(ends, axis=0) / 2
    x, fixed = points[:, : plant.states].copy(), points[:, plant.states :, 0].T
    p, d = np.split(fixed, [plant.parameters.shape[1]])
    for period, mode in enumerate(modes):
        going = np.flatnonzero(np.array(lengths) > period)
        x[..., going] = plant.flow(x[..., going], p, d, np.full(len(going), mode))[:, -1, :, 0]
    middle, radius = x.mean(axis=0), abs(x[:count] - x[count:]).sum(axis=0) / 2 + plant.error
    return np.array([middle - radius, middle + radius]).T


def box_around(guess: Floats, regions: BoxIndex, among: Selection) -> Box | None:
    """A box that the selected regions cover; None if they do not even cover the guess."""
    if not (abs(guess) < _LARGEST).all():
        return None
    sides = guess.tolist()
    for share in _ALLOWANCES:
        wider = tuple((a - share * (b - a), b + share * (b - a)) for a, b in sides)
        if next(regions.gaps(wider, among), None) is None:
            box = _out_to_faces(wider, regions.near(wider, among))
            return box if next(regions.gaps(box, among), None) is None else None
    return None


def _out_to_faces(box: ZoneBox, near: Sequence[ZoneBox]) -> Box:
    """Each face moves out to the first of the near boxes', so they cover it as they did before."""
    return tuple(
        _side(float(low), float(high), sides)
        for (low, high), sides in zip(box, zip(*near, strict=True), strict=True)
    )


def _side(low: float, high: float, sides: Sequence[tuple[Bound, Bound]]) -> Interval:
    begin = max((a for a, _ in sides if to_float(a) <= low), key=to_float)
    end = min((b for _, b in sides if to_float(b) >= high), key=to_float)
    room = high - low + abs(low) + abs(high)  # for a side that has no end
    return (
        Fraction(low - room) if isinstance(begin, float) else begin,
        Fraction(high + room) if isinstance(end, float) else end,
    )
