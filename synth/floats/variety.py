"""A few modes that stand for many, and a few values that stand for all the uncertainty."""

import itertools

import numpy as np

from synth.floats.plant import Plant
from synth.floats.program import Array

_SAME_MOVES = 1e-6
"""Modes that differ by less are the same."""
_MOST_CORNERS = 8
"""Up to so many corners of the uncertainty are all taken."""


def most_different(moves: Array, given: list[int], count: int) -> list[int]:
    """Farthest-point sampling (Gonzalez, 1985), from the given candidates on.

    `moves` is what each candidate does to some states, as (axes, candidates, states).
    """
    marks = moves.transpose(1, 0, 2).reshape(moves.shape[1], -1)
    chosen = list(given) or [int(np.linalg.norm(marks - marks.mean(axis=0), axis=1).argmax())]
    distances = np.min([np.linalg.norm(marks - marks[each], axis=1) for each in chosen], axis=0)
    while len(chosen) < count and distances.max() > _SAME_MOVES:
        chosen.append(int(distances.round(9).argmax()))
        distances = np.minimum(distances, np.linalg.norm(marks - marks[chosen[-1]], axis=1))
    return chosen


def extremes(plant: Plant) -> tuple[Array, Array]:
    """Corners of the ranges, as (parameters, corners) and (disturbances, corners).

    Of many, those are taken that a Hadamard matrix and its negative pick. Any three of the ranges
    then still meet in all their eight corners.
    """
    ranges = np.concatenate([plant.parameters, plant.disturbances], axis=1)[:, :, 0]
    varying = np.flatnonzero(ranges[0] < ranges[1])
    if 2 ** len(varying) <= _MOST_CORNERS:
        sides = np.array(list(itertools.product((0, 1), repeat=len(varying))), np.intp).T
    else:
        count = 1 << (len(varying) - 1).bit_length()
        sides = np.bitwise_count(np.arange(len(varying))[:, None] & np.arange(count)) % 2
        sides = np.concatenate([sides, 1 - sides], axis=1)
    values = ranges[0][:, None].repeat(sides.shape[1], axis=1)
    values[varying] = np.where(sides, ranges[1][varying, None], values[varying])
    parameters, disturbances = np.split(values, [plant.parameters.shape[1]])
    return parameters, disturbances
