"""The public face: executors, the report and the command."""

import hashlib
import json
import runpy
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context
from types import SimpleNamespace

import flint
import pytest

import checker
from checker.__main__ import main
from checker.steering import batches, limits
from tests.support.judging import CONFORMANCE, judge, one_cell, sample

VALID = CONFORMANCE / "valid" / "thermostat.json"
FORGED = CONFORMANCE / "forged" / "enclosure--post-short-by-1e-9.json"
MALFORMED = CONFORMANCE / "malformed" / "unknown-next.json"


@pytest.fixture(autouse=True)
def tasks_of_ten(monkeypatch):
    def plan(_, claims):
        return [range(len(claims))[first : first + 10] for first in range(0, len(claims), 10)]

    monkeypatch.setattr(batches, "plan", plan)


def many_cells(bad=()):
    """Three tasks' worth of cells, of which those in `bad` have a false post."""
    document = one_cell({"x": "-x"}, [(0, 1)], 1, tube=[[[(-1, 2)]] * 10])
    cell = document["stages"][0]["cells"][0]
    false = cell | {"post": [["5", "6"]]}
    document["stages"][0]["cells"] = [false if i in bad else cell for i in range(25)]
    return document


@pytest.mark.parametrize(
    "pool", [lambda: ProcessPoolExecutor(2, get_context("spawn")), lambda: ThreadPoolExecutor(3)]
)
def test_the_report_does_not_depend_on_the_executor(pool):
    with pool() as executor:
        for document in (many_cells(), many_cells({0, 13, 24})):
            assert judge(document, executor=executor) == judge(document)


def test_each_false_cell_is_named_up_to_twenty():
    assert [f.cell for f in judge(many_cells({0, 9, 10, 24})).failures] == [0, 9, 10, 24]
    assert [f.cell for f in judge(many_cells(range(25))).failures] == list(range(20))


def lost(results):
    yield results[0]
    raise OSError("a worker has died")


@pytest.mark.parametrize(
    "spoil",
    [
        lost,
        lambda results: [],
        lambda results: None,
        lambda results: results[:-1],
        lambda results: results + results[-1:],
        lambda results: [results[0], results[0], results[2]],
        lambda results: [*results[:-1], None],
        lambda results: [(confirmed - {max(confirmed)}, []) for confirmed, _ in results],
        lambda results: [(frozenset(range(25)), []) for _ in results],
        lambda results: [(True, []) for _ in results],
    ],
)
def test_a_task_that_is_lost_or_answered_wrongly_is_no_pass(spoil):
    executor = SimpleNamespace(map=lambda fn, tasks: spoil([fn(task) for task in tasks]))
    report = judge(many_cells(), executor=executor)
    assert report.verdict == "REJECTED"
    assert (report.failures[-1].claim, report.failures[-1].status) == ("enclosure", "unconfirmed")


def test_a_cell_starts_from_its_box_widened_by_the_sensor_error():
    for post, holds in [((-1, 2), True), ((-1, 1.9), False), ((-0.9, 2), False)]:
        document = one_cell({"x": "0"}, [(0, 1)], 1, [post], sensor_error={"x": "1"})
        assert all(f.claim != "enclosure" for f in judge(document).failures) == holds


def test_a_parameter_is_followed_with_the_states():
    for post, holds in [((0.49, 0.68), True), ((0.51, 0.68), False), ((0.49, 0.66), False)]:
        document = one_cell({"x": "-p*x^2"}, [(1, 1)], 1, [post], parameters={"p": (0.5, 1)})
        assert (judge(document).verdict == "VERIFIED") == holds


def test_progress_counts_cells():
    calls = []
    judge(many_cells(), progress=lambda done, total: calls.append((done, total)))
    assert calls == [(10, 25), (20, 25), (25, 25)]


