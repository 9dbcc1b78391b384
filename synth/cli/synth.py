"""`switchcert synth`: a problem in, a verified certificate out."""

import hashlib
import warnings
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from certify.errors import ProblemError
from synth.cli.options import DEFAULT_METHOD, Jobs, Method, Scheduler
from synth.io.files import require_writable
from synth.io.terminal import say, status_line, warn

if TYPE_CHECKING:
    from synth.result import Synthesis


class Search(StrEnum):
    guided = "guided"
    pruned = "pruned"
    exhaustive = "exhaustive"


def run(
    problem: Annotated[
        str, typer.Argument(metavar="PROBLEM", help="A problem file, or a bundled example's name.")
    ],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="CERT", help="By default NAME.cert.json, here."),
    ] = None,
    search: Annotated[
        Search, typer.Option(help="Guess in floats, or search on validated sets as the paper does.")
    ] = Search.guided,
    max_length: Annotated[
        int | None, typer.Option(metavar="K", help="The longest pattern. Overrides the file.")
    ] = None,
    max_depth: Annotated[
        int | None,
        typer.Option(metavar="D", help="How often each axis may be halved. Overrides the file."),
    ] = None,
    maximal: Annotated[
        bool, typer.Option("--maximal", help="Certify the largest winnable part of the start zone.")
    ] = False,
    time_limit: Annotated[
        float, typer.Option(metavar="SECONDS", help="When to give up the search.")
    ] = 60,
    method: Method = DEFAULT_METHOD,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    plot: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="On failure, draw the uncontrolled box (.svg, .png, .pdf)."
        ),
    ] = None,
) -> None:
    """Find a controller, and write its certificate once the checker has verified it."""
    from synth.examples import open_problem

    loaded = open_problem(problem)
    warn(*(f"notice: {notice}" for notice in loaded.notices))
    output = output or Path(f"{Path(problem).stem}.cert.json")
    require_writable(output, Path(problem))
    if plot:
        from synth.report.canvas import image_format

        image_format(plot)
        require_writable(plot, Path(problem))

    from synth.failure import NotFoundError
    from synth.gate import budget_notices
    from synth.synthesis import synthesize

    is_file = output.is_file() or not output.exists()
    checkpoint = output.with_name(f"{output.name}.progress") if is_file else None
    try:
        with status_line() as status, warnings.catch_warnings():
            warnings.showwarning = lambda message, *_: warn(f"notice: {message}")
            result = synthesize(
                loaded,
                search=search.value,
                max_length=max_length,
                max_depth=max_depth,
                maximal=maximal,
                method=method,
                time_limit=time_limit,
                jobs=jobs,
                scheduler=scheduler,
                checkpoint=checkpoint,
                status=status,
            )
    except ProblemError as error:
        if error.key and error.key.startswith("objective"):
            error.file = problem
        elif error.key:
            error.key = f"--{error.key.replace('_', '-')}"
        raise
    except NotFoundError as failure:
        warn(*failure.lines)
        if plot and failure.box:
            from synth.report.failure import draw_failure

            draw_failure(loaded, failure.controlled, [failure.box], plot)
            warn(f"Drew the failure in {plot}.")
        raise typer.Exit(1) from None
    result.save(output)
    if checkpoint:
        checkpoint.unlink(missing_ok=True)
    warn(*(f"notice: {notice}" for notice in budget_notices(result.data)))
    tell = say if is_file else warn  # the certificate may be going down the same pipe
    size = f"{_count(result.cells, 'cell')} in {_count(result.stages, 'stage')}"
    if loaded.goes_beyond_format_1 or result.parts != result.cells:
        rules = f"{_count(result.cells, 'rule')} in {_count(result.stages, 'stage')}"
        size = f"{rules}, proved in {_count(result.parts, 'part')}"
    wrote = f"Wrote {output}, SHA-256 {hashlib.sha256(result.data).hexdigest()}"
    tell(f"VERIFIED: {loaded.name}, {size}", *(_shares(result) if maximal else ()), wrote)


def _shares(result: "Synthesis") -> list[str]:
    """What `--maximal` has won, and what it has not."""
    from synth.synthesis import percent

    won = f"Won {percent(result.share)} of the start zone; the certificate starts from that set."
    if result.share == 1:
        return [won]
    lost = max(0.0, 1 - float(result.share) - result.undecided)
    rest = (
        f"Of the start zone, about {100 * result.undecided:.1f} % is left undecided, and "
        f"{100 * lost:.1f} % looks lost. These are estimates in floats."
    )
    idle = "Nothing is won beyond the target itself: no state outside it is controlled."
    return [won, rest] if result.cells else [won, idle, rest]


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"
