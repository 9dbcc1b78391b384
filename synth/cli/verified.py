"""What the commands that take a certificate as true do first."""

import gc
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

from certify.errors import ProblemError
from synth.io.terminal import status_line, warn

if TYPE_CHECKING:
    from synth.control.controller import Controller

CertificatePath = Annotated[
    Path, typer.Argument(metavar="CERT", help="The certificate. It is verified first.")
]
Budget = Annotated[
    int,
    typer.Option("--budget", metavar="N", min=1, help="Multiplies the checker's work per cell."),
]


class Answer(NamedTuple):
    """What the checker said, without its own copy of the certificate, which may be large."""

    verdict: str
    sha256: str | None
    printed: str
    times: dict[str, Any]

    def text(self) -> str:
        return self.printed


def load_verified(path: Path, budget: int, jobs: int | None) -> "tuple[Controller, Answer]":
    """The controller and the checker's answer; or else exit as `switchcert check` would."""
    import checker
    from synth.control.controller import Controller, read_file
    from synth.parallel.workers import open_workers

    data = read_file(path)
    with open_workers(jobs, None) as workers, status_line() as show:
        verdict = checker.check(
            data,
            budget=budget,
            executor=workers,
            progress=lambda done, total: show(f"checked {done} of {total} cells"),
        )
    if verdict.exit_code != 0:
        warn(*verdict.text().splitlines(), f"error: {path}: not verified, so nothing was written")
        raise typer.Exit(verdict.exit_code)
    answer = Answer(verdict.verdict, verdict.sha256, verdict.text(), verdict.times)
    del verdict
    gc.collect()
    try:
        return Controller.from_verified(data), answer
    except ProblemError as error:
        raise ProblemError(error.cause, key=error.key, file=str(path)) from None


def keep_apart(*paths: Path | None) -> None:
    """Refuse a command whose output would replace one of its inputs, or another output."""
    files = [path for path in paths if path and (path.is_file() or not path.exists())]
    for place, path in enumerate(files):
        if any(path.resolve() == other.resolve() for other in files[:place]):
            raise ProblemError("named twice, so writing it would lose data", file=str(path))
