"""`certify` when it fails, and `simulate` on plain rules."""

import shlex
import time
from pathlib import Path

import pytest

from synth.cli import counterexample
from synth.falsification import verdict
from synth.rules.findings import Doubt, NotProvedError
from synth.tuning import falsification as tuning
from tests.support.command import switchcert

PROBLEM = """
states = ["x"]
period = "1/10"
parameters.k = [1, "4/3"]
disturbances.d = [-0.01, 0.01]
sensor_error.x = 0.01
dynamics.x = "k*(u - x) + d"
modes = { on.u = 1, off.u = 0 }
zones = { R = [0.4, 0.6], S = [0.2, 0.8] }
objective = { start = "R", safe = "S" }
"""
RUN = """periods = 9
start.x = 0.5
parameters.k = 1
disturbances.d = [[0, 0.01], [2.5, 0]]
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("plant.toml").write_text(PROBLEM)
    Path("right.csv").write_text("x,pattern\n-inf..0.5,on\n0.5..inf,off\n")
    Path("my rules.csv").write_text("x,pattern\n-inf..0.85,on\n0.85..inf,off\n")
    Path("run.toml").write_text(RUN)
    for name in ("QUICK", "THOROUGH"):
        monkeypatch.setattr(tuning, name, tuning.QUICK._replace(periods=20, climbing=0))


def test_the_command_that_is_printed_replays_the_run_and_no_other_file_is_lost():
    Path("out.counterexample.toml").write_text("mine")
    Path("out.counterexample-2.toml").write_bytes(counterexample._MARK)  # of an earlier run
    done = switchcert("certify", "plant.toml", "my rules.csv", "-o", "out.cert.json")
    assert (done.returncode, done.stdout) == (1, "")
    assert "line 2 (x in [-inf, 0.85]; pattern on)" in done.stderr
    assert sorted(path.name for path in Path().glob("out*")) == [
        "out.counterexample-2.png",
        "out.counterexample-2.toml",
        "out.counterexample.toml",
    ]
    assert Path("out.counterexample.toml").read_text() == "mine"
    words = shlex.split(done.stderr.splitlines()[-1])[1:]
    replayed = switchcert(*words)
    breach = done.stderr.splitlines()[1].strip()
    assert replayed.returncode == 1
    assert breach.replace("safe:", "safe is BROKEN:") in replayed.stdout
    assert switchcert(*words[:2], "right.csv", *words[3:]).returncode == 0


def test_with_no_run_only_a_rule_that_runs_come_to_is_named(monkeypatch):
    def coarse(*_):
        near, far = ((0.45, 0.5),), ((0.75, 0.8),)
        raise NotProvedError(
            [Doubt("line 2", "a", "table", near), Doubt("line 3", "b", "table", far)]
        )

    monkeypatch.setattr(verdict, "_proved_in_time", coarse)
    done = switchcert("certify", "plant.toml", "right.csv", "-o", "out.json")
    assert (done.returncode, list(Path().glob("out*"))) == (1, [])
    assert "  line 2\n    a\n  states that no run is known to reach\n    b\n" in done.stderr
    assert all(words in done.stderr for words in ("too coarse", "--time-limit", "a parameter"))


def test_the_time_limit_ends_the_work():
    began = time.process_time()
    done = switchcert("certify", "plant.toml", "right.csv", "-o", "out.json", "--time-limit", 1e-9)
    assert (done.returncode, list(Path().glob("out*"))) == (1, [])
    assert "raise --time-limit" in done.stderr
    assert "before the time limit" in done.stderr
    assert time.process_time() - began < 5


def test_plain_rules_run_with_no_file():
    options = "--periods", 12, "--samples", 1
    right = switchcert("simulate", "plant.toml", "right.csv", *options, "-o", "run.csv")
    assert (right.returncode, "'S': never left" in right.stdout) == (0, True)
    assert len(Path("run.csv").read_text().splitlines()) == 14
    wrong = switchcert("simulate", "plant.toml", "my rules.csv", *options, "-o", "run.csv")
    assert (wrong.returncode, wrong.stdout.splitlines()[-1][:12]) == (1, "BROKEN: safe")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("k = 1", "k = 1.4", "line 3: parameters.k: 1.4 is outside the problem's bounds [1, 4/3]"),
        ("[2.5, 0]", "[0, 0]", "must begin with 0, and rise"),
        ("start.x", "start.y", "unknown state 'y'"),
        ("parameters.k = 1", "", "there is no value for k"),
        ("periods = 9", "", "periods: this key is missing"),
        ("periods = 9", "periods = 9\nrepeat = [3, 3]", "a whole number from 4"),
        ("periods = 9", "periods = 9\nsensor_error.x = -0.02", "bounds [-0.01, 0.01]"),
        ("periods = 9", "periods = 99999999", "at most 10,000,000 rows"),
    ],
)
def test_a_bad_file_of_a_run_is_refused(old, new, words):
    Path("run.toml").write_text(RUN.replace(old, new))
    done = switchcert("simulate", "plant.toml", "right.csv", "--replay", "run.toml")
    assert (done.returncode, words in done.stderr) == (2, True)


@pytest.mark.parametrize(
    ("command", "options", "words"),
    [
        ("simulate", "--replay run.toml --seed 1", "--seed: with --replay"),
        ("simulate", "--replay run.toml -o run.toml", "named twice"),
        ("certify", "-o out.json --counterexample right.csv", "would overwrite"),
        ("certify", "-o out.json --counterexample out.json", "named twice"),
        ("certify", "-o out.json --plot out.gif", "must end in"),
        ("certify", "-o out.json --time-limit 0", "--time-limit: expected a positive"),
        ("certify", "-o out.json --margin kk", "--margin: 'kk' is not"),
    ],
)
def test_bad_options_are_refused(command, options, words):
    done = switchcert(command, "plant.toml", "right.csv", *options.split())
    assert (done.returncode, words in done.stderr) == (2, True)
