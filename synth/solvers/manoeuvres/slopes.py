"""How a period moves neighbouring states apart."""

import numpy as np

from synth.floats.plant import Plant
from synth.floats.program import Array, Indices

_NUDGE = 1e-5  # in the plant's scale, for finite differences


def jacobians(plant: Plant, states: Array, modes: Indices) -> Array:
    """Of a period of each state's mode, in the plant's scale, as (states given, rows, columns)."""
    size, count = states.shape
    nudges = _NUDGE * plant.scale * np.eye(size, size + 1, 1)
    points = (states[:, None] + nudges[:, :, None]).reshape(size, -1)
    ends = plant.nominal(points, np.tile(modes, size + 1))[-1].reshape(size, size + 1, count)
    slopes: Array = (ends[:, 1:] - ends[:, :1]) / (_NUDGE * plant.scale[:, :, None])
    return slopes.transpose(2, 0, 1)
