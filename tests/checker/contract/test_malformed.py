"""Each rule on the form of a file: the edit that breaks it, and the nearest that does not."""

import json

import pytest

import checker
from tests.support.drafts import ALL, cell, draft, hop, part, report, spell, stage
from tests.support.editing import DROP, edited
from tests.support.judging import judge, sample

IDENTITY = [["1", "0"], ["0", "1"]]
SPARE = {"matrix": IDENTITY, "error": ["0", "0"]}
CELL = "stages/0/cells/0"


def rich():
    """A true certificate that uses every addition of format 2."""
    proof = part([(-1, 11), (-2, 2)], [[[(-2, 12), (-3, 3)]]], [(-1.1, 11.1), (-1, 1)])
    anywhere = [ALL, ALL, ALL]
    document = draft(
        {"a": "0", "x": "-x"},
        {"start": [[(1, 2), (0, 0.5), ALL]], "S": [[ALL, ALL, (-9, 9)]], "G": [anywhere]},
        {"visit": ["G"], "stay": "S", "within": 0, "every": 1},
        [stage("run", [[ALL, ALL]], [cell([ALL, ALL], ["run"], [proof])], "f")],
        initial=["run"],
        frames={"f": SPARE},
        definitions={"g": "k*x", "k": "2", "h": "x + p", "j": "sign(x)", "w": "d"},
        parameters={"p": (0, 1)},
        disturbances={"d": (0, 1)},
        periodic={"a": (0, 10)},
        outputs=["g"],
        switching={"hold": [{"modes": ["m"], "periods": 2}], "forbid": [], "delay": 1},
        time_unit="s",
        units={"x": "m"},
    )
    return spell(document)


