"""Options that several commands share."""

from typing import Annotated

import typer

from synth.parallel.workers import MAX_JOBS

DEFAULT_METHOD = "rk4"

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
    str, typer.Option("--method", metavar="NAME", help="The Runge-Kutta method of the proofs.")
]
