"""Options that several commands share."""

from typing import Annotated

import typer

from certify.flow.tableau import DEFAULT_METHOD, METHODS
from certify.reader.suggest import did_you_mean, quote
from synth.parallel.workers import MAX_JOBS

__all__ = ["DEFAULT_METHOD", "Jobs", "Method", "Scheduler"]


def _known_method(name: str) -> str:
    if name.lower() not in METHODS:
        raise typer.BadParameter(f"unknown method {quote(name)}{did_you_mean(name, METHODS)}")
    return name.lower()


Jobs = Annotated[
    int | None,
    typer.Option(
        "--jobs",
        "-j",
        metavar="N",
        min=1,
        max=MAX_JOBS,
        show_default=False,
        help="Worker processes. By default one, and all cores once that pays.",
    ),
]
Scheduler = Annotated[
    str | None,
    typer.Option(
        "--scheduler",
        metavar="ADDRESS",
        show_default=False,
        help="Run the tasks on this Dask scheduler's workers, which you then trust.",
    ),
]
Method = Annotated[
    str,
    typer.Option(
        "--method",
        metavar="NAME",
        callback=_known_method,
        help=f"The Runge-Kutta method of the proofs: {', '.join(METHODS)}.",
    ),
]