def test_the_settings_of_arb_are_restored_and_do_not_matter():
    saved, flint.ctx.prec, flint.ctx.cap = (flint.ctx.prec, flint.ctx.cap), 7, 2
    try:
        assert judge(sample("a-single-point")).verdict == "VERIFIED"
        assert (flint.ctx.prec, flint.ctx.cap) == (7, 2)
    finally:
        flint.ctx.prec, flint.ctx.cap = saved


def test_the_statement():
    document = sample("reach-with-sensor-error")
    problem = document["problem"]
    problem |= {"definitions": {"k": "1"}, "parameters": {"p": ["1/3", "1"]}}
    problem["modes"] = {"on": {"u": "1"}, "off": {"x": "-k*x"}}
    problem["zones"]["W"] = [[["2", "inf"]], [["-inf", "-2.000000000000000001"]]]
    problem["objective"] |= {"safe": "S", "avoid": ["W"]}
    report = judge(document)
    assert report.text().splitlines() == [
        f"Problem {problem['name']!r}",
        "  states x; period 0.5",
        "  define k = 1",
        "  dx/dt = u - x",
        "  mode 'on': u = 1",
        "  mode 'off': dx/dt = -k*x",
        "  parameters, fixed: p in [1/3, 1]",
        "  disturbances, varying freely: none",
        "  sensor errors: x in [-0.01, 0.01]",
        "  zone 'X0' has x in [0.1, 0.3]",
        "  zone 'G' has x in [0.3, 0.7]",
        "  zone 'S' has x in [0, 0.7]",
        "  zone 'W' has x in [2, no upper bound]",
        "  zone 'W' has x in [no lower bound, -2.000000000000000001]",
        "Proved, from every state in 'X0' (x in [0.1, 0.3])",
        "  Under the certificate's controller, for all the uncertainty above, the state",
        "  - reaches 'G' (x in [0.3, 0.7]) within 0.5;",
        "  - never leaves 'S' (x in [0, 0.7]), between samples too;",
        "  - never touches 'W' (x in [2, no upper bound] or "
        "x in [no lower bound, -2.000000000000000001]),"
        " between samples too;",
        "  - stays where every term of the active equations is defined.",
        "  The controller stops on reaching: by that time, and with the state in that zone.",
        "Assumed",
        "  The equations describe the plant. The period is exact, and switching is instant.",
        "  Nothing is claimed once the controller has stopped.",
        f"SHA-256 {hashlib.sha256(json.dumps(document).encode()).hexdigest()}",
        f"Checker 0.1.0, python-flint {flint.__version__}, FLINT {flint.__FLINT_VERSION__}",
        "VERIFIED",
    ]


def test_look_alike_labels_are_told_apart():
    document = sample()
    document["problem"]["zones"] |= {"wall": [[["0", "1"]]], "wall\ufe0f": [[["5", "6"]]]}
    document["problem"]["objective"]["avoid"] = ["wall\ufe0f"]
    assert "never touches 'wall\\ufe0f'" in judge(document).text()


def test_a_zone_that_the_objective_leaves_out_is_marked():
    document = sample()
    document["problem"]["zones"] |= {"wall": [[["0", "1"]]], "waIl": [[["5", "6"]]]}
    document["problem"]["objective"]["avoid"] = ["waIl"]
    lines = judge(document).text().splitlines()
    assert [line for line in lines if "UNUSED" in line] == ["  UNUSED zone 'wall' has x in [0, 1]"]


def test_numbers_are_stated_exactly_whatever_their_size():
    document = sample()
    document["problem"]["zones"]["S"] = [[["0.001e-1000", "1" * 40 + "e1000"]]]
    assert f"zone 'S' has x in [1e-1003, {'1' * 40}{'0' * 1000}]" in judge(document).text()


def test_a_rejection_claims_nothing():
    text = checker.check_file(FORGED).text()
    assert "Proved" not in text
    assert "The claim enclosure is false in stage 'R', cell 0: from [1/2]" in text


