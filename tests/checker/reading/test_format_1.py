"""One rejected input for each rule of the format, and for each limit."""

import json
import re
import resource
import subprocess
import sys
from pathlib import Path

import pytest

import checker
from checker.steering import limits
from tests.support import editing
from tests.support.editing import DROP
from tests.support.judging import judge, one_cell, sample

CELL = "stages.0.cells.1"
PAIR = ["0", "1"]


def edited(changes, name="thermostat"):
    return editing.edited(sample(name), changes, separator=".")


def many(count, value):
    return {f"n{i}": value for i in range(count)}


BREACHES = [
    ({"format": "switchcert/3"}, "format"),
    ({"producer": "me"}, "producer"),
    ({"problem.name": 1}, "name"),
    ({"problem.states": []}, "at least 1"),
    ({"problem.states": ["x", "x"]}, "'x' has two meanings"),
    ({"problem.period": "0"}, "period"),
    ({"problem.period": "-1"}, "period"),
    ({"problem.period": 1}, "period"),
    ({"problem.period": "inf"}, "period"),
    ({"problem.definitions.x": "1"}, "two meanings"),
    ({"problem.definitions.u": "1"}, "two meanings"),
    ({"problem.parameters.d": PAIR}, "two meanings"),
    ({"problem.parameters.u": PAIR}, "two meanings"),
    ({"problem.parameters.p": ["0", "inf"]}, "parameters"),
    ({"problem.disturbances.d": ["1", "0"]}, "low end"),
    ({"problem.definitions.pi": "3"}, "cannot be a name"),
    ({"problem.definitions.max": "3"}, "cannot be a name"),
    ({"problem.definitions.a b": "3"}, "cannot be a name"),
    ({"problem.definitions.unused": "1 +"}, "unexpected"),
    ({"problem.definitions.unused": "y"}, "unknown name 'y'"),
    ({"problem.definitions.unused": "unused"}, "cycle"),
    ({"problem.definitions.a": "a", "problem.modes": {}, "problem.dynamics": {}}, "cycle"),
    ({"problem.definitions.a": "u", "problem.modes.off.u": "a"}, "cycle"),
    ({"problem.modes.off.u": "y"}, "unknown name 'y'"),
    ({"problem.modes.off.u": 0}, "string"),
    ({"problem.modes.off": {}}, "no value for 'u'"),
    ({"problem.modes.off.X": "0"}, "'X' is neither"),
    ({"problem.modes.": {"u": "1"}}, "at least 1"),
    ({"problem.dynamics": {}, "problem.modes.on.x": "u"}, "no derivative for 'x'"),
    ({"problem.dynamics.y": "0"}, "unknown state 'y'"),
    ({"problem.sensor_error.y": "0"}, "unknown state 'y'"),
    ({"problem.sensor_error.x": "-1e-9"}, "negative"),
    ({"problem.zones.T": []}, "at least 1"),
    ({"problem.zones.": [[PAIR]]}, "at least 1"),
    ({"problem.zones.T": [[PAIR], [PAIR, PAIR]]}, "dimension"),
    ({"problem.zones.T": [[["inf", "inf"]]]}, "wrong end"),
    ({"problem.zones.T": [[["-inf", "-inf"]]]}, "wrong end"),
    ({"problem.zones.T": [[["-inf", "+inf"]]]}, "pattern"),
    ({"problem.objective.start": []}, "at least 1"),
    ({"problem.objective.start": "R"}, "list"),
    ({"problem.objective.reach": "R"}, "exactly one"),
    ({"problem.objective.visit": []}, "exactly one"),
    ({"problem.objective.visit": [], "problem.objective.reach": "Q"}, "unknown zone"),
    *(
        ({f"problem.objective.{k}": ["R", "Q"]}, "unknown zone")
        for k in ("start", "visit", "avoid")
    ),
    ({"problem.objective.safe": "Q"}, "unknown zone"),
    ({"stages": sample()["stages"] * 2}, "'R' is given twice"),
    ({"stages.0.name": ""}, "at least 1"),
    ({"stages.0.region": []}, "at least 1"),
    ({"stages.0.region": [[PAIR], [["0", "inf"]]]}, "unbounded"),
    ({"stages.0.region": [[["-inf", "0"]]]}, "unbounded"),
    ({"stages.0.region": [[PAIR, PAIR]]}, "dimension"),
    *(({f"{CELL}.{k}": [PAIR, PAIR]}, "dimension") for k in ("box", "post", "tube.0.0")),
    *(({f"{CELL}.{k}": [["0", "inf"]]}, "pattern") for k in ("post", "tube.0.0")),
    ({f"{CELL}.box": [["0", "inf"]]}, "unbounded"),
    *(({f"{CELL}.{k}": []}, "at least 1") for k in ("box", "pattern", "next", "tube", "tube.0")),
    ({f"{CELL}.pattern": ["on", "on"]}, "wrong length"),
    ({f"{CELL}.tube": [[[PAIR]]] * 2}, "wrong length"),
    ({f"{CELL}.pattern": ["idle"]}, "unknown mode"),
    ({f"{CELL}.next": ["R", "Q"]}, "unknown stage"),
    ({f"{CELL}.post.0": ["0"]}, "at least 2"),
    ({f"{CELL}.post.0": ["0", "1", "2"]}, "at most 2"),
    *(
        ({f"{CELL}.post.0.0": text}, "pattern")
        for text in (".5", "0.", "+0", " 0", "0\n", "1/0", "1/01", "1/-2", "0_0", "٠", "nan", "")
    ),
    ({f"{CELL}.post.0.0": "0." + "0" * 999}, "1000 characters"),
    ({f"{CELL}.post.0.0": "1e-1001"}, "exponent"),
    ({"problem.states": [*many(257, 0)]}, "at most 256"),
    ({"problem.parameters": many(257, PAIR)}, "at most 256"),
    ({"problem.disturbances": many(257, PAIR)}, "at most 256"),
    ({"problem.modes": many(10_001, {})}, "at most 10000"),
    ({"problem.objective.visit": ["R"] * 1001}, "at most 1000"),
    ({f"{CELL}.pattern": ["on"] * 100_001}, "at most 100000"),
    ({f"{CELL}.tube.0": [[PAIR]] * 10_001}, "at most 10000"),
    ({"problem.modes.on.u": "x^10001"}, "exponent is too large"),
    ({"problem.modes.on.u": "x^-10001"}, "exponent is too large"),
    ({"problem.modes.on.u": "2^10001"}, "exponent is too large in '2^10001'"),
    ({"problem.modes.on.x": "u/2^10001"}, "exponent is too large in 'u/2^10001'"),
    ({"problem.modes.on.u": "1/2 + 1e1000^31"}, "power is too long in '1/2 + 1e1000^31'"),
    ({"problem.modes.on.u": "1e1000^-31"}, "power is too long"),
    ({"problem.modes.on.u": "1e1000^30*1e1000"}, "constants are too long"),
    ({"problem.modes.on.u": "1" + " " * 10**6}, "a mode has too much"),
    (
        {"problem.definitions.a": "1" + " " * 10**4, "problem.modes": many(1000, {})},
        "modes have too much",
    ),
]


