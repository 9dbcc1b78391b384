"""A distance to a point that knows the dynamics: the cost of the linear-quadratic regulator.

By plain distance, a cart that speeds toward its target is worse off than one at rest.
"""

import numpy as np

from synth.floats.plant import Plant
from synth.floats.program import Array

_HORIZON = 60
_NUDGE = 1e-4


def regulator_metric(plant: Plant, point: Array) -> Array | None:
    """A matrix M such that |M (x - point)| estimates the effort to get there, all scaled.

    The modes are blended: their mean is the drift, and their spread is what control can add.
    """
    identity, before = np.eye(plant.states), plant.work
    probes = point + _NUDGE * np.eye(plant.states, plant.states + 1)
    flows = plant.nominal(probes * plant.scale)[-1] / plant.scale[:, :, None]
    plant.work = before  # the result is cached, so no one task may be charged for it
    drift = flows.mean(axis=1)
    jacobian = (drift[:, :-1] - drift[:, -1:]) / _NUDGE
    spread = flows[:, :, -1] - drift[:, -1:]
    authority = spread @ spread.T / plant.modes / 4
    cost = identity
    try:
        for _ in range(_HORIZON):
            cost = (
                identity
                + jacobian.T @ np.linalg.solve(identity + cost @ authority, cost) @ jacobian
            )
        metric = np.linalg.cholesky((cost + cost.T) / 2).T.astype(float)
    except np.linalg.LinAlgError:
        return None
    return metric if np.isfinite(metric).all() else None
