"""The command line, in this process or in one of its own."""

import contextlib
import io
import subprocess
import sys

import pytest

from synth.cli.main import main

COMMAND = [sys.executable, "-m", "synth"]


def switchcert(*arguments, cwd="."):
    """As `spawned`, but without the half second that a new interpreter takes."""
    words, out, err = ["switchcert", *map(str, arguments)], io.StringIO(), io.StringIO()
    with (
        pytest.MonkeyPatch.context() as patch,
        contextlib.chdir(cwd),
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
        pytest.raises(SystemExit) as stop,
    ):
        patch.setattr(sys, "argv", words)
        main()
    return subprocess.CompletedProcess(words, stop.value.code, out.getvalue(), err.getvalue())


def spawned(*arguments, **options):
    """The finished process, with what it printed. The options are those of `subprocess.run`."""
    return subprocess.run(
        [*COMMAND, *map(str, arguments)], capture_output=True, text=True, **options
    )
