"""What the statement says of each part of format 2, the times in JSON, and the time limit."""

import gc
import json
from dataclasses import replace
from itertools import count

import pytest

import checker
from checker.statement import spell
from checker.steering import display, session
from checker.steering.display import show_box
from tests.support.judging import one_cell, sample
from tests.support.numbers import exact, number
from tests.support.spaces import CONFORMANCE_2, judge_exactly, sample_2

SAID = {
    "stay-on-the-deadline": [
        "  - stays in 'R' (x in [0.35, 0.65]) from time 0.6 on, between samples too;",
        "  The controller never stops.",
    ],
    "visits-on-time": [
        "Proved, from every state in 'A' (x in [0.1, 0.3]) or in 'B' (x in [0.7, 0.9])",
        "  - is in 'B' (x in [0.7, 0.9]) again and again, for ever: "
        "first within 1.5, and then with gaps of at most 3;",
    ],
    "rotor": [
        "  a is an angle: one turn is from -pi to pi, and readings lie there",
        "  An angle in a zone counts with all its shifts by whole turns.",
    ],
    "round-obstacle": ["  - never touches 'O' (g in [0, 0.9]), between samples too;"],
    "unmeasured-state": ["  z is not measured: its reading may be anything."],
    "leaning-box-with-errors": [
        "  In frame 'modal' the controller computes its matrix times the reading "
        "to within 0.001, 0.001."
    ],
    "dry-friction": [
        "  - reaches 'T' (every state) within 1;",
        "  sign(0) is any value in [-1, 1], so a solution may stick or slide (Filippov).",
    ],
    "hold-across-stages": [
        "  Each run in mode 'on' lasts at least 3 periods (1.5), unless a stop ends it."
    ],
    "forbidden-pairs-avoided": ["  Mode 'on' is never followed directly by 'off'."],
    "delay": ["  No mode depends on a reading until 1 period (0.5) after it."],
}


@pytest.mark.parametrize("name", SAID)
def test_what_is_said(name):
    lines = judge_exactly(sample_2(name)).text().splitlines()
    assert [line for line in SAID[name] if line not in lines] == []


def test_what_is_not_used_is_not_said():
    text = judge_exactly(sample_2("sign-as-a-name")).text()
    words = ["Filippov", "angle", "measured", "frame", "delay", "WARNING", "stopped", "stays in"]
    assert [word for word in words if word in text] == []


def test_frames_in_a_row_that_have_the_same_errors_share_a_line():
    document = sample_2("leaning-box-with-errors")
    modal = document["frames"]["modal"]
    document["frames"] |= {"same": modal, "other": modal | {"error": ["0", "0.001"]}}
    lines = [line for line in judge_exactly(document).text().splitlines() if "In frame" in line]
    assert [line.split(" the controller")[0] for line in lines] == [
        "  In frame 'modal' or 'same'",
        "  In frame 'other'",
    ]
    assert lines[1].endswith("within 0, 0.001.")


def test_a_stop_after_a_delay():
    document = sample_2("dry-friction")
    assert "dates from its reading" not in judge_exactly(document).text()
    document["problem"]["switching"] = {"delay": "1"}
    assert "dates from its reading" in judge_exactly(document).text()


def test_outputs_are_said_to_be_wrapped_only_if_there_are_outputs_and_angles():
    said = "An output is taken at the angle wrapped into its range."
    document = sample_2("rotor")
    assert said not in judge_exactly(document).text()
    document["problem"] |= {"definitions": {"g": "a"}, "outputs": ["g"]}
    for (sides,) in document["problem"]["zones"].values():
        sides.append(["-inf", "inf"])
    assert said in judge_exactly(document).text()
    assert said not in judge_exactly(sample_2("round-obstacle")).text()


def test_an_end_without_a_bound_cannot_pass_for_a_definition():
    document = sample()
    document["problem"]["definitions"] = {"inf": "0.8"}
    document["problem"]["zones"]["S"] = [[["0.2", "inf"]]]
    lines = judge_exactly(document).text().splitlines()
    assert [line for line in lines if "inf" in line] == ["  define inf = 0.8"]
    assert "  zone 'S' has x in [0.2, no upper bound]" in lines


