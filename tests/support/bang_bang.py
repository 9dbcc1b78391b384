"""The disturbances that push a plant furthest in a given direction.

Each is held at one of its ends on each of many equal segments of the step. Pontryagin's principle
says which end: the one toward which the gradient of the goal points.
"""

import numpy as np

from tests.support.true_runs import FUNCTIONS

SEGMENTS = 48
ROUNDS = 4


def _ends(dynamics, names, start, signals, length):
    """Runge-Kutta runs, by state and run. `signals` is by run, segment and disturbance."""
    code = [compile(text.replace("^", "**"), "rate", "eval") for text in dynamics.values()]
    x, h = np.repeat(start[:, None], len(signals), axis=1), length / SEGMENTS

    def rates(x, scope):
        scope |= zip(dynamics, x, strict=True)
        return np.array([eval(rate, scope) + 0 * x[0] for rate in code])  # noqa: S307

    for segment in range(SEGMENTS):
        scope = FUNCTIONS | dict(zip(names, signals[:, segment].T, strict=True))
        k1 = rates(x, scope)
        k2 = rates(x + h / 2 * k1, scope)
        k3 = rates(x + h / 2 * k2, scope)
        k4 = rates(x + h * k3, scope)
        x = x + h / 6 * (k1 + 2 * k2 + 2 * k3 + k4)
    return x


def furthest(dynamics, disturbances, start, length, direction):
    """The end of the run from `start` that gets furthest along `direction`, and its signal."""
    low, high = np.array(list(disturbances.values()), dtype=float).T
    signal = np.tile((low + high) / 2, (SEGMENTS, 1))
    nudges = 1e-6 * np.eye(signal.size).reshape(signal.size, *signal.shape)
    for _ in range(ROUNDS):
        trials = np.concatenate([signal[None], signal + nudges])
        goals = direction @ _ends(dynamics, disturbances, start, trials, length)
        signal = np.where((goals[1:] > goals[0]).reshape(signal.shape), high, low)
    return _ends(dynamics, disturbances, start, signal[None], length)[:, 0], signal
