import json
import subprocess
import sys
from pathlib import Path

import pytest

import checker
from checker.__main__ import main as checker_main
from synth.cli.main import main
from synth.examples import example_names, example_path, open_problem
from synth.gate import verify
from synth.parallel.workers import open_workers
from synth.rules.recertify import recertify
from synth.rules.table_reader import read_table
from tests.support.cluster import dask_cluster
from tests.support.problems import is_well_formed, thermostat

CONFORMANCE = Path(__file__).parents[2] / "conformance"
TRUE = CONFORMANCE / "valid" / "thermostat.json"
FORGED = TRUE.read_text().replace('"0.445907"', '"0.5"')  # a post that is too small
PROBLEM = """
states = ["x"]
period = "1/10"
disturbances.d = [-0.01, 0.010]
dynamics.x = "u-x+d"
modes = { on.u = 1, off.u = 0 }
zones = { R = [0.4, 0.6], S = [0.2, 0.8] }
objective = { visit = "R", safe = "S" }
"""
TABLE = "x_min,x_max,pattern\n0.4,0.5,on\n0.5,0.6,off\n"


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Runs a command in a folder with plant.toml and rules.csv. Gives (code, out, err)."""
    monkeypatch.chdir(tmp_path)
    Path("plant.toml").write_text(PROBLEM)
    Path("rules.csv").write_text(TABLE)

    def cli(*arguments, entry=main):
        monkeypatch.setattr(sys, "argv", ["switchcert", *map(str, arguments)])
        try:
            code = entry()
        except SystemExit as stop:
            code = stop.code
        return code, *capsys.readouterr()

    return cli


def as_toml(value):
    if not isinstance(value, dict):
        return json.dumps(value)
    given = {key: item for key, item in value.items() if item is not None}
    pairs = [f"{json.dumps(key)} = {as_toml(item)}" for key, item in given.items()]
    return f"{{ {', '.join(pairs)} }}"


def change_plant(old, new):
    Path("plant.toml").write_text(PROBLEM.replace(old, new))


@pytest.mark.parametrize("flags", [(), ("--json",)])
@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("valid/thermostat", 0),
        ("forged/avoid--touches", 1),
        ("malformed/truncated", 2),
        ("none", 2),
    ],
)
def test_check_is_the_checker(cli, name, code, flags):
    path = CONFORMANCE / f"{name}.json"
    ours = cli("check", path, *flags)
    assert ours == cli(path, *flags, entry=checker_main)
    assert ours[0] == code


def test_check_imports_no_numpy():
    command = [
        sys.executable,
        "-X",
        "importtime",
        "-m",
        "synth",
        "check",
        TRUE,
        "--problem",
        "boost",
    ]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 1
    assert "flint" in done.stderr
    assert not any(heavy in done.stderr for heavy in ("numpy", "distributed", "matplotlib"))


def test_check_against_the_same_problem(cli):
    code, out, _ = cli("check", TRUE, "--problem", "plant.toml")
    assert (code, out.splitlines()[-1]) == (0, "VERIFIED")
    assert (
        json.loads(cli("check", TRUE, "--problem", "plant.toml", "--json")[1])["differences"] == []
    )


def test_check_against_another_problem_never_says_verified(cli):
    change_plant("0.010", "0.02")
    code, out, err = cli("check", TRUE, "--problem", "plant.toml")
    assert (code, out.splitlines()[-1]) == (1, "REJECTED")
    assert "disturbances.d: the certificate has [-0.01, 0.01], the problem has [-0.01, 0.02]" in out
    assert "VERIFIED" not in out + err
    assert "Proved" not in out
    code, out, _ = cli("check", TRUE, "--problem", "plant.toml", "--json")
    answer = json.loads(out)
    assert (code, answer["verdict"], len(answer["differences"])) == (1, "REJECTED", 1)


@pytest.mark.parametrize("name", ["rotor", "leaning-box"])
def test_check_compares_a_certificate_of_format_2_even_with_frames(cli, name):
    path = CONFORMANCE.with_name("conformance-2") / "valid" / f"{name}.json"
    stated = json.loads(path.read_text())["problem"]
    lines = [f"{key} = {as_toml(value)}" for key, value in stated.items()]
    Path("plant.toml").write_text("\n".join(lines))
    code, out, _ = cli("check", path, "--problem", "plant.toml")
    assert (code, out.splitlines()[-1]) == (0, "VERIFIED")
    Path("plant.toml").write_text("\n".join([*lines, "switching.delay = 1"]))
    code, out, _ = cli("check", path, "--problem", "plant.toml")
    assert (code, out.splitlines()[-1]) == (1, "REJECTED")
    assert "switching.delay: the certificate has none, the problem has 1" in out


def test_the_right_problem_does_not_save_a_false_certificate(cli):
    Path("forged.json").write_text(FORGED)
    code, out, _ = cli("check", "forged.json", "--problem", "plant.toml", "--json")
    assert (code, json.loads(out)["failures"][0]["claim"]) == (1, "enclosure")


@pytest.mark.parametrize("certificate", ["missing.json", "rules.csv", "."])
def test_check_against_a_problem_with_no_certificate(cli, certificate):
    code, out, _ = cli("check", certificate, "--problem", "plant.toml", "--json")
    assert (code, json.loads(out)["verdict"]) == (2, "MALFORMED")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("check", TRUE, "--problem", "plnat.toml"), "did you mean 'plant.toml'?"),
        (("check", TRUE, "--problem", "bost"), "did you mean 'boost'?"),
        (("check", TRUE, "--problem", "."), "a folder"),
        (("check", TRUE, "--jobs", "0"), "--jobs"),
        (("check", TRUE, "--scheduler", ""), "needs an address"),
        (("certify", "plant.toml", "missing.csv", "-o", "out.json"), "missing.csv"),
        (("certify", "plant.toml", "plant.toml", "-o", "out.json"), "this is a problem, not a law"),
        (("certify", "boost", TRUE, "-o", "out.json"), "the rules read the states x"),
        (("certify", "plant.toml", "rules.csv", "-o", "rules.csv"), "would overwrite"),
        (("certify", "plant.toml", "rules.csv", "-o", "plant.toml"), "would overwrite"),
        (("certify", "plant.toml", "rules.csv", "-o", "no/out.json"), "folder does not exist"),
        (("certify", "plant.toml", "rules.csv", "-o", "out.json", "--method", "rk"), "'rk4'"),
        (("examples", "bost"), "did you mean 'boost'?"),
        (("examples", "-o", "out.json"), "needs the name"),
        (("examples", "boost", "-o", "plant.toml"), "exists and differs"),
    ],
)
def test_bad_input_is_exit_2_and_loses_nothing(cli, arguments, words):
    code, out, err = cli(*arguments)
    assert (code, out) == (2, "")
    assert words in err
    assert {p.name: p.read_text() for p in Path().iterdir()} == {
        "plant.toml": PROBLEM,
        "rules.csv": TABLE,
    }


def test_certify_a_table_then_its_certificate_then_its_export(cli):
    assert cli("certify", "plant.toml", "rules.csv", "-o", "out.json")[0] == 0
    first = Path("out.json").read_bytes()
    assert cli("check", "out.json", "--problem", "plant.toml")[0] == 0
    assert cli("export", "out.json", "--to", "csv", "-o", "again.csv")[0] == 0
    for rules, jobs in ("out.json", 1), ("again.csv", 2):
        assert cli("certify", "plant.toml", rules, "-o", "out.json", "--jobs", jobs)[0] == 0
        assert Path("out.json").read_bytes() == first


def test_an_earlier_certificate_is_only_a_source_of_rules(cli):
    Path("forged.json").write_text(FORGED)
    assert checker.check_file("forged.json").verdict == "REJECTED"
    assert cli("certify", "plant.toml", "forged.json", "-o", "out.json")[0] == 0
    assert checker.check_file("out.json").verdict == "VERIFIED"


def test_certify_names_the_failing_rule_and_keeps_the_older_file(cli):
    change_plant("u-x+d", "2*u-x+d")
    Path("out.json").write_text("older")
    Path("rules.csv").write_text("stage,x,pattern\n\x1b[2J,0.4..0.5,on\n,0.5..0.6,off\n")
    code, out, err = cli("certify", "plant.toml", "rules.csv", "-o", "out.json")
    assert (code, out, Path("out.json").read_text()) == (1, "", "older")
    assert "line 2 (x in [0.4, 0.5]; pattern on)" in err
    assert "line 3" not in err
    assert "\x1b" not in err


def test_certify_needs_an_objective(cli):
    change_plant("objective", "# objective")
    code, _, err = cli("certify", "plant.toml", "rules.csv", "-o", "out.json")
    assert (code, "plant.toml: objective" in err) == (2, True)


def test_the_same_bytes_from_a_cluster_that_loses_a_worker(cli, tmp_path):
    edges = [400 + n for n in range(201)]
    rows = [f"0.{n},0.{n + 1},{'on' if n < 500 else 'off'}" for n in edges[:-1]]
    problem = thermostat()
    rules = read_table("\n".join(["x_min,x_max,pattern", *rows]), problem)
    with dask_cluster(tmp_path, 2) as dask:

        def kill_midway(text):
            if text == "proving box 20 of 200":
                dask.workers[0].kill()

        with open_workers(None, dask.address) as workers:
            result = recertify(problem, rules, workers=workers, progress=kill_midway)
            data = verify(result.certificate, workers)
        assert dask.workers[0].wait(10) < 0
        assert cli("check", TRUE, "--scheduler", dask.address) == cli("check", TRUE)
    assert data == verify(recertify(problem, rules).certificate)


def test_examples_are_listed_each_with_a_summary(cli):
    code, out, _ = cli("examples")
    listed = dict(line.split(maxsplit=1) for line in out.splitlines())
    assert (code, list(listed)) == (0, example_names())
    assert listed["boost"] == "Boost DC-DC converter, in per-unit values."


def test_an_example_is_copied_out(cli):
    original = example_path("boost").read_text(encoding="utf-8")
    assert cli("examples", "boost")[:2] == (0, "wrote boost.toml\n")
    assert Path("boost.toml").read_text(encoding="utf-8") == original
    assert cli("examples", "boost", "-o", "-")[1] == original


def test_a_file_wins_over_an_example_but_a_folder_does_not(cli):
    Path("boost").write_text(PROBLEM)
    Path("vehicle").mkdir()
    assert (open_problem("boost").states, open_problem("vehicle").name) == (("x",), "vehicle")


@pytest.mark.parametrize("name", example_names())
def test_every_example_reads_cleanly(name):
    problem = open_problem(name)
    assert (problem.name, problem.notices) == (name, ())
    assert is_well_formed(problem)
