"""Periodic states. Every frame leaves their axes alone, so all this holds in any frame."""

from collections.abc import Sequence
from typing import NamedTuple

from flint import fmpq, fmpz

from checker.boxes import ONE, Box, Interval, with_side, within
from checker.sets.frames import span
from checker.steering import limits


class Angle(NamedTuple):
    """A periodic state. If its range is rational, all bounds here and below are exact."""

    axis: int
    outer: Interval  # holds the range of the readings
    turn: Interval  # holds the length of a turn, and is positive


def _moved(side: Interval, angle: Angle, count: fmpz | int) -> Interval:
    """Holds a side that is moved by `count` turns."""
    return span([ONE, fmpq(count)], [side, angle.turn])


def _shifts(side: Interval, angle: Angle, window: Interval) -> list[Interval]:
    """Intervals that hold each point of `window` that is whole turns from a point of `side`.

    A shift by k turns meets the window only if k·turn is between `start - high` and `end - low`.
    The whole window is always a sound answer, and the exact one for a side that spans a turn.
    """
    (low, high), (start, end) = side, window
    if within([side], [window]) and max(end - low, high - start) < angle.turn[0]:
        return [side]  # k can only be 0
    if high - low >= angle.turn[1]:
        return [window]
    counts = [gap / turn for gap in (start - high, end - low) for turn in angle.turn]
    first, last = min(counts).ceil(), max(counts).floor()
    if last - first > limits.SHIFTS:
        return [window]
    moved = [_moved(side, angle, count) for count in range(first, last + 1)]
    return [(max(a, start), min(b, end)) for a, b in moved]


def shifted(box: Box, angles: Sequence[Angle], window: Box) -> list[Box]:
    """Boxes that hold each shift of a point of `box` whose periodic states are in `window`."""
    pieces = [box]
    for angle in angles:
        sides = _shifts(box[angle.axis], angle, window[angle.axis])
        pieces = [with_side(piece, angle.axis, *side) for piece in pieces for side in sides]
    return pieces


def aligned(box: Box, target: Box, angles: Sequence[Angle]) -> Box:
    """A box that holds some shift of each point of `box`, and is within `target` if it can be.

    Any count of turns is sound. This is the least that brings the low end up to the target's.
    Assumes that the periodic sides of `box` are bounded.
    """
    for angle in angles:
        start, end = side = target[angle.axis]
        if end - start < angle.turn[1]:  # or else it has a shift of every point
            count = ((start - box[angle.axis][0]) / angle.turn[0]).ceil()
            side = _moved(box[angle.axis], angle, count)
        box = with_side(box, angle.axis, *side)
    return box
