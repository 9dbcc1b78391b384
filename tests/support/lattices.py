"""Lattices of small problems, and random boxes on them."""

import numpy as np

from certify.proof.parts.lattice import Lattice
from certify.reader.problem import build_problem
from tests.support.problems import box


def lattice_of(zones=None, **changes):
    """A problem in the states `a` and `b`, and its lattice for the domain [-10, 10]^2."""
    problem = build_problem(
        {"states": ["a", "b"], "period": 1, "dynamics": {"a": "u", "b": "u"}}
        | {"modes": {"m": {"u": 1}}, "zones": {"A": [[0, 1], [0, 1]]} | (zones or {})}
        | {"objective": {"visit": "A"}}
        | changes
    )
    return problem, Lattice(problem, box(-10, 10, -10, 10))


def random_boxes(chance, count, reach, width, states=2):
    """With integer ends. Some sides are flat."""
    lows = chance.integers(-reach, reach, (count, states))
    return np.stack([lows, lows + chance.integers(0, width + 1, lows.shape)], axis=1)


def exact(boxes):
    return [tuple(zip(*each, strict=True)) for each in boxes.tolist()]
