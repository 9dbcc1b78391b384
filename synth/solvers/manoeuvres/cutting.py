"""Into how many cells a box is cut, so that a pattern can take each of them into the goal."""

import itertools
import math

import numpy as np

from certify.sets.boxes import Box
from certify.sets.numbers import decimal_grain, round_down
from synth.floats.area import Area, corners
from synth.floats.plant import Plant
from synth.floats.program import Array
from synth.patterns.finding import Modes
from synth.tuning import manoeuvres as tuning

_NUDGE = 1e-5  # a share of the box's width, for finite differences
_GRAIN = 0.01  # of a cell's width: by at most this a cut moves, to be a short decimal


def spread(plant: Plant, box: Box, pattern: Modes, goal: Area) -> Array:
    """What share of the goal's width each axis of the box fills after the pattern.

    It is linearised at the centre, and has the shape (states at the end, axes of the box).
    """
    low, high = corners([box], plant.states)
    states = (low + high) / 2 + _NUDGE * (high - low) * np.eye(plant.states, plant.states + 1, 1)
    for mode in pattern:
        states = plant.nominal(states, np.full(plant.states + 1, mode))[-1, :, 0]
    states = states / plant.scale
    boxes = goal.boxes
    landed = np.minimum(states[:, :1] - boxes.low, boxes.high - states[:, :1]).min(axis=0).argmax()
    widths = (boxes.high - boxes.low)[:, [landed]]
    shares: Array = np.abs(states[:, 1:] - states[:, :1]) / _NUDGE / widths
    return shares


def cut_counts(shares: Array, most: int) -> list[int] | None:
    """For each axis the number of pieces, so that a cell's spread fits the goal with room.

    None if that takes over `most` cells. Each step adds the piece that gains most for its cells.
    """

    def excess(counts: Array) -> float:
        fills = (shares / counts).sum(axis=1) / tuning.GOAL_FILL
        return float(np.log(fills.clip(min=1)).sum())

    counts = np.ones(len(shares))
    while (before := excess(counts)) != 0:  # NaN goes on, until there are too many
        after = np.array([excess(counts + step) for step in np.eye(len(counts))])
        counts[((before - after) / np.log1p(1 / counts)).argmax()] += 1
        if math.prod(counts) > most:
            return None
    return [int(count) for count in counts]


def grid(box: Box, counts: list[int]) -> list[Box]:
    """The box in nearly equal cells, which cover it exactly."""
    sides = []
    for (low, high), count in zip(box, counts, strict=True):
        step = (high - low) / count
        cuts = [
            round_down(low + number * step, decimal_grain(_GRAIN * step))
            for number in range(1, count)
        ]
        sides.append(itertools.pairwise([low, *cuts, high]))
    return list(itertools.product(*sides))
