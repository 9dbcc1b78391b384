"""Angles on paper: each is drawn within its range, and what crosses the seam comes back in."""

import math
from collections.abc import Mapping

import numpy as np
from matplotlib.axis import Axis

from synth.control.doubles import Floats

Ranges = Mapping[int, tuple[float, float]]
"""The range of each periodic state, by its axis."""

_QUARTERS = {-4: "−2π", -3: "−3π/2", -2: "−π", -1: "−π/2", 0: "0"}
_QUARTERS |= {-count: text[1:] for count, text in _QUARTERS.items() if count}


def shifted_into(ranges: Ranges, boxes: Floats) -> Floats:
    """The shifts of the boxes that reach into the ranges. A side that spans a turn is unbounded.

    They are not cut at the seam, where a cut would be drawn as an edge.
    """
    for axis, (start, end) in ranges.items():
        turn, boxes = end - start, boxes.copy()
        with np.errstate(all="ignore"):
            is_whole = ~(np.ptp(boxes[:, axis], axis=1) < turn)
            boxes[:, axis] -= turn * np.floor((boxes[:, axis, :1] - start) / turn)
        boxes[is_whole, axis] = -np.inf, np.inf
        back = boxes[~is_whole & (boxes[:, axis, 1] > end)]
        back[:, axis] -= turn
        boxes = np.concatenate([boxes, back])
    return boxes


def broken_at_seams(ranges: Ranges, path: Floats) -> Floats:
    """A path of wrapped points, with a column for each axis, that is not joined across a seam.

    There it runs on out of the range, breaks at a row of NaN, and comes in from the other side.
    """
    steps = np.diff(path, axis=0)
    jumps = np.zeros_like(steps)
    for axis, (start, end) in ranges.items():
        jumps[:, axis] = (end - start) * np.round(steps[:, axis] / (end - start))
    (before,) = np.nonzero(jumps.any(axis=1))
    leaving, entering = path[before + 1] - jumps[before], path[before] + jumps[before]
    added = np.stack([leaving, np.full_like(leaving, np.nan), entering], axis=1)
    return np.insert(path, np.repeat(before + 1, 3), added.reshape(-1, path.shape[1]), axis=0)


def mark_quarter_turns(axis: Axis, turn: float, limits: tuple[float, float]) -> None:
    """Ticks at the multiples of π/2, if the angle is in radians and three or more are in view."""
    shown = [
        count for count in _QUARTERS if limits[0] - 1e-9 < count * math.pi / 2 < limits[1] + 1e-9
    ]
    if math.isclose(turn, math.tau) and len(shown) >= 3:
        axis.set_ticks([count * math.pi / 2 for count in shown], [_QUARTERS[n] for n in shown])