BREACHES = [
    *((f"problem/{key}", None) for key in ("time_unit", "units", "periodic", "outputs")),
    *((f"problem/objective/{key}", None) for key in ("stay", "within", "every")),
    *((f"problem/switching/{key}", None) for key in ("hold", "forbid", "delay")),
    *((path, None) for path in ("problem/switching", "initial", "frames", "stages/0/frame")),
    (f"{CELL}/parts", None),
    ("format", "switchcert/1"),
    ("format", "switchcert/3"),
    ("problem/time_unit", 1),
    ("problem/units/x", 1),
    ("problem/units/undeclared", "m"),
    ("problem/sensor_error/a", "inf"),
    ("problem/sensor_error/x", "-inf"),
    ("problem/sensor_error/x", "Infinity"),
    ("problem/periodic/g", ["0", "1"]),
    ("problem/periodic/a", ["0"]),
    ("problem/periodic/a", [0, 10]),
    ("problem/periodic/a", ["10", "0"]),
    ("problem/periodic/a", ["pi", "pi"]),
    ("problem/periodic/a", ["pi", "4*atan(1)"]),
    ("problem/periodic/a", ["0", "inf"]),
    *(("problem/periodic/a", ["0", f"10 + {term}"]) for term in ("x", "p", "d", "sign(1)")),
    *(("problem/outputs", [name]) for name in ("x", "h", "j", "w", "p", "unknown")),
    *(("problem/definitions/g", text) for text in ("0*h", "0*j", "w - w", "j^0")),
    ("problem/outputs", []),
    ("problem/outputs", ["g", "g"]),
    ("problem/outputs", ["g", "k"]),
    ("problem/outputs", DROP),
    *(("problem/switching/delay", n) for n in ("0", "01", "1.0", "-1", "1e0", "1\n", "١", 1)),
    *(("problem/switching/hold/0/periods", n) for n in ("0", "+2", "2/1", " 2", 2, DROP)),
    *(("problem/switching/hold/0/modes", modes) for modes in ([], ["m", "m"], ["z"], "m")),
    *(("problem/switching/forbid", [pair]) for pair in (["m"], ["m"] * 3, ["m", "z"], "mm")),
    ("problem/switching/min_time", {}),
    ("problem/switching/hold/0/note", ""),
    ("problem/objective/stay", "unknown"),
    ("problem/objective/stay", ["S"]),
    ("problem/objective/within", "-1"),
    ("problem/objective/within", "inf"),
    ("problem/objective/every", "-1e-9"),
    ("problem/objective/every", 1),
    ("problem/objective/visit", []),
    ("problem/objective/reach", "G"),
    ("problem/objective/safe", DROP),
    *(("initial", names) for names in ([], ["run", "run"], ["unknown"], "run")),
    ("frames", DROP),
    ("frames/", SPARE),
    ("frames/spare", {"matrix": IDENTITY}),
    ("frames/spare", SPARE | {"note": ""}),
    *(("frames/spare", SPARE | {"error": e}) for e in (["0"], ["0", "-1"], ["0", "inf"])),
    ("frames/spare", SPARE | {"error": ["1e-9", "0"]}),
    ("frames/spare", SPARE | {"matrix": [["1", "0"]]}),
    ("frames/spare", SPARE | {"matrix": [["1", "0"], ["0", "0"]]}),
    ("frames/spare", SPARE | {"matrix": [["1", "1"], ["0", "1"]]}),
    ("frames/spare", SPARE | {"matrix": [["1", "0"], ["1", "1"]]}),
    ("frames/spare", SPARE | {"matrix": [["-1", "0"], ["0", "1"]]}),
    ("frames/spare", SPARE | {"matrix": [["1", "0"], ["0", "pi"]]}),
    (f"{CELL}/post", [["0", "1"]] * 2),
    (f"{CELL}/tube", [[[["0", "1"]] * 2]]),
    (f"{CELL}/parts", DROP),
    (f"{CELL}/parts/0/from", DROP),
    (f"{CELL}/parts/0/next", ["run"]),
    (f"{CELL}/parts/0/from/1/1", "inf"),
    (f"{CELL}/parts/0/from/1", ["1", "0"]),
    (f"{CELL}/parts/0/tube", []),
    (f"{CELL}/parts/0/tube", [[]]),
    (f"{CELL}/parts/0/tube/0/0/1/1", "inf"),
    (f"{CELL}/parts/0/post/1/0", "-inf"),
    (f"{CELL}/box/1", ["inf", "inf"]),
    (f"{CELL}/pattern", ["m", "m"]),
    *(("problem/dynamics/x", text) for text in ("ln(2)", "log10(2)", "log2(2)", "pow(x, 2)")),
    *(("problem/dynamics/x", text) for text in ("hypot(x, 1)", "clip(x, 0, 1)", "if(x > 0, 1, 2)")),
    *(("problem/dynamics/x", text) for text in ("sign(x, 1)", "sign()", "sign", "k(x)")),
    *(("problem/dynamics/x", f"-{control}x") for control in "\x1c\x1d\x1e\x1f\x00"),
    ("problem/name", "\ud800"),
    ("problem/units/x", "\udc00"),
    ("producer/note", ["\ud800"]),
    ("producer/\udfff", ""),
]
HARMLESS = [
    ("problem/units", {"a": "°", "g": "m", "p": "kg", "d": "N"}),
    ("problem/switching", {}),
    ("problem/switching/hold", []),
    ("problem/switching/hold/0/periods", "9" * 40),
    ("problem/switching/hold", [{"modes": ["m"], "periods": "3"}] * 2),
    ("problem/sensor_error/x", "inf"),
    ("problem/periodic/a", ["0", "5*k"]),
    ("problem/periodic/a", ["1/3", "3*pi"]),
    ("problem/periodic/a", ["sqrt(2)", "exp(2)"]),
    ("problem/outputs", ["k"]),
    ("problem/definitions/sign", "sign(x)"),
    ("problem/definitions/clip", "1"),
    ("frames/spare", SPARE | {"matrix": [["1", "0"], ["0", "-1e-900"]]}),
    ("frames/f/matrix/1/1", "-1"),
    ("initial", DROP),
    ("problem/name", "\U0001f600"),
    ("producer/count", 10**4000),
]


def label(value):
    return "drop" if value is DROP else ascii(value)[:40] if value != 10**4000 else "long"


@pytest.mark.parametrize(("path", "value"), BREACHES, ids=label)
def test_a_breach(path, value):
    assert judge(edited(rich(), {path: value})).verdict == "MALFORMED"


