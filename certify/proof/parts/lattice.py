"""The integer coordinates of a problem's states, plain or in a frame."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from certify.certificate.frame import Frame
from certify.certificate.model import margins_of
from certify.model.angles import angles_of
from certify.model.problem import Problem
from certify.proof.shared.integers import FAR, HIGH, LOW, Integers, Units
from certify.sets.boxes import Box, ZoneBox, everywhere

Mask = NDArray[np.bool_]
OUTWARD: Integers = np.array([[-1], [1]])
"""Times a width for each state, this is what moves the faces of a box out by it."""


class Pieces(NamedTuple):
    """Boxes that were made from others."""

    owners: Integers
    """For each, the place of the box that it came from."""
    boxes: Integers


class Lattice:
    def __init__(self, problem: Problem, domain: Box, frame: Frame | None = None) -> None:
        """All parts lie in `domain`, except that they go all the way round a periodic state."""
        self.states, self.frame = len(domain), frame
        self.margins = margins_of(problem, frame)
        """What box⁺ adds on each axis."""
        self.angles = angles_of(problem)
        readings, sides = list(everywhere(self.states)), list(domain)
        for angle in self.angles:
            error = problem.error_bounds[angle.axis]
            readings[angle.axis] = low, high = angle.outer
            sides[angle.axis] = (low - error, high + error)  # type: ignore[assignment]
        self.readings: ZoneBox = tuple(readings)
        """Holds every reading."""
        self.sides: Box = tuple(sides)
        """The domain, as it was asked for."""
        self.units = Units(self.sides, self.sides)
        self.unit = np.array([float(unit) for unit in self.units.units])
        self.is_periodic = np.isin(np.arange(self.states), [angle.axis for angle in self.angles])
        outer, inner = self.units.outer([self.sides])[0], self.units.inner([self.sides])[0]
        self.domain: Integers = np.where(self.is_periodic, outer, inner)
        self.limits: Integers = np.where(self.is_periodic, FAR * OUTWARD, inner)
        """A box within these has a shift of each of its points in `domain`."""
        self._range = self.units.outer([self.readings])[0]
        turns = list(everywhere(self.states))
        for angle in self.angles:
            turns[angle.axis] = angle.turn
        self.turns = self.units.outer([tuple(turns)])[0]
        """For each periodic state, an interval that holds the length of a turn."""

    def exact(self, boxes: Integers) -> list[ZoneBox]:
        """In fractions. An end at FAR may stand for any beyond it, so it becomes infinite."""
        exact: list[ZoneBox] = list(self.units.boxes(boxes))
        is_far = boxes * OUTWARD >= FAR
        for place in np.flatnonzero(is_far.any(axis=(1, 2))).tolist():
            exact[place] = tuple(
                (-math.inf if no_low else low, math.inf if no_high else high)
                for (low, high), (no_low, no_high) in zip(
                    exact[place], is_far[place].T, strict=True
                )
            )
        return exact

    def in_domain(self, boxes: Integers) -> Pieces:
        """Boxes that hold each shift of a point of a box whose periodic states are in `domain`."""
        return self._shifted(boxes, self.domain)

    def wrapped(self, boxes: Integers) -> Pieces:
        """Boxes that hold each point as it is wrapped: one at the seam, at both ends."""
        return self._shifted(boxes, self._range)

    def _shifted(self, boxes: Integers, window: Integers) -> Pieces:
        pieces = Pieces(np.arange(len(boxes)), boxes)
        for angle in self.angles if len(boxes) else ():
            places, moved = _shifts(pieces.boxes, angle.axis, self.turns[:, angle.axis], window)
            pieces = Pieces(pieces.owners[places], moved)
        return pieces


def _shifts(boxes: Integers, axis: int, turn: Integers, window: Integers) -> Pieces:
    """Along one axis. The length of a turn lies in the interval `turn`.

    A side that may span a turn is replaced by the window, which holds all its shifts that count.
    So is one with an end at FAR, since that may be anywhere beyond. Any other meets the window for
    only a few counts of turns, each of which is tried: k turns lie between k times each end of
    `turn`, so the counts lie between the quotients by those ends.
    """
    (start, end), (low, high) = window[:, axis], boxes[:, :, axis].T
    is_whole = (high - low >= turn[LOW]) | (low <= -FAR) | (high >= FAR)
    first = np.where(is_whole, 0, ((start - high)[:, None] // turn).min(axis=1))
    last = np.where(is_whole, 0, ((end - low)[:, None] // turn).max(axis=1))
    found = []
    for extra in range(int((last - first).max()) + 1):
        moves = (first + extra)[:, None] * turn
        moved = boxes.copy()
        moved[:, LOW, axis] = np.where(is_whole, start, np.maximum(low + moves.min(axis=1), start))
        moved[:, HIGH, axis] = np.where(is_whole, end, np.minimum(high + moves.max(axis=1), end))
        is_kept = (first + extra <= last) & (moved[:, LOW, axis] <= moved[:, HIGH, axis])
        found.append((np.flatnonzero(is_kept), moved[is_kept]))
    return Pieces(*map(np.concatenate, zip(*found, strict=True)))


def lie_within(boxes: Integers, outer: Integers) -> Mask:
    return np.asarray(((outer - boxes) * OUTWARD >= 0).all(axis=(-1, -2)))


def meet(one: Integers, other: Integers) -> Mask:
    """Touching is meeting. The leading axes are broadcast."""
    met = np.ones(np.broadcast_shapes(one.shape[:-2], other.shape[:-2]), bool)
    for axis in range(one.shape[-1]):
        met &= one[..., LOW, axis] <= other[..., HIGH, axis]
        met &= other[..., LOW, axis] <= one[..., HIGH, axis]
    return met


def hulls(boxes: Integers, axis: int | tuple[int, ...]) -> Integers:
    """Joins the boxes along some leading axes of the array."""
    return np.stack([boxes[..., LOW, :].min(axis=axis), boxes[..., HIGH, :].max(axis=axis)], -2)