@pytest.mark.parametrize("key", ["name", "time_unit", "dynamics"])
def test_no_text_can_be_padded_until_it_wraps(key):
    document, padded = sample_2("delay"), "u" + " " * 5 + "- x"
    document["problem"][key] = {"x": padded} if key == "dynamics" else padded
    text = judge_exactly(document).text()
    assert r"u   \x20\x20- x" in text
    assert " " * 4 not in text


POSING = ["0) or (x", "000", "e3", "E-3", "x10", "/1000", "-1", "s, or more"]


@pytest.mark.parametrize(
    ("unit", "shown"),
    [(unit, unit) for unit in ("m/s^2", "eV", "%")] + [(unit, repr(unit)) for unit in POSING],
)
def test_a_unit_is_quoted_if_it_could_pose_as_a_number_or_a_phrase(unit, shown):
    document = sample_2("stay-on-the-deadline")
    document["problem"] |= {"time_unit": "s", "units": {"x": unit}}
    assert f"(x in [0.35, 0.65] {shown}) from time 0.6 s on" in judge_exactly(document).text()


def test_only_a_verified_file_has_times():
    report = judge_exactly(sample())
    times = {"first": {"R": "0"}, "every": {"R": "0.1"}}
    assert report.times == json.loads(report.json())["times"] == times
    overruled = replace(report, verdict="REJECTED")
    assert (overruled.times, "times" in json.loads(overruled.json())) == ({}, False)
    assert "Proved" not in overruled.text()


def test_numbers_as_text():
    assert show_box(exact(("-inf", "1/3"), ("-2.5", "inf"))) == "[-inf, 0.333333333] × [-2.5, inf]"
    texts = ["1/3", "0.25", "1e-9"]
    assert [spell(number(text)) for text in texts] == texts


@pytest.mark.parametrize("name", ["hold-across-stages", "round-obstacle", "visits-on-time"])
def test_wherever_the_time_runs_out_the_file_is_unconfirmed(monkeypatch, name):
    def run(allowed):
        def check():
            if next(polls) >= allowed:
                raise session.OutOfTimeError("the time limit was reached")

        polls = count()
        monkeypatch.setattr(session, "check_time", check)
        return checker.check_file(CONFORMANCE_2 / "valid" / f"{name}.json"), next(polls)

    report, polls = run(10**9)
    assert (report.verdict, polls > 40) == ("VERIFIED", True)
    for allowed in range(0, polls, polls // 25):
        report, _ = run(allowed)
        assert report.verdict == "REJECTED"
        assert {(f.status, "time limit" in f.detail) for f in report.failures} == {
            ("unconfirmed", True)
        }


def test_a_time_limit():
    path = CONFORMANCE_2 / "valid" / "delay.json"
    assert [checker.check_file(path, time_limit=t).exit_code for t in (0, 10**6)] == [1, 0]


@pytest.mark.parametrize("data", [b"", json.dumps(sample()).encode()], ids=["bad", "good"])
def test_the_collector_is_left_as_it_was(data):
    before = gc.get_threshold()
    checker.check(data)
    assert gc.get_threshold() == before


def test_a_mode_without_entries_of_its_own():
    assert "  mode 'm': as above" in judge_exactly(one_cell({"x": "0"}, [(0, 1)], 1)).text()


@pytest.mark.parametrize("offered", ["1_0", "\n10", "9.99", "e", ""])
def test_a_spelling_from_steering_must_be_plain_and_equal(monkeypatch, offered):
    monkeypatch.setattr(display, "short_decimal", lambda _: offered)
    assert spell(number(10)) == "10"


def test_a_spelling_from_steering_cannot_print_as_other_text(monkeypatch):
    class TwoFaced(str):
        def __str__(self):
            return self

        def __format__(self, _):
            return "99"

    monkeypatch.setattr(display, "short_decimal", lambda _: TwoFaced("10"))
    with pytest.raises(TypeError):
        spell(number(10))
