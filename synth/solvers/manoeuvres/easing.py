"""Proved cells, restated so that the checker confirms them at its first try.

A long unstable stretch multiplies the checker's own errors too, and each miss makes it follow the
whole pattern again. Two things spare it that. The boxes get more slack, which costs nothing, since
no region is made of these posts. And a period whose errors grow much gets more slices, since the
checker takes a step for each.

What was proved still holds: a box only grows, as far as `Claims` confirms that it passes, and a
box that holds the flow during a slice holds it during each part of that slice.
"""

import math
from dataclasses import replace

import numpy as np

from certify.certificate.model import Cell
from certify.flow.intervals import Bounds, intersect, rational, to_box
from certify.flow.padding import pad
from certify.model.problem import Problem
from certify.proof.claims import Claims
from certify.sets.boxes import Box, Zone
from synth.floats.area import corners
from synth.floats.plant import Plant
from synth.solvers.manoeuvres.slopes import jacobians
from synth.tuning import manoeuvres as tuning


def eased(problem: Problem, plant: Plant, cell: Cell, goal: Zone) -> Cell:
    """The cell, with more slack and more slices."""
    claims, pads = Claims(problem, goal), (tuning.SLACK * plant.scale[:, 0]).tolist()
    tube = []
    for period, wanted in zip(cell.tube, _slices(problem, plant, cell), strict=True):
        boxes = [to_box(claims.fit_tube(box, pad(box, pads))) for box in map(_bounds, period)]
        copies = math.ceil(wanted / len(boxes))
        tube.append(tuple(box for box in boxes for _ in range(copies)))
    post = _bounds(cell.post)
    post = claims.fit_post(post, intersect(pad(post, pads), _bounds(tube[-1][-1])))
    return replace(cell, tube=tuple(tube), post=to_box(post))


@np.errstate(all="ignore")
def _slices(problem: Problem, plant: Plant, cell: Cell) -> list[float]:
    """For each period, so many that its error is small still when the pattern ends."""
    path = corners([period[0] for period in cell.tube], plant.states).mean(axis=0)
    modes = np.array([tuple(problem.modes).index(mode) for mode in cell.pattern])
    to_the_end, growths = np.eye(plant.states), []
    for jacobian in jacobians(plant, path, modes)[::-1]:
        growths.append(np.abs(to_the_end).max())
        to_the_end = to_the_end @ jacobian
    slices = (np.array(growths[::-1]) / tuning.HARMLESS_GROWTH) ** (1 / tuning.CHECKER_ORDER)
    wanted: list[float] = np.nan_to_num(slices).clip(1, tuning.MOST_SLICES).tolist()
    return wanted


def _bounds(box: Box) -> Bounds:
    return [(rational(low), rational(high)) for low, high in box]
