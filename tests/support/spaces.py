"""Boxes, spaces and small format 2 certificates for the tests of the checker's exact claims."""

import itertools
import json
from pathlib import Path
from unittest import mock

from checker.claims import plant
from checker.claims.case import Case
from tests.support.judging import judge, spelled

CONFORMANCE_2 = Path(__file__).parents[1] / "conformance-2"
ANY = ("-inf", "inf")


def points(sides):
    """Twice each half-integer point. Among boxes with integer ends, those see every gap."""
    return set(itertools.product(*(range(int(2 * a), int(2 * b) + 1) for a, b in sides)))


def random_box(rng, size, top=4):
    return [tuple(sorted(rng.choices(range(top + 1), k=2))) for _ in range(size)]


def sample_2(name):
    return json.loads((CONFORMANCE_2 / "valid" / f"{name}.json").read_text())


def part(start, post, tube=None):
    return {"from": spelled(start), "post": spelled(post), "tube": tube or post}


def cell(sides, ahead, *parts, pattern="a"):
    """A cell whose modes and next stages are single letters. Each tube repeats one box."""
    parts = [p | {"tube": [[spelled(p["tube"])]] * len(pattern)} for p in parts]
    return {"box": spelled(sides), "pattern": list(pattern), "next": list(ahead), "parts": parts}


def stage(name, region, *cells, **keys):
    return {"name": name, "region": list(map(spelled, region)), "cells": list(cells)} | keys


def certificate(states, zones, objective, stages, top=None, **problem):
    """Nothing moves, so only the exact claims are meant. The start zone is `X`."""
    goal = {"start": ["X"], "visit": [], "reach": None, "safe": None, "avoid": []} | objective
    return {
        "format": "switchcert/2",
        "producer": {},
        "problem": {
            "name": "case",
            "states": list(states),
            "period": "1",
            "definitions": {},
            "parameters": {},
            "disturbances": {},
            "sensor_error": {},
            "dynamics": dict.fromkeys(states, "0"),
            "modes": {mode: {} for mode in "abc"},
            "zones": {label: list(map(spelled, boxes)) for label, boxes in zones.items()},
            "objective": goal,
        }
        | problem,
        "stages": stages,
    } | (top or {})


def judge_exactly(document, **options):
    """The report of every claim but the enclosure."""
    with mock.patch.object(plant, "enclosure_faults", lambda *_: []):
        return judge(document, **options)


def failed(document):
    return {(f.claim, f.status) for f in judge_exactly(document).failures}


def zone_case(states, boxes, matrix=None, outputs=None, **problem):
    """The zone of these boxes, and a frame: the one with this matrix, or else the plain one."""
    if outputs:
        problem |= {"definitions": outputs, "outputs": list(outputs)}
    only, top = stage("s", [[ANY] * len(states)]), None
    if matrix:
        rows = [list(map(str, row)) for row in matrix]
        top, only["frame"] = {"frames": {"f": {"matrix": rows, "error": ["0"] * len(rows)}}}, "f"
    document = certificate(states, {"X": boxes}, {"reach": "X"}, [only], top, **problem)
    case = Case(json.dumps(document).encode())
    return case.zone("X"), case.stage_node["s"].frame


def space(size):
    states = [f"x{axis}" for axis in range(size)]
    return zone_case(states, [[ANY] * size])[0].space
