"""A plant with one more term, `f`, and that term's value in floats."""

import math

import numpy as np

from certify.model.substitution import fold
from tests.support.problems import thermostat

OPERATIONS = {
    "add": np.add,
    "sub": np.subtract,
    "mul": np.multiply,
    "div": np.divide,
    "pow": np.power,
    "neg": np.negative,
    "plus": np.positive,
    "min": min,
    "max": max,
}


def with_term(text, **changes):
    definitions = {"f": text} | changes.pop("definitions", {})
    return thermostat(definitions=definitions, dynamics={"x": "u + d + f"}, **changes)


def value(problem, x):
    def atom(token):
        return {"x": x, "pi": math.pi}.get(token) if token.isidentifier() else float(token)

    def apply(op, args):
        return (OPERATIONS.get(op) or getattr(np, op))(*args)

    return fold(["f"], problem.definitions, atom, apply)[0]
