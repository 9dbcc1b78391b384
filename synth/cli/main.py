"""The `switchcert` command, and the one place where errors become messages and exit codes."""

import functools
import gc
import importlib
import io
import os
import sys
from collections.abc import Callable

import typer

from certify.errors import ProblemError
from synth.cli import faults
from synth.io.terminal import warn

COMMANDS = ("synth", "check", "certify", "enclose", "report", "simulate", "export", "examples")
"""Each is the function `run` of the module of that name in this package."""

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)


def _print_version(wanted: bool) -> None:
    if wanted:
        from synth.version import VERSION

        print(f"switchcert {VERSION}")
        raise typer.Exit


@app.callback()
def _options(
    version: bool = typer.Option(
        False, "--version", callback=_print_version, is_eager=True, help="Print the version."
    ),
) -> None:
    """Find switching controllers, with certificates that an independent checker proves again."""


def _command(name: str) -> Callable[..., None]:
    run = importlib.import_module(f"synth.cli.{name}").run

    @functools.wraps(run)
    def guarded(**options: object) -> None:
        try:
            run(**options)
        except EOFError as error:  # typer would take it for Ctrl-D at a prompt, and exit with 1
            raise RuntimeError(repr(error)) from error

    return guarded


for _name in COMMANDS:
    app.command(_name)(_command(_name))


def _prepare_streams() -> None:
    """The exit code must not depend on whether, or in which encoding, anyone listens."""
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, "w"))  # noqa: SIM115
        if isinstance(stream := getattr(sys, name), io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def main() -> None:
    # The matrices here are small: BLAS threads cost more to start than they save.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Loading the libraries makes many objects and little garbage, as does reading a certificate.
    gc.set_threshold(100_000, 20, 20)
    _prepare_streams()
    try:
        app(prog_name="switchcert")
    except (ProblemError, ImportError) as error:  # the checker refuses an old python-flint
        warn(f"error: {error}")
        sys.exit(2)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        warn(f"error: {place}{error.strerror or error}")
        sys.exit(2)
    except Exception as error:
        faults.report_fault(error)
        sys.exit(faults.EXIT_CODE)
    finally:
        gc.freeze()  # or else the interpreter's exit walks them all once more
