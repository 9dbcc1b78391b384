"""Distances that know the dynamics: the cost of the linear-quadratic regulator.

By plain distance, a cart that speeds toward its target is worse off than one at rest. A metric
here is a matrix M such that |M (x - point)| estimates the effort to go, all scaled. The modes are
blended: their spread is what control can add.
"""

import numpy as np

from synth import tuning
from synth.floats.plant import Plant
from synth.floats.program import Array

_NUDGE = 1e-4  # in the plant's scale, for finite differences


def regulator_metric(plant: Plant, point: Array) -> Array | None:
    """To get to a point and stay there. The modes' mean is the drift."""
    ((jacobians, ends),) = _linearised(plant, point.T)
    jacobian, authority = jacobians.mean(axis=0), tuning.REGULATOR_AUTHORITY * _spread(ends)
    cost = identity = np.eye(plant.states)
    try:
        for _ in range(tuning.RICCATI_STEPS):
            cost = identity + _earlier(cost, jacobian, authority)
        return _root(cost)
    except np.linalg.LinAlgError:
        return None


def tracking_metrics(plant: Plant, path: Array) -> Array:
    """From near each point of a path, given as (periods, states), to its last point."""
    cost = identity = np.eye(plant.states)
    metrics = np.tile(identity, (len(path), 1, 1))
    for period, (jacobians, ends) in reversed(list(enumerate(_linearised(plant, path)[:-1]))):
        misses = np.nan_to_num(np.abs(ends - path[period + 1]).sum(axis=1), nan=np.inf)
        try:
            cost = _earlier(
                cost, jacobians[misses.argmin()], tuning.TRACKING_AUTHORITY * _spread(ends)
            )
            cost += tuning.TRACKING_STATE_COST * identity
            metrics[period] = _root(cost)
        except np.linalg.LinAlgError:
            break
    return metrics


def _linearised(plant: Plant, points: Array) -> list[tuple[Array, Array]]:
    """At each point, the Jacobian of each mode's period, and where that period ends."""
    states, before = plant.states, plant.work
    probes = points.T[:, :, None] + _NUDGE * np.eye(states, states + 1)[:, None]
    flows = plant.nominal(probes.reshape(states, -1) * plant.scale)[-1] / plant.scale[:, :, None]
    plant.work = before  # the results are cached, so no one task may be charged for them
    flows = flows.reshape(states, plant.modes, len(points), -1).transpose(2, 1, 0, 3)
    return list(zip((flows[..., :-1] - flows[..., -1:]) / _NUDGE, flows[..., -1], strict=True))


def _spread(ends: Array) -> Array:
    """The covariance of the modes' ends."""
    deviations = ends - ends.mean(axis=0)
    covariance: Array = deviations.T @ deviations / len(ends)
    return covariance


def _earlier(cost: Array, jacobian: Array, authority: Array) -> Array:
    """One step of the Riccati recursion."""
    controlled = np.linalg.solve(np.eye(len(cost)) + cost @ authority, cost)
    earlier: Array = jacobian.T @ controlled @ jacobian
    return earlier


def _root(cost: Array) -> Array:
    """The M with M'M = cost. Raises LinAlgError if there is none."""
    metric = np.linalg.cholesky((cost + cost.T) / 2).T.astype(float)
    if not np.isfinite(metric).all():
        raise np.linalg.LinAlgError
    return metric
