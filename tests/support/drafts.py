"""Certificates of format 2 as plain Python data, with numbers that are not yet spelled."""

import math
from fractions import Fraction

from tests.support.judging import judge

INF = math.inf
ALL = (-INF, INF)


def draft(dynamics, zones, objective, stages, initial=None, frames=None, **problem):
    """A whole certificate. It starts in the zone "start"; `problem` overrides the defaults."""
    no_goal = {"start": ["start"], "visit": [], "reach": None, "safe": None, "avoid": []}
    defaults = {
        "name": "case",
        "states": list(dynamics),
        "period": 1,
        "definitions": {},
        "parameters": {},
        "disturbances": {},
        "sensor_error": {},
        "dynamics": dynamics,
        "modes": {"m": {}},
        "zones": zones,
        "objective": no_goal | objective,
    }
    document = {"format": "switchcert/2", "producer": {}, "problem": defaults | problem}
    return document | _given(initial=initial, frames=frames) | {"stages": stages}


def stage(name, region, cells=(), frame=None):
    return {"name": name, "region": region, "cells": list(cells)} | _given(frame=frame)


def cell(box, after, parts, pattern="m"):
    """A cell with parts. Each letter of `pattern` is a mode."""
    return {"box": box, "pattern": list(pattern), "next": list(after), "parts": list(parts)}


def plain_cell(box, after, tube, post, pattern="m"):
    return {"box": box, "pattern": list(pattern), "next": list(after), "tube": tube, "post": post}


def part(origin, tube, post):
    return {"from": origin, "tube": tube, "post": post}


def hop(dynamics, origin, post=None, tube=None, zones=None, goal=None, **problem):
    """One period from `origin` to a final stage. A box left out is a very wide one."""
    wide = [(-1000, 1000)] * len(origin)
    everywhere = [ALL] * len(origin)
    any_output = [ALL] * len(problem.get("outputs", []))
    only = part(origin, tube or [[wide]], post or wide)
    return draft(
        dynamics,
        {"start": [origin + any_output], "end": [everywhere + any_output]} | (zones or {}),
        {"reach": "end"} | (goal or {}),
        [
            stage("go", [everywhere], [cell(everywhere, ["end"], [only])]),
            stage("end", [everywhere]),
        ],
        initial=["go"],
        **problem,
    )


def spell(data, unit=1):
    """The data with each number as its string. `unit` scales all but the matrices."""
    if isinstance(data, dict):
        return {key: spell(value, 1 if key == "matrix" else unit) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return [spell(item, unit) for item in data]
    if isinstance(data, str) or data is None:
        return data
    if data in ALL:
        return str(data)
    return str(Fraction(str(data)) * unit)


def report(document):
    return judge(spell(document))


def failed(document):
    """The claims that fail: none if it is verified. A malformed file is a mistake in the test."""
    found = report(document)
    claims = {failure.claim for failure in found.failures}
    assert found.verdict == ("REJECTED" if claims else "VERIFIED"), found.failures
    return claims


def _given(**keys):
    return {key: value for key, value in keys.items() if value is not None}
