"""Small certificates for the checker's tests, written without the producer."""

import json
from fractions import Fraction
from pathlib import Path

import checker

CONFORMANCE = Path(__file__).parents[1] / "conformance"


def spelled(box):
    return [[str(low), str(high)] for low, high in box]


def exactly(box):
    return [[Fraction(float(end)) for end in side] for side in box]


def sample(name="thermostat"):
    return json.loads((CONFORMANCE / "valid" / f"{name}.json").read_text())


def judge(document, **options):
    return checker.check(json.dumps(document).encode(), **options)


def faults(document):
    return {(f.claim, f.status) for f in judge(document).failures}


def one_cell(dynamics, box, period, post=None, tube=None, periods=1, pattern=None, **problem):
    """A certificate whose only real claim is one enclosure. A box left out is a very wide one.

    `problem` overrides keys of the problem; its tables of ranges may hold numbers.
    """
    wide, everywhere = [(-(10**6), 10**6)] * len(box), [[["-inf", "inf"]] * len(box)]
    pattern = pattern or ["m"] * (len(tube) if tube else periods)
    for key in ("parameters", "disturbances"):
        table = problem.get(key, {})
        problem[key] = dict(zip(table, spelled(table.values()), strict=True))
    cell = {
        "box": spelled(box),
        "pattern": pattern,
        "next": ["end"],
        "tube": [[spelled(b) for b in slices] for slices in tube or [[wide]] * len(pattern)],
        "post": spelled(post or wide),
    }
    return {
        "format": "switchcert/1",
        "producer": {},
        "problem": {
            "name": "case",
            "states": list(dynamics),
            "period": str(period),
            "definitions": {},
            "sensor_error": {},
            "dynamics": dynamics,
            "modes": {"m": {}},
            "zones": {"A": [spelled(box)], "B": everywhere},
            "objective": {"start": ["A"], "visit": [], "reach": "B", "safe": None, "avoid": []},
        }
        | problem,
        "stages": [
            {"name": "go", "region": [spelled(box)], "cells": [cell]},
            {"name": "end", "region": everywhere, "cells": []},
        ],
    }
