"""One rejected input for each rule that format 2 adds, and the edges of what it allows."""

import json

import pytest

import checker
from checker.steering import limits
from tests.support import editing
from tests.support.editing import DROP
from tests.support.judging import judge, sample
from tests.support.spaces import ANY, cell, certificate, judge_exactly, part, stage

CELL, GOAL, RULES = "stages.0.cells.0", "problem.objective", "problem.switching"
PAIR = ["0", "1"]


def edited(changes, document=None):
    """A file that uses every key of format 2, with some changes."""
    square = [(0, 1), (0, 1)]
    document = document or certificate(
        "xy",
        {"X": [[*square, ANY]], "S": [[ANY, ANY, (0, 1)]]},
        {"visit": ["S"], "stay": "S", "within": "0", "every": "1"},
        [
            stage(
                "s",
                [[ANY, ANY]],
                cell([ANY, ANY], "s", part([(-9, 19), (0, 1)], square)),
                frame="f",
            )
        ],
        {"initial": ["s"], "frames": {"f": {"matrix": [["1", "0"], PAIR], "error": ["0", "0"]}}},
        definitions={"g": "y"},
        outputs=["g"],
        periodic={"x": ["0", "10"]},
        time_unit="s",
        units={"g": "m"},
        switching={
            "hold": [{"modes": ["a"], "periods": "2"}],
            "forbid": [["b", "b"]],
            "delay": "1",
        },
    )
    return editing.edited(document, changes, separator=".")


PLAIN = {"name": "t", "region": [[PAIR, PAIR]], "cells": []}
TWO_STAGES = {"stages": [*edited({})["stages"], PLAIN]}
ONE_PART = {f"{CELL}.parts": DROP, f"{CELL}.tube": [[[PAIR, PAIR]]], f"{CELL}.post": [PAIR, PAIR]}
NO_TARGET = {f"{GOAL}.visit": [], f"{GOAL}.stay": DROP, f"{GOAL}.every": DROP}
NEW = ["initial", "frames", "stages.0.frame", f"{CELL}.parts"]
NEW += [f"problem.{key}" for key in ("time_unit", "units", "periodic", "outputs", "switching")]
NEW += [f"{GOAL}.{key}" for key in ("stay", "within", "every")]

BREACHES = [
    *(({key: None}, key.rpartition(".")[2]) for key in NEW),
    *(({f"{RULES}.{key}": None}, key) for key in ("hold", "forbid", "delay", "other")),
    ({"problem.units.z": "m"}, "unknown name 'z'"),
    ({"problem.units.g": 1}, "string"),
    ({"problem.sensor_error.x": "inf"}, "must be measured"),
    ({"problem.sensor_error.y": "-inf"}, "negative"),
    ({"problem.periodic.g": PAIR}, "unknown state 'g'"),
    ({"problem.periodic.x": ["0"]}, "at least 2"),
    ({"problem.periodic.x": ["0", "y"]}, "constants"),
    *(
        ({"problem.periodic.x": p}, "low < high")
        for p in (["1", "1"], ["1", "0"], ["pi", "4*atan(1)"])
    ),
    ({"problem.periodic": {f"n{i}": PAIR for i in range(17)}}, "at most 16"),
    ({"problem.outputs": []}, "at least 1"),
    ({"problem.outputs": ["g", "g"]}, "twice"),
    ({"problem.outputs": ["y"]}, "no definition"),
    ({"problem.zones.X": [[PAIR, PAIR]]}, "dimension"),
    ({f"{RULES}.hold.0.modes": []}, "at least 1"),
    ({f"{RULES}.hold.0.modes": ["a", "a"]}, "twice"),
    ({f"{RULES}.hold.0.modes": ["a", "z"]}, "unknown mode"),
    ({f"{RULES}.hold.0.periods": DROP}, "required"),
    ({f"{RULES}.hold": [{"modes": ["a"], "periods": "1"}] * 10_001}, "at most 10000"),
    *(
        ({f"{RULES}.delay": n}, "delay")
        for n in ("0", "01", "1.0", "1e1", "-1", "1\n", 1, "1" * 1001)
    ),
    ({f"{RULES}.forbid": [["a"]]}, "at least 2"),
    ({f"{RULES}.forbid": [["a", "z"]]}, "unknown mode"),
    ({f"{GOAL}.stay": "Q"}, "unknown zone"),
    ({f"{GOAL}.stay": ""}, "at least 1"),
    ({f"{GOAL}.reach": "S", f"{GOAL}.stay": DROP}, "neither"),
    ({f"{GOAL}.reach": "S", f"{GOAL}.visit": []}, "neither"),
    (NO_TARGET | {f"{GOAL}.within": DROP}, "empty"),
    (NO_TARGET | {f"{GOAL}.safe": "S"}, "within needs"),
    ({f"{GOAL}.visit": []}, "every needs"),
    *(({f"{GOAL}.{key}": "-1e-9"}, "negative") for key in ("within", "every")),
    ({f"{GOAL}.within": "inf"}, "pattern"),
    ({"initial": []}, "at least 1"),
    ({"initial": ["s", "s"]}, "twice"),
    ({"initial": ["t"]}, "unknown stage"),
    (TWO_STAGES | {"initial": ["s", "t"]}, "frames"),
    (TWO_STAGES | {"initial": DROP}, "frames"),
    ({"stages.0.frame": "g"}, "unknown frame"),
    ({"stages.0.frame": ""}, "at least 1"),
    ({"frames.unused": {"matrix": [["1", "0"], ["0", "0"]], "error": ["0", "0"]}}, "singular"),
    *(({"frames.f.matrix": m}, "dimension") for m in ([["1", "0"]], [["1", "0"], ["1"]])),
    ({"frames.f.error": ["0"]}, "dimension"),
    ({"frames.f.error.1": "-1"}, "negative"),
    ({"frames.f.error.1": "inf"}, "pattern"),
    *(
        ({f"frames.f.{k}": "2"}, "periodic")
        for k in ("matrix.0.0", "matrix.0.1", "matrix.1.0", "error.0")
    ),
    ({f"{CELL}.parts": DROP}, "or else parts"),
    ({f"{CELL}.tube": [[[PAIR, PAIR]]]}, "or else parts"),
    ({f"{CELL}.parts": DROP, f"{CELL}.post": [PAIR, PAIR]}, "or else parts"),
    (ONE_PART, "unbounded"),
    (ONE_PART | {f"{CELL}.box": [PAIR, PAIR], "problem.sensor_error.y": "inf"}, "unbounded"),
    *(({f"{CELL}.parts.0.{k}": [PAIR]}, "dimension") for k in ("from", "post", "tube.0.0")),
    *(({f"{CELL}.parts.0.{k}": DROP}, "required") for k in ("from", "post", "tube")),
    ({f"{CELL}.parts.0.start": [PAIR, PAIR]}, "Extra"),
    ({f"{CELL}.parts.0.from.1": list(ANY)}, "pattern"),
    ({f"{CELL}.pattern": ["a", "a"]}, "wrong length"),
    ({f"{CELL}.parts.0": edited({})["stages"][0]["cells"][0]}, "Part"),
]


