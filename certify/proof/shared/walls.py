"""Exact tests of many tubes against the safe zone and the obstacles, and slack that passes them."""

import numpy as np
from numpy.typing import NDArray

from certify.model.problem import Problem
from certify.proof.shared.integers import HIGH, LOW, Integers, Units
from certify.sets.boxes import everywhere, uncovered

_OUTWARD: Integers = np.array([[-1], [1]])
_KEPT_FREE = 5
"""One part in so many of the room beside a stored box is left, as its margin."""
_NO_ROOM = 1000
"""Less than one part in so many of the grain is no room."""


class Walls:
    """Integer boxes whose interiors a tube must not meet."""

    def __init__(self, problem: Problem, units: Units) -> None:
        space = everywhere(len(problem.states))
        holes = list(uncovered(space, problem.safe_zone or (space,)))
        # An integer end is strictly below c if and only if it is at most ceil(c) - 1.
        obstacles = units.inner(problem.obstacles) + _OUTWARD
        self.boxes = np.concatenate([units.outer(holes), obstacles])

    def are_clear(self, boxes: Integers) -> NDArray[np.bool_]:
        """True only for boxes that lie within the safe zone and touch no obstacle.

        The holes make up the closure of what is not safe. If a box with volume had a point that is
        not safe, so would be all near it, and the box would meet a hole's interior.
        """
        clear = np.asarray((boxes[..., LOW, :] < boxes[..., HIGH, :]).all(axis=-1))
        for wall in self._near(boxes):
            clear &= (_gaps(boxes, wall) >= 0).any(axis=(-1, -2))
        return clear

    def trim(self, boxes: Integers, padded: Integers, grain: Integers) -> Integers:
        """`padded`, pulled back toward `boxes` (boxes, 2, states) where it comes near a wall."""
        padded = padded.copy()
        for wall in self._near(2 * padded - boxes):
            near = np.flatnonzero((_gaps(2 * padded - boxes, wall) < 0).all(axis=(1, 2)))
            gaps, pads = _gaps(boxes[near], wall), (padded[near] - boxes[near]) * _OUTWARD
            # The face that loses the least share of its pad is the one to pull back.
            shares = np.where(gaps >= 0, gaps / np.maximum(pads, 1), -1)
            faces = shares.reshape(len(near), wall.size).argmax(axis=1)
            is_pulled = np.eye(wall.size, dtype=bool)[faces].reshape(gaps.shape)
            pulled = leave_margin(boxes[near], padded[near], gaps, grain)
            padded[near] = np.where(is_pulled, pulled, padded[near])
        return padded

    def _near(self, boxes: Integers) -> Integers:
        flat = boxes.reshape(-1, *self.boxes.shape[1:])
        hull = np.array([flat[:, LOW].min(axis=0), flat[:, HIGH].max(axis=0)])
        return self.boxes[(_gaps(hull, self.boxes) < 0).all(axis=(1, 2))]


def pad(boxes: Integers, pads: Integers, grain: Integers) -> Integers:
    """Wider by more than the pads (..., states), with ends that are multiples of the grain."""
    return ((boxes * _OUTWARD + pads[..., None, :]) // grain + 1) * grain * _OUTWARD


def leave_margin(boxes: Integers, padded: Integers, room: Integers, grain: Integers) -> Integers:
    """`padded`, but with no face further out than most of its room, and none inside `boxes`."""
    # A face with next to no room stays, since the checker can confirm an exact one by its rates.
    faces, room = boxes * _OUTWARD, np.where(room > grain // _NO_ROOM, room, 0)
    furthest = faces + room - room // _KEPT_FREE
    # A short decimal will do, if it keeps at least half of the room.
    for step in (grain, np.maximum(grain // 10, 1), np.maximum(grain // 100, 1))[::-1]:
        short = (faces + room - room // _KEPT_FREE) // step * step
        furthest = np.where(short >= faces + (room + 1) // 2, short, furthest)
    stored: Integers = np.minimum(padded * _OUTWARD, furthest) * _OUTWARD
    return stored


def room_within(boxes: Integers, outer: Integers) -> Integers:
    """How far each face could move out."""
    return (outer - boxes) * _OUTWARD


def _gaps(boxes: Integers, wall: Integers) -> Integers:
    """How far each face could move out before it passed the wall's opposite face."""
    return (wall[..., ::-1, :] - boxes) * _OUTWARD
