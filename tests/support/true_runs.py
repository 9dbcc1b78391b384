"""Accurate runs of a plant, from SciPy and Python's own reading of the expressions."""

import functools
import itertools

import numpy as np
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

_SAME = ["sin", "cos", "tan", "sinh", "cosh", "tanh", "exp", "log", "sqrt", "abs", "pi"]
FUNCTIONS = {name: getattr(np, name) for name in _SAME} | {
    "asin": np.arcsin,
    "acos": np.arccos,
    "atan": np.arctan,
    "min": np.minimum,
    "max": np.maximum,
}


def starts(box, extra=8):
    """Columns: the corners, the centre and some seeded points of a box."""
    low, high = np.array(box, dtype=float).T
    shares = [*itertools.product((0, 1), repeat=len(box)), [0.5] * len(box)]
    shares += list(np.random.default_rng(0).random((extra, len(box))))
    return (low + np.array(shares) * (high - low)).T


def runs(dynamics, points, duration, disturbances=None, switch=0.5, samples=17):
    """(the start of each run, the states by time, state and run).

    Each point is run with each disturbance at each extreme, before and after `switch`.
    """
    disturbances = disturbances or {}
    signals = list(itertools.product(*(d for d in disturbances.values() for _ in range(2))))
    held = np.repeat(np.array(signals, dtype=float).T, points.shape[1], axis=1)
    state = origin = np.tile(points, len(signals))
    code = [compile(text.replace("^", "**"), "rate", "eval") for text in dynamics.values()]

    def rates(_, flat, scope):
        x = flat.reshape(len(code), -1)
        scope |= zip(dynamics, x, strict=True)
        return np.concatenate([eval(c, scope) + 0 * x[0] for c in code])  # noqa: S307

    times, states = np.linspace(0, duration, samples), []
    for half, span in enumerate([(0, switch * duration), (switch * duration, duration)]):
        scope = FUNCTIONS | dict(zip(disturbances, held[half::2], strict=True))
        options = {"rtol": 1e-11, "atol": 1e-12, "dense_output": True, "args": (scope,)}
        solution = solve_ivp(rates, span, state.ravel(), "DOP853", **options)
        assert solution.success
        states += [solution.sol(t) for t in times if (t > switch * duration) == half]
        state = solution.y[:, -1]
    return origin, np.array(states).reshape(samples, len(code), -1)


def hull(states):
    """The box of an array whose last two axes are state and run."""
    flat = np.moveaxis(states, -2, 0).reshape(states.shape[-2], -1)
    return np.stack([flat.min(axis=1), flat.max(axis=1)], axis=1)


def padded(box, share, least=1e-7):
    pad = share * (box[:, 1:] - box[:, :1]) + least
    return box + pad * [-1, 1]


@functools.cache
def expressions(names):
    """Random trees over the whole language, each defined everywhere and of modest growth."""
    unary = [
        *("sin({})", "cos({})", "atan({})", "tanh({})", "abs({})", "-({})", "sin({})^3"),
        *("exp(sin({}))", "log(2 + cos({}))", "sqrt(1 + ({})^2)", "tan(sin({}))", "1/(1 + ({})^2)"),
        *("asin(sin({})/2)", "acos(cos({})/2)", "sinh(cos({}))", "cosh(sin({}))"),
        "(2 + sin({}))^1.5",
    ]
    binary = [
        *("({} + {})", "({} - {})", "({})*sin({})", "({})/(2 + cos({}))"),
        *("min({}, {})", "max({}, {})", "(2 + cos({}))^sin({})"),
    ]

    def grown(inner):
        return st.one_of(
            st.builds(str.format, st.sampled_from(unary), inner),
            st.builds(str.format, st.sampled_from(binary), inner, inner),
        )

    return st.recursive(st.sampled_from([*names, *names, "0.3", "pi"]), grown, max_leaves=5)
