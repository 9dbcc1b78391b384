"""Laws in TOML, and what a set of rules does on a reading, in plain fractions."""

import json
from fractions import Fraction
from pathlib import Path

from certify import build_problem
from synth.rules.laws.reader import read_law

LAWS = Path(__file__).parents[1] / "synth" / "rules" / "laws" / "data"

PLANE = {
    "states": ["x", "v"],
    "period": 0.1,
    "constants": {"k": 2, "half": "k/4"},
    "parameters": {"mass": [1, 2]},
    "disturbances": {"wind": [-0.1, 0.1]},
    "definitions": {"s": "x + k*v", "energy": "v^2/2", "load": "mass*x"},
    "dynamics": {"x": "v", "v": "u/mass + wind"},
    "modes": {"a": {"u": 1}, "b": {"u": -1}, "c": {"u": 0}},
    "zones": {"A": [[-1, 1], [-1, 1]], "S": [[-5, 5], [-5, 5]]},
    "objective": {"start": "A", "safe": "S"},
}


def plane(**changes):
    return build_problem(PLANE | changes)


def law_text(*rules, **top):
    """Each rule is a mapping, or its `when` and its `pattern`."""
    lines = [f"{key} = {json.dumps(value)}" for key, value in top.items()]
    for rule in rules:
        keys = rule if isinstance(rule, dict) else dict(zip(("when", "pattern"), rule, strict=True))
        given = {key: value for key, value in keys.items() if value is not None}
        lines += ["[[rule]]", *(f"{k} = {json.dumps(v)}" for k, v in given.items())]
    return "\n".join(lines) + "\n"


def law(*rules, problem=None, **top):
    return read_law(law_text(*rules, **top), problem or plane())


def holds(rules, stage, box, reading):
    point = [Fraction(x) for x in reading]
    if stage.frame is not None:
        matrix = rules.frames[stage.frame].matrix
        point = [sum(a * x for a, x in zip(row, point, strict=True)) for row in matrix]
    return all(low <= y <= high for y, (low, high) in zip(point, box, strict=True))


def decide(rules, reading, names=None):
    """The first rule that holds the reading; "stop"; or None where there is no rule."""
    stages = {stage.name: stage for stage in rules.stages}
    for stage in (stages[name] for name in names or rules.initial or stages):
        if any(holds(rules, stage, box, reading) for box in stage.region):
            taken = (rule for rule in stage.rules if holds(rules, stage, rule.box, reading))
            return next(taken, None) if stage.rules else "stop"
    return None


def modes_on(rules, readings):
    """The patterns, joined, until the controller stops or has no rule."""
    modes, names = [], None
    for reading in readings:
        rule = decide(rules, reading, names)
        if rule in (None, "stop"):
            return [*modes, rule]
        modes, names = [*modes, *rule.pattern], rule.next
    return modes
