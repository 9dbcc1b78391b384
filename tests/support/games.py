"""Small games, and caps that keep a hopeless problem from using all its time."""

import contextlib
from fractions import Fraction

import pytest

from certify import build_problem
from certify.model.specification import specify
from synth import tuning
from synth.floats.plant import Plant
from synth.solvers.game import resolution
from synth.solvers.game.grid import Grid

CART = {
    "states": ["x", "v"],
    "period": 0.25,
    "dynamics": {"x": "v", "v": "u + 0.2*sin(x) + d"},
    "inputs": {"u": [-1, 0, 1]},
    "disturbances": {"d": [-0.02, 0.02]},
    "zones": {
        "A": [[-2, -1.5], [-0.25, 0.25]],
        "G": [[1, 2], [-0.5, 0.5]],
        "H": [[-2.25, -1.25], [-0.5, 0.5]],
        "S": [[-3, 3], [-2, 2]],
        "W": [[-0.2, 0.2], [1.3, 2]],
    },
}


def cart(objective, **changes):
    """It is too weak to brake near the ends of its rail, and has a speed limit in the middle."""
    objective = {"start": "A", "safe": "S", "avoid": "W"} | objective
    return build_problem(CART | {"objective": objective} | changes)


def even_grid(domain, shape):
    return Grid(
        [
            [low + (high - low) * Fraction(step, cells) for step in range(cells + 1)]
            for (low, high), cells in zip(domain, shape, strict=True)
        ]
    )


def grid_of(problem, level=0):
    return resolution.choose_grid(problem, Plant(problem), specify(problem), level)


@contextlib.contextmanager
def few_levels(count, diagnosed=None):
    """As on a machine that can hold only so many levels. The diagnosis plays `diagnosed` ones."""
    choose = resolution.choose_grid

    def capped(problem, plant, specification, level):
        return choose(problem, plant, specification, level) if level < count else None

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(resolution, "choose_grid", capped)
        if diagnosed is not None:
            patch.setattr(tuning, "DIAGNOSIS_LEVELS", diagnosed)
        yield