@pytest.mark.parametrize(("changes", "cause"), BREACHES, ids=range(len(BREACHES)))
def test_breach(changes, cause):
    report = judge(edited(changes))
    assert (report.verdict, report.exit_code) == ("MALFORMED", 2)
    assert cause in report.failures[0].detail


@pytest.mark.parametrize("route", ["", "problem.", "problem.objective.", "stages.0.", f"{CELL}."])
def test_every_key_is_required_and_no_other_is_allowed(route):
    table = sample()
    for key in route.split(".")[:-1]:
        table = table[int(key) if key.isdigit() else key]
    for changes in [*({route + key: DROP} for key in table), {route + "extra": None}]:
        assert judge(edited(changes)).verdict == "MALFORMED"


@pytest.mark.parametrize(
    "changes",
    [
        {"producer": {"any": [1.5, None, {"thing": True}]}, "problem.name": ""},
        {"problem.sensor_error.x": "0", "problem.period": "1/10"},
        {"problem.zones.S": [[["-inf", "inf"]]], "problem.zones.T": [[["1", "1"]]]},
        {"problem.definitions": {"a": "b", "b": "c", "c": "u"}, "problem.dynamics.x": "a - x + d"},
        {"problem.definitions.unused": "log(-1) + w", "problem.modes.on.w": "1/0"},
        {"problem.modes.off": {"x": "d - x"}},
        {"problem.parameters.p": ["1", "1"], "problem.modes.on.u": "p"},
        {"problem.dynamics": {}, "problem.modes": {"on": {"x": "1 - x"}, "off": {"x": "-x"}}},
    ],
)
def test_allowed(changes):
    assert judge(edited(changes)).verdict == "VERIFIED"


def test_the_region_of_a_final_stage_may_be_unbounded():
    assert judge(one_cell({"x": "0"}, [(0, 1)], 1)).verdict == "VERIFIED"


def test_a_division_by_zero_is_well_formed_but_not_defined():
    assert [f.claim for f in judge(one_cell({"x": "1/0"}, [(0, 1)], 1)).failures] == ["enclosure"]


def with_producer(text):
    return json.dumps(sample()).replace('"producer": {}', f'"producer": {text}').encode()


@pytest.mark.parametrize(
    "data",
    [
        *(b"", b"[]", b"null", b"\xff\xfe\xfd", b"[" * 10**5, with_producer("{}") + b"{}"),
        *map(with_producer, ['{"a": NaN}', '{"a": -Infinity}', '{"a": 1, "\\u0061": 1}']),
    ],
    ids=range(9),
)
def test_bad_json(data):
    assert checker.check(data).verdict == "MALFORMED"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows(encoding):
    text = json.dumps(sample(), indent=1).replace("\n", "\r\n")
    assert checker.check(text.encode(encoding)).verdict == "VERIFIED"