@pytest.mark.parametrize(("changes", "cause"), BREACHES, ids=range(len(BREACHES)))
def test_breach(changes, cause):
    report = judge(edited(changes))
    assert report.verdict == "MALFORMED"
    assert cause in report.failures[0].detail


@pytest.mark.parametrize(
    "changes",
    [
        {},
        TWO_STAGES | {f"{GOAL}.reach": "X", f"{GOAL}.within": DROP} | NO_TARGET,
        TWO_STAGES | {f"{GOAL}.reach": "X"} | NO_TARGET,
        {"problem.sensor_error.x": "1"},
        {RULES: {}, "problem.units": {}, "problem.periodic": {}, "problem.time_unit": ""},
        {RULES: {"hold": [], "forbid": []}, f"{CELL}.parts": [], f"{GOAL}.every": "0"},
        {"problem.modes.a": {"u": "1"}, "problem.definitions.h": "u", "problem.units.u": "V"},
        {"problem.definitions.from": "1", "problem.parameters.pattern": PAIR},
        {"producer": edited({})["stages"][0]["cells"][0]},
        {"producer": edited({})["stages"][0]["cells"][0]["parts"][0]},
        NO_TARGET | {f"{GOAL}.within": DROP, f"{GOAL}.avoid": ["X"]},
        ONE_PART | {f"{CELL}.box": [PAIR, PAIR]},
    ],
)
def test_well_formed(changes):
    assert judge_exactly(edited(changes)).verdict != "MALFORMED"


OLD = {"initial": ["R"], "frames": {}, "problem.time_unit": "", "problem.units": {}}
OLD |= {"problem.periodic": {}, RULES: {}, f"{GOAL}.stay": "S", "problem.sensor_error.x": "inf"}
OLD |= {f"{GOAL}.within": "1", f"{GOAL}.every": "1", "stages.0.frame": "f", f"{CELL}.parts": []}


@pytest.mark.parametrize("key", OLD)
def test_format_1_refuses_what_is_new(key):
    assert "needs format 2" in judge(edited({key: OLD[key]}, sample())).failures[0].detail


@pytest.mark.parametrize(("limit", "size"), [("CELLS", 2), ("FRAME_BITS", 4)])
def test_limits_on_size(monkeypatch, limit, size):
    document = edited({})
    document["stages"][0]["cells"][0]["parts"] *= 2
    for allowed, verdict in [(size, "VERIFIED"), (size - 1, "MALFORMED")]:
        monkeypatch.setattr(limits, limit, allowed)
        assert judge_exactly(document).verdict == verdict


@pytest.mark.parametrize(
    ("note", "encoding", "verdict"),
    [
        ("1" * 10_000, "utf-8", "VERIFIED"),
        (r'"\ud83d\uDE00 \\ud800 😀"', "utf-32", "VERIFIED"),
        *(
            (f'"{text}"', "utf-8", "MALFORMED")
            for text in (r"\ud800", r"\\\uDC00", r"\ude00\ud83d")
        ),
        *(('"\ud800"', encoding, "MALFORMED") for encoding in ("utf-8", "utf-16", "utf-32")),
    ],
    ids=range(8),
)
def test_text_and_numbers_under_producer(note, encoding, verdict):
    text = json.dumps(sample()).replace('"producer": {}', f'"producer": {{"note": {note}}}')
    assert checker.check(text.encode(encoding, "surrogatepass")).verdict == verdict
