"""Runs of plants with `sign`, by Euler's method in tiny steps.

Where a state slides they chatter, and so tend to Filippov's solutions with no theory of sliding.
"""

import numpy as np

from tests.support.plants import evaluate

_NUMPY_NAMES = {"sub": "subtract", "mul": "multiply", "div": "divide", "neg": "negative"}
_NUMPY_NAMES |= {"pow": "power", "min": "minimum", "max": "maximum"}
_FLIPS = 50  # steps for which a disturbance is held


def _in_arrays(name):
    return getattr(np, _NUMPY_NAMES.get(name, name))


def _draw(chance, side, runs):
    """Mostly the ends, where an enclosure is nearest to failing."""
    low, high = map(float, side)
    return low + (high - low) * chance.uniform(-1, 2, runs).clip(0, 1)


def chattering_runs(problem, start, pattern, seed, steps=256, runs=48):
    """The states as (periods, `steps` + 1 instants, states, runs). Half hold their disturbances."""
    chance, step = np.random.default_rng(seed), float(problem.period) / steps
    state = np.array([_draw(chance, side, runs) for side in start])
    uncertain = {**problem.parameters, **problem.disturbances}
    values = {name: _draw(chance, side, runs) for name, side in uncertain.items()}
    periods = []
    for mode in pattern:
        given, instants = (
            {**problem.definitions, **problem.dynamics, **problem.modes[mode]},
            [state],
        )
        derivatives = [given.pop(name) for name in problem.states]
        for count in range(steps):
            for name, side in problem.disturbances.items() if count % _FLIPS == 0 else ():
                values[name][::2] = _draw(chance, side, runs)[::2]
            values.update(zip(problem.states, state, strict=True))
            slopes = [evaluate(text, values, given, _in_arrays) for text in derivatives]
            state = np.array([x + step * slope for x, slope in zip(state, slopes, strict=True)])
            instants.append(state)
        periods.append(instants)
    return np.array(periods)


def overshoot(periods, tube, post):
    """How far any run gets outside its box, in units of the longest step that a run takes."""

    def beyond(points, box):
        low, high = np.array(box, float).T[:, :, None]
        return max((low - points).max(), (points - high).max())

    worst, steps = beyond(periods[-1, -1], post), periods.shape[1] - 1
    for instants, slices in zip(periods, tube, strict=True):
        for k, box in enumerate(slices):
            first, last = -(-k * steps // len(slices)), (k + 1) * steps // len(slices)
            worst = max(worst, beyond(instants[first : last + 1], box))
    return worst / max(np.abs(np.diff(periods, axis=1)).max(), 1e-9)
