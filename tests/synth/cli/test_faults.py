import statistics
import sys
from pathlib import Path

import pytest

from synth import examples, synthesis
from synth.cli import verified
from synth.cli.faults import TRACEBACK_VARIABLE
from synth.cli.main import main
from synth.parallel.workers import open_workers

CERTIFICATE = str(Path(__file__).parents[2] / "conformance" / "valid" / "thermostat.json")


@pytest.fixture
def switchcert(monkeypatch, capsys, tmp_path):
    """The exit code and stderr of a command that must write and print nothing else."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv(TRACEBACK_VARIABLE, raising=False)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["switchcert", *arguments])
        with pytest.raises(SystemExit) as stop:
            main()
        printed = capsys.readouterr()
        assert (printed.out, list(tmp_path.iterdir())) == ("", [])
        return stop.value.code, printed.err

    return run


def raising(error):
    def fail(*_, **__):
        raise error

    return fail


@pytest.mark.parametrize(
    "arguments",
    [
        ["synth", "boost"],
        ["check", CERTIFICATE, "--problem", "boost"],
        ["certify", "boost", CERTIFICATE, "-o", "out.json"],
        ["enclose", "boost", "1", "--box", "[[0, 1], [0, 1]]"],
        ["report", CERTIFICATE],
        ["simulate", CERTIFICATE, "--from", "0.5"],
        ["export", CERTIFICATE, "--to", "c"],
    ],
    ids=lambda arguments: arguments[0],
)
def test_an_internal_error_has_its_own_exit_code(switchcert, monkeypatch, arguments):
    monkeypatch.setattr(examples, "open_problem", raising(KeyError("x")))
    monkeypatch.setattr(verified, "status_line", raising(KeyError("x")))
    code, printed = switchcert(*arguments)
    first, second, third = printed.splitlines()
    assert (code, first) == (3, "internal error: KeyError: 'x'")
    assert "a fault of switchcert" in second and "Nothing was written" in second
    assert f"{TRACEBACK_VARIABLE}=1" in third


@pytest.mark.parametrize(
    ("error", "summary"),
    [
        (MemoryError(), "out of memory"),
        (AssertionError(), "AssertionError"),
        (EOFError(), "RuntimeError: EOFError()"),
        (ValueError("\x1b" + "x" * 10_000), "ValueError: \\x1b" + "x" * 199 + "..."),
    ],
)
def test_the_message_is_short_and_plain(switchcert, monkeypatch, error, summary):
    monkeypatch.setattr(synthesis, "synthesize", raising(error))
    code, printed = switchcert("synth", "boost")
    assert (code, printed.splitlines()[0]) == (3, f"internal error: {summary}")


def test_the_traceback_of_a_worker_is_shown_on_request(switchcert, monkeypatch):
    def crash_in_a_worker(*_, **__):
        with open_workers(2) as workers:
            list(workers.map(statistics.mean, [[]]))

    monkeypatch.setattr(synthesis, "synthesize", crash_in_a_worker)
    monkeypatch.setenv(TRACEBACK_VARIABLE, "1")
    code, printed = switchcert("synth", "boost")
    assert code == 3
    assert "Traceback" in printed and "In a worker" in printed and "statistics.py" in printed
    assert "internal error: StatisticsError" in printed


def test_an_interrupt_is_no_internal_error(switchcert, monkeypatch):
    monkeypatch.setattr(synthesis, "synthesize", raising(KeyboardInterrupt()))
    code, printed = switchcert("synth", "boost")
    assert (code, printed.strip()) == (130, "")
