"""The derivatives of each stride of a route, by finite differences."""

import itertools
from functools import partial

import numpy as np

from synth.floats.program import Array
from synth.solvers.frames.blend import slopes_of
from synth.solvers.frames.itinerary import Itinerary
from synth.solvers.frames.stride import Stride
from synth.tuning import frames as tuning


def jacobians_of(itinerary: Itinerary, stride: Stride, share: float = 1) -> tuple[Array, Array]:
    """The states after a share of each stride, and their slopes in the variables."""
    return slopes_of(partial(_flow, stride, share=share), *_variables(itinerary, stride))


def _variables(itinerary: Itinerary, stride: Stride) -> tuple[Array, Array]:
    """For each stride a row: its state, its input and its uncertainties. And their units."""
    count, blend = len(itinerary.inputs), stride.blend
    uncertain = np.zeros((count, len(blend.doubt)))
    points = np.hstack([itinerary.states[:count], *[itinerary.inputs] * stride.phases, uncertain])
    return points, np.concatenate([blend.scale, np.ones(points.shape[1] - blend.states)])


def _flow(stride: Stride, variables: Array, share: float = 1) -> Array:
    blend = stride.blend
    x, u, shares = np.split(variables, [blend.states, len(variables) - len(blend.doubt)])
    return stride.flow(x, u, blend.usual[:, None] + blend.doubt[:, None] * shares, (0, share))


def hessians_of(itinerary: Itinerary, stride: Stride, shifts: Array) -> Array:
    """As (strides, states, variables, variables), with each state and input shifted."""
    points, units = _variables(itinerary, stride)
    points[:, : shifts.shape[1]] += shifts
    size, nudges = len(units), tuning.BEND_NUDGE * units
    rows, columns = np.triu_indices(size)
    moves = np.vstack([np.zeros(size), np.diag(nudges)])
    moves = np.vstack([moves, moves[1 + rows] + moves[1 + columns]])
    ends = _flow(stride, (points[:, None] + moves).reshape(-1, size).T)
    ends = ends.reshape(len(ends), len(points), -1).swapaxes(0, 1)
    middle, once, twice = np.split(ends, [1, 1 + size], axis=2)
    hessians = np.empty((*ends.shape[:2], size, size))
    differences = twice - once[:, :, rows] - once[:, :, columns] + middle
    hessians[:, :, rows, columns] = hessians[:, :, columns, rows] = differences
    return hessians / np.outer(nudges, nudges)


def pushes_of(itinerary: Itinerary, stride: Stride) -> list[Array]:
    """A column for each disturbance in each part of the stride, since it may change sign."""
    blend, count = stride.blend, len(itinerary.inputs)
    nudges = tuning.NUDGE * np.diag(blend.doubt)[:, blend.plant.parameters.shape[1] :]
    if not (signals := nudges.shape[1]):
        return []
    offsets = np.hstack([np.zeros((len(nudges), 1)), nudges])
    pushed = np.tile(blend.usual[:, None] + offsets, count)
    x, u = (each[:count].repeat(signals + 1, axis=0).T for each in itinerary[:2])
    columns, parts = [], min(stride.periods + 1, tuning.PARTS_OF_A_PUSH)
    for first, last in itertools.pairwise(np.linspace(0, 1, parts + 1)):
        after = stride.flow(x, u, pushed, (first, last))
        ends = stride.flow(after, u, None, (last, 1)).reshape(len(x), count, -1).swapaxes(0, 1)
        columns.append((ends[:, :, 1:] - ends[:, :, :1]) / tuning.NUDGE)
        x = stride.flow(x, u, None, (first, last))
    return columns
