"""`switchcert report`."""

from pathlib import Path
from typing import Annotated

import typer

from synth.cli.options import Jobs
from synth.cli.verified import Budget, CertificatePath, keep_apart, load_verified
from synth.io.terminal import say, status_line


def run(
    certificate: CertificatePath,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="The HTML file to write.")
    ] = Path("report.html"),
    budget: Budget = 1,
    jobs: Jobs = None,
) -> None:
    """Write one self-contained HTML page for a safety review."""
    keep_apart(certificate, output)
    controller, verdict = load_verified(certificate, budget, jobs)

    from synth.io.files import write_atomically
    from synth.report.page import write_report

    # The reviewer gets the file, not the folder that it is in here.
    name = "./" * certificate.name.startswith("-") + certificate.name
    with status_line() as show:
        show("drawing")
        page = write_report(controller, verdict, [name, *["--budget", str(budget)] * (budget > 1)])
    write_atomically(output, page)
    say(f"wrote {output}")
