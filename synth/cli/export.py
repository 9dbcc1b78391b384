"""`switchcert export`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from certify.errors import ProblemError
from synth.cli.options import Jobs
from synth.cli.verified import Budget, CertificatePath, keep_apart, load_verified
from synth.io.terminal import say, warn


class Target(StrEnum):
    C = "c"
    CSV = "csv"


def run(
    certificate: CertificatePath,
    to: Annotated[
        Target, typer.Option("--to", case_sensitive=False, help="C99 source, or a table of rules.")
    ],
    output: Annotated[
        Path,
        typer.Option(
            "--output", "-o", metavar="DIR", help="The folder to write into; for csv, or a file."
        ),
    ] = Path("."),
    name: Annotated[
        str | None,
        typer.Option(
            "--name",
            metavar="PREFIX",
            show_default=False,
            help="What file names and C names start with. By default the problem's name.",
        ),
    ] = None,
    budget: Budget = 1,
    jobs: Jobs = None,
) -> None:
    """Write the controller as C, or its rules as CSV."""
    from synth.export.c_text import check_prefix, prefix_for
    from synth.io.files import write_atomically

    if name is not None:
        check_prefix(name)
    controller, answer = load_verified(certificate, budget, jobs)
    prefix = name or prefix_for(controller.certificate.problem.name)
    if to is Target.C:
        from synth.export.c_code import c_files, stages_without_doubles

        try:
            texts = c_files(controller, prefix, answer.times)
        except ProblemError as error:
            raise ProblemError(error.cause, key=error.key, file=str(certificate)) from None
        files = {output / file: data for file, data in texts.items()}
        if narrow := next(stages_without_doubles(controller.certificate), None):
            warn(
                f"warning: a box of the region of stage {narrow!r} is so thin that it holds no "
                "double, so the C controller can never enter it"
            )
    else:
        from synth.rules.table import write_table

        is_folder = output.is_dir() if output.exists() else not output.suffix
        path = output / f"{prefix}_rules.csv" if is_folder else output
        files = {path: write_table(controller.certificate)}
    keep_apart(certificate, *files)
    for path, data in files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(path, data)
    if all(path.is_file() for path in files):  # keep a pipe clean
        say(*(f"wrote {path}" for path in files))
