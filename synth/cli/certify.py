"""`switchcert certify`."""

import itertools
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from certify.errors import ProblemError
from synth.cli.options import DEFAULT_METHOD, Jobs, Method, Scheduler
from synth.io.terminal import say, status_line, warn

if TYPE_CHECKING:
    from certify.model.problem import Problem
    from synth.result import Certification
    from synth.rules.findings import NotProvedError

_MAX_SHOWN = 200
_OPTIONS = ("margin", "effort", "time_limit")


def run(
    problem: Annotated[
        str, typer.Argument(metavar="PROBLEM", help="A problem file, or a bundled example's name.")
    ],
    rules: Annotated[
        Path,
        typer.Argument(metavar="RULES", help="A TOML law, a CSV table, or an earlier certificate."),
    ],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="CERT", help="The certificate to write.")
    ],
    margin: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="Widen a parameter, a disturbance, a constant or a state's sensor error as far "
            "as is proved. CERT then has that range.",
        ),
    ] = None,
    time_limit: Annotated[
        float | None,
        typer.Option(
            metavar="SECONDS",
            help="When to give up. The proof is refined until then. By default it ends at the "
            "size that --effort sets, and --margin has 300 s more.",
        ),
    ] = None,
    effort: Annotated[
        int,
        typer.Option(metavar="N", help="Multiplies the size at which a proof is given up."),
    ] = 1,
    counterexample: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="For a run that breaks the objective. By default NAME.counterexample.toml, "
            "beside CERT.",
        ),
    ] = None,
    plot: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="For its picture (.png, .svg, .pdf). By default a .png beside it."
        ),
    ] = None,
    method: Method = DEFAULT_METHOD,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Prove a controller that already exists, or show a run in which it fails."""
    from synth.certification import certify
    from synth.cli.counterexample import Destination
    from synth.examples import open_problem
    from synth.io.files import require_writable, write_atomically
    from synth.rules.findings import NotProvedError

    plant = open_problem(problem)
    if plant.objective is None:
        raise ProblemError("there is nothing to prove without it", key="objective", file=problem)
    # An earlier certificate may be renewed in place; a table or a problem would be lost.
    require_writable(output, Path(problem), *([] if rules.suffix == ".json" else [rules]))
    destination = Destination(problem, rules, output, counterexample, plot)
    warn(*(f"notice: {notice}" for notice in plant.notices))
    try:
        with status_line() as show, _warnings_as_notices():
            result = certify(
                plant,
                rules,
                margin=margin,
                effort=effort,
                time_limit=time_limit,
                method=method,
                jobs=jobs,
                scheduler=scheduler,
                status=show,
            )
    except ProblemError as error:
        if error.key in _OPTIONS and not error.file:
            error.key = f"--{error.key.replace('_', '-')}"
        raise
    except NotProvedError as failure:
        _tell_failure(failure, problem, rules)
        if failure.counterexample:
            warn(*destination.write(plant, failure.counterexample))
        raise typer.Exit(1) from None
    write_atomically(output, result.data)
    tell = say if output.is_file() else warn  # keep a pipe clean
    tell(f"VERIFIED: {_size(plant, result)}; wrote {output}", *_margin(result, problem))


@contextmanager
def _warnings_as_notices() -> Iterator[None]:
    count = itertools.count(1)

    def show(message: Warning | str, *_: object) -> None:
        if (number := next(count)) <= _MAX_SHOWN:
            warn(f"notice: {message}")
        elif number == _MAX_SHOWN + 1:
            warn("  and more notices")

    with warnings.catch_warnings():
        warnings.simplefilter("always", UserWarning)
        warnings.showwarning = show  # type: ignore[assignment]
        yield


def _tell_failure(failure: "NotProvedError", problem: str, rules: Path) -> None:
    if failure.counterexample and failure.counterexample.is_certain:
        warn(f"not proved: a run of the rules in {rules} breaks the objective of {problem}")
    else:
        warn(f"not proved: the rules in {rules} may not meet the objective of {problem}")
    lines = []
    for subject, findings in itertools.groupby(failure.findings, lambda finding: finding.subject):
        lines += [f"  {subject}", *(f"    {finding.cause}" for finding in findings)]
    warn(*lines[:_MAX_SHOWN])
    if len(lines) > _MAX_SHOWN:
        warn(f"  and {len(lines) - _MAX_SHOWN} more lines")
    warn(*failure.advice)


def _size(plant: "Problem", result: "Certification") -> str:
    count, parts = result._given_rules, result.parts
    noun = "part" if plant.goes_beyond_format_1 or parts != result.cells else "cell"
    return f"{count} rule{'s' * (count != 1)}, proved in {parts} {noun}{'s' * (parts != 1)}"


def _margin(result: "Certification", problem: str) -> list[str]:
    from synth.margins.wording import describe_margin, entry_for

    if not result.margin:
        return []
    lines = describe_margin(result.margin)
    if result.margin.proved != result.margin.stated:
        lines.append(
            f"The certificate is about the wider problem, with {entry_for(result.margin)}."
        )
        lines.append(f"It covers {problem}, but `check --problem` needs a file that says the same.")
    return lines