@pytest.mark.parametrize(("path", "value"), HARMLESS, ids=label)
def test_a_harmless_edit(path, value):
    assert judge(edited(rich(), {path: value})).failures == ()


@pytest.mark.parametrize(
    ("goal", "verdict"),
    [
        ({}, "MALFORMED"),
        ({"safe": "S"}, "VERIFIED"),
        ({"safe": "S", "within": "1"}, "MALFORMED"),
        ({"stay": "S", "within": "1"}, "VERIFIED"),
        ({"stay": "S", "every": "1"}, "MALFORMED"),
        ({"reach": "G", "every": "1"}, "MALFORMED"),
        ({"reach": "G", "stay": "S"}, "MALFORMED"),
        ({"reach": "G", "visit": ["G"]}, "MALFORMED"),
        ({"avoid": ["G"]}, "REJECTED"),
    ],
    ids=str,
)
def test_which_goals_combine(goal, verdict):
    nothing = {"start": ["start"], "visit": [], "reach": None, "safe": None, "avoid": []}
    assert judge(edited(rich(), {"problem/objective": nothing | goal})).verdict == verdict


def test_the_default_initial_stages_share_a_frame():
    document = rich()
    document["stages"].append(spell(stage("other", [[ALL, ALL]], [cell([ALL, ALL], ["run"], [])])))
    assert judge(document).verdict == "VERIFIED"
    assert judge(edited(document, {"initial": DROP})).verdict == "MALFORMED"


def test_two_labels_are_two_frames_even_if_equal():
    document = edited(rich(), {"frames/twin": SPARE, f"{CELL}/next": ["run", "other"]})
    document["stages"].append(document["stages"][0] | {"name": "other"})
    assert judge(document).verdict == "VERIFIED"
    assert judge(edited(document, {"stages/1/frame": "twin"})).verdict == "MALFORMED"


@pytest.mark.parametrize(
    "edits", [{"problem/sensor_error/x": "inf"}, {f"{CELL}/box/0/0": "-inf"}], ids=str
)
def test_a_cell_without_parts_is_proved_from_a_bounded_box(edits):
    assert judge(edited(sample(), {"format": "switchcert/2"} | edits)).verdict == "MALFORMED"


@pytest.mark.parametrize(
    "edits",
    [
        {"problem/time_unit": "s"},
        {"problem/units": {}},
        {"problem/periodic": {}},
        {"problem/switching": {}},
        {"problem/definitions/unused": "sign(x)"},
        {"problem/objective/stay": "S"},
        {"problem/objective/within": "9"},
        {"problem/objective/every": "9"},
        {"problem/objective/visit": []},
        {"initial": ["R"]},
        {"frames": {}},
    ],
    ids=str,
)
def test_format_1_has_no_additions(edits):
    document = edited(sample(), edits)
    assert judge(document).verdict == "MALFORMED"
    assert judge(document | {"format": "switchcert/2"}).verdict == "VERIFIED"


@pytest.mark.parametrize(
    ("note", "verdict"),
    [
        (b"9" * 20_000, "VERIFIED"),
        (b'"\xc3\xa9 \\ud83d\\ude00"', "VERIFIED"),
        (b'"\xff"', "MALFORMED"),
        (b'"\xc0\xaf"', "MALFORMED"),
        (b'"\xed\xa0\x80"', "MALFORMED"),
        (b'"\\ude00\\ud83d"', "MALFORMED"),
        (b"NaN", "MALFORMED"),
        (b'{"a": 1, "\\u0061": 2}', "MALFORMED"),
    ],
    ids=lambda value: ascii(value)[:24],
)
def test_the_bytes_of_a_note(note, verdict):
    data = json.dumps(edited(rich(), {"producer/note": "HERE"})).encode()
    assert checker.check(data.replace(b'"HERE"', note)).verdict == verdict


@pytest.mark.parametrize("high", ["1/0", "10 + 0*sqrt(-1)", "tan(pi/2)", "exp(exp(exp(100)))"])
def test_a_range_with_an_undefined_bound(high):
    document = hop({"a": "0"}, [(0, 1)], periodic={"a": ("0", high)})
    assert report(document).verdict == "MALFORMED"