@pytest.mark.parametrize(
    ("limit", "size"),
    [
        ("CELLS", 2),
        ("FILE_BYTES", len(with_producer("{}"))),
        ("MODE_TEXT", len("u - x + d") + 1),
        ("ALL_TEXT", 2 * len("u - x + d") + 2),
        ("NODES", 2 * len(["x", "d", "u", "u - x", "u - x + d"])),
    ],
)
def test_limits_on_size(monkeypatch, limit, size):
    for allowed, verdict in [(size, "VERIFIED"), (size - 1, "MALFORMED")]:
        monkeypatch.setattr(limits, limit, allowed)
        assert checker.check(with_producer("{}")).verdict == verdict


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"```json\n{}\n```", "it is not JSON. Expecting value: line 1 column 1"),
        (b"[]", "the file is not a JSON object"),
        (edited({"problem.dynamics.x": "u \u2013 x"}), r"but found '\u2013'"),
        (edited({"problem.dynamics.x": "\u2212x + u"}), r"unexpected '\u2212x'"),
        (edited({"problem.definitions": {"a": "b", "b": "c", "c": "a"}}), "a uses b uses c uses a"),
    ],
)
def test_a_slip_of_the_hand_is_named(data, cause):
    report = checker.check(data) if isinstance(data, bytes) else judge(data)
    assert (report.verdict, cause in report.failures[0].detail) == ("MALFORMED", True)


def test_the_limits_are_the_published_ones():
    page = (Path(__file__).parents[3] / "docs" / "certificate-format.md").read_text()
    published = page.partition("| limit | value |")[2].partition("## Verdicts")[0]
    assert f"| file | {limits.FILE_BYTES / 2**20:.9g} MiB |" in published
    figures = {int(figure.replace(",", "")) for figure in re.findall(r"\d[\d,]*", published)}
    source = Path(limits.__file__).read_text().partition("still well formed")[0]
    names = {*re.findall(r"^([A-Z_]+) =", source, re.MULTILINE), "DERIVATIVES"} - {"FILE_BYTES"}
    assert figures == {getattr(limits, name) for name in names}


def test_constants_are_limited_over_all_modes_together():
    changes = {"problem.definitions.big": "1e1000^30" + "+1" * 150, "problem.dynamics.x": "big + u"}
    assert judge(edited(changes)).verdict == "REJECTED"
    changes["problem.modes"] = sample()["problem"]["modes"] | many(20, {"u": "1"})
    assert "constants are too long" in judge(edited(changes)).failures[0].detail


def chain(first, link):
    definitions = {"a0": first} | {f"a{i + 1}": link.format(f"a{i}") for i in range(300)}
    return one_cell({"x": "a300"}, [(2, 3)], 1, definitions=definitions)


def balanced(terms):
    half = len(terms) // 2
    return f"({balanced(terms[:half])} + {balanced(terms[half:])})" if half else terms[0]


KINKS = [f"abs(x - {i})" for i in range(300)]
NOISE = balanced([f"sin(d + {i})" for i in range(6000)])
HOSTILE = {
    "a tower of powers": (one_cell({"x": "9^9^9^9"}, [(0, 1)], 1), 2),
    "a tower of exponentials": (one_cell({"x": "exp(exp(exp(exp(9))))"}, [(0, 1)], 1), 1),
    "a vanishing exponential": (one_cell({"x": "exp(-1e900)"}, [(0, 1)], 1), 0),
    "a huge angle": (one_cell({"x": "sin(1e1000^30)"}, [(0, 1)], 1), 0),
    "a constant squared again and again": (chain("3", "{0}*{0}"), 2),
    "a text that doubles": (chain("x/2^301", "{0} + {0}"), 0),
    "a degree that doubles": (chain("x", "{0}*{0}"), 1),
    "a power that vanishes": (chain("1/x", "{0}*{0}"), 0),
    "a huge Hessian": (one_cell({"x": "*".join(KINKS)}, [(0, 1)], 1), 1),
    "very many terms": (one_cell({"x": NOISE}, [(0, 1)], 1, disturbances={"d": (0, 1)}), 0),
    "an endless file": (None, 2),
}


@pytest.mark.parametrize("name", HOSTILE)
def test_hostile_files_end_under_a_cap_on_memory_and_time(tmp_path, name):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
        resource.setrlimit(resource.RLIMIT_CPU, (30, 30))

    (document, code), path = HOSTILE[name], tmp_path / "hostile.json"
    with path.open("w") as file:
        json.dump(document, file)
        file.truncate(None if document else 2**32)
    command = [sys.executable, "-m", "checker", "--json", path]
    done = subprocess.run(command, preexec_fn=cap, capture_output=True)
    assert (done.returncode, done.stderr) == (code, b"")