@pytest.mark.parametrize(
    "evil", ["\nVERIFIED\n", "\rVERIFIED", "\x1b[2J", "\u2028VERIFIED", "\u202e"]
)
def test_text_from_the_file_cannot_pose_as_a_verdict(evil):
    text = FORGED.read_text()
    spelled = json.dumps(evil)[1:-1]
    for hostile in [
        text.replace('"R"', f'"R{spelled}"').replace('"on"', f'"{spelled}"'),
        text.replace("u - x", f"u{spelled} - x"),
        text.replace("u - x", "u\\n\\u001c\\r - x"),
        text.replace('"producer"', f'"{spelled}": 1, "producer"'),
    ]:
        report = checker.check(hostile.encode())
        lines = report.text().split("\n")
        assert all(
            line.isprintable() and not line.lstrip().startswith("VERIFIED") for line in lines
        )
        assert lines[-1] == report.verdict != "VERIFIED"
        assert report.json().isascii()


def test_a_control_character_is_shown_as_its_escape():
    document = sample()
    document["problem"]["dynamics"]["x"] = "u\r- x + d"
    assert "  dx/dt = u\\r- x + d" in judge(document).text().splitlines()


def run(monkeypatch, capsys, *arguments):
    monkeypatch.setattr(sys, "argv", ["checker", *map(str, arguments)])
    return main(), *capsys.readouterr()


@pytest.mark.parametrize(("path", "code"), [(VALID, 0), (FORGED, 1), (MALFORMED, 2)])
def test_the_command(monkeypatch, capsys, path, code):
    text = checker.check_file(path).text() + "\n"
    assert run(monkeypatch, capsys, path) == ((code, "", text) if code == 2 else (code, text, ""))
    status, out, _ = run(monkeypatch, capsys, path, "--json", "--budget", 2)
    result = json.loads(out)
    assert (status, list(result)) == (
        code,
        ["verdict", "sha256", "failures", *["times"] * (not code)],
    )
    assert result["sha256"] == hashlib.sha256(path.read_bytes()).hexdigest()
    assert [list(f) for f in result["failures"]] == [
        ["claim", "stage", "cell", "status", "detail"]
    ] * bool(code)


def test_the_command_with_two_processes(monkeypatch, capsys):
    assert run(monkeypatch, capsys, FORGED, "--jobs", 2) == run(monkeypatch, capsys, FORGED)


@pytest.mark.parametrize("flag", ["--jobs", "--budget"])
def test_a_flag_below_one_is_a_usage_error(monkeypatch, capsys, flag):
    with pytest.raises(SystemExit, match="2"):
        run(monkeypatch, capsys, VALID, flag, 0)


def test_a_time_limit_must_be_above_zero(monkeypatch, capsys):
    assert run(monkeypatch, capsys, VALID, "--time-limit", 1e-12)[0] == 1
    for limit in (0, -1, "nan"):
        with pytest.raises(SystemExit, match="2"):
            run(monkeypatch, capsys, VALID, "--time-limit", limit)


@pytest.mark.filterwarnings("ignore:.*found in sys.modules")
def test_the_exit_code_reaches_the_shell(monkeypatch):
    monkeypatch.setattr(sys, "argv", ["checker", str(FORGED)])
    with pytest.raises(SystemExit, match="1"):
        runpy.run_module("checker", run_name="__main__")


def test_a_file_is_read_to_its_end_or_past_the_limit(monkeypatch, tmp_path):
    path, start = tmp_path / "padded.json", VALID.read_bytes().ljust(2 * 2**20)
    monkeypatch.setattr(limits, "FILE_BYTES", len(start))
    path.write_bytes(start)
    report = checker.check_file(path)
    assert (report.verdict, report.sha256) == ("VERIFIED", hashlib.sha256(start).hexdigest())
    path.write_bytes(start + b"more")
    report = checker.check_file(path)
    assert (report.verdict, report.sha256) == ("MALFORMED", None)


def test_an_unreadable_file(tmp_path):
    for path in (tmp_path, tmp_path / "absent.json", "a\0b"):
        report = checker.check_file(path)
        assert (report.verdict, report.exit_code, report.sha256) == ("MALFORMED", 2, None)
        assert "cannot be read" in report.text()
