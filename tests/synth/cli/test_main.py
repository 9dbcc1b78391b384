import subprocess
import sys

import pytest

import checker
from synth.cli.main import COMMANDS, main

MAIN = "from synth.cli.main import main; main()"


@pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX shell")
@pytest.mark.parametrize("closed", [">&-", "2>&-"])
def test_a_closed_stream_changes_no_exit_code(tmp_path, closed):
    def run(*arguments):
        command = ["sh", "-c", f'"$@" {closed}', "sh", sys.executable, "-c", MAIN, *arguments]
        return subprocess.run(command, cwd=tmp_path, capture_output=True).returncode

    assert run("synth", "boost", "-o", "out.json", "--jobs", "2") == 0
    assert checker.check_file(tmp_path / "out.json").verdict == "VERIFIED"
    assert run("check", "out.json") == 0
    assert run("simulate", "out.json", "--from", "2,1.2", "--periods", "3") == 0
    assert run("check", "missing.json") == 2


@pytest.fixture
def switchcert(monkeypatch, capsys):
    """The exit code and all that is printed. Any other exception is a traceback for the user."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["switchcert", *arguments])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, "".join(capsys.readouterr())

    return run


@pytest.mark.parametrize("command", [name for name in COMMANDS if name != "examples"])
def test_a_missing_argument_is_a_usage_error(switchcert, command):
    code, printed = switchcert(command)
    assert code == 2
    assert "Missing argument" in printed


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("", "Usage"),
        ("prove", "No such command"),
        ("check a --fast", "No such option"),
        ("check a b", "unexpected extra argument"),
        ("check a --jobs", "requires an argument"),
        ("check a --jobs 0", "Invalid value"),
        ("export a --to rust", "Invalid value"),
        ("enclose boost 1", "Missing option"),
    ],
)
def test_other_bad_usage_names_its_cause(switchcert, line, cause):
    code, printed = switchcert(*line.split())
    assert code == 2
    assert cause in printed


@pytest.mark.parametrize("line", ["--help", *(f"{command} --help" for command in COMMANDS)])
def test_help_is_printed(switchcert, line):
    code, printed = switchcert(*line.split())
    assert code == 0
    assert "Usage" in printed
