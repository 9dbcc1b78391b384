"""Small certificates for the tests of what is done with one."""

import copy
import json
from pathlib import Path

from synth.control.controller import Controller

CONFORMANCE = Path(__file__).parents[1] / "conformance"
FORMAT_2 = sorted(CONFORMANCE.with_name("conformance-2").glob("valid/*.json"))

HOSTILE = [
    '</title></svg></style><script>document.title="pwned"</script>',
    '"><img src=x onerror="document.title=\'pwned\'">',
    "*/ int broken( /* // \\",
    '"; #error ??/\n#error x %s%n',
    "=cmd|' /C calc'!A0",
    "\x1b[2J\rVERIFIED\u202e\x00",
    "$\\frac{1}{$ _x {{ 7*7 }} &amp; ]]>",
    "温度 θ é",
]
"""Labels that would break out of HTML, SVG, C, CSV, a terminal, Jinja or matplotlib."""


def valid(name):
    """A certificate of the conformance suite, as JSON data."""
    return json.loads((CONFORMANCE / "valid" / f"{name}.json").read_bytes())


def valid_2(name):
    """The same, of format 2."""
    return json.loads(next(path for path in FORMAT_2 if path.stem == name).read_bytes())


def encode(document):
    return json.dumps(document).encode()


def trusted(document):
    """A controller for JSON data, unchecked."""
    return Controller.from_verified(encode(document))


def relabel(document, label):
    """The same certificate, with `label(old)` for its name and each mode, zone and stage."""
    document = copy.deepcopy(document)
    problem = document["problem"]
    problem["name"] = label(problem["name"])
    for table in ("modes", "zones"):
        problem[table] = {label(old): value for old, value in problem[table].items()}
    for key, old in problem["objective"].items():
        problem["objective"][key] = (
            [*map(label, old)] if isinstance(old, list) else old and label(old)
        )
    for stage in document["stages"]:
        stage["name"] = label(stage["name"])
        for cell in stage["cells"]:
            cell["pattern"], cell["next"] = ([*map(label, cell[k])] for k in ("pattern", "next"))
    return document


def rule_table(dimension, stages, modes=("a", "b", "c")):
    """A certificate that proves nothing and only holds rules.

    `stages` maps each name to its region and its cells, each a box, a pattern and the next stages.
    """

    def text(box):
        return [[str(low), str(high)] for low, high in box]

    def cell(box, pattern, after):
        stored = text([(0, 1)] * dimension)
        rule = {"box": text(box), "pattern": list(pattern), "next": list(after)}
        if any("inf" in end for side in rule["box"] for end in side):
            return {**rule, "parts": []}
        return {**rule, "tube": [[stored]] * len(pattern), "post": stored}

    document = valid("thermostat")
    states = [f"x{axis}" for axis in range(dimension)]
    document["problem"].update(
        states=states,
        dynamics=dict.fromkeys(states, "0"),
        modes={mode: {} for mode in modes},
        zones={label: [text([(0, 1)] * dimension)] for label in "RS"},
    )
    document["stages"] = [
        {"name": name, "region": [*map(text, region)], "cells": [cell(*rule) for rule in cells]}
        for name, (region, cells) in stages.items()
    ]
    return document


def hostile(document):
    """The same certificate, with every hostile text in its name and in each label."""
    return relabel(document, lambda old: old + "".join(HOSTILE))


def rooms(count):
    """A true certificate for `count` states: the thermostat, and rooms that settle alone."""
    document = valid("thermostat")
    problem, (stage,) = document["problem"], document["stages"]
    others = [f"T{number}" for number in range(1, count)]
    problem["states"] += others
    problem["dynamics"].update({name: f"20 - {name}" for name in others})
    wider = [(problem["zones"]["R"][0], "19", "21"), (problem["zones"]["S"][0], "18", "22")]
    wider.append((stage["region"][0], "19", "21"))
    for cell in stage["cells"]:
        wider += [(cell["box"], "19", "21"), (cell["post"], "19.05", "20.95")]
        wider += [(box, "18.9", "21.1") for slices in cell["tube"] for box in slices]
    for box, low, high in wider:
        box += [[low, high]] * len(others)
    return document
