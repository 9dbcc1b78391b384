"""`switchcert check`."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from synth.cli.options import Jobs, Scheduler
from synth.cli.verified import Budget
from synth.io.terminal import say, status_line, warn

if TYPE_CHECKING:
    from certify.model.problem import Problem
    from checker import Report

_MAX_FILE_BYTES = 256 * 2**20
_MAX_SHOWN = 40


def _positive(seconds: float | None) -> float | None:
    if seconds is not None and not seconds > 0:  # NaN is refused too
        raise typer.BadParameter(f"expected a positive number of seconds, not {seconds}")
    return seconds


def run(
    certificate: Annotated[
        Path, typer.Argument(metavar="CERT", help="The certificate.", readable=False)
    ],
    problem: Annotated[
        str | None,
        typer.Option(
            "--problem",
            metavar="FILE",
            show_default=False,
            help="Also require that the certificate is about this problem, or bundled example.",
        ),
    ] = None,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print the verdict as one JSON object.")
    ] = False,
    budget: Budget = 1,
    time_limit: Annotated[
        float | None,
        typer.Option(
            metavar="SECONDS",
            show_default=False,
            callback=_positive,
            help="When to stop, and reject the certificate as unconfirmed.",
        ),
    ] = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Prove a certificate again, with the independent checker."""
    import checker
    from synth.parallel.workers import open_workers

    wanted = None if problem is None else _open(problem)
    differences = None
    with open_workers(jobs, scheduler) as workers, status_line() as show:

        def count(done: int, total: int) -> None:
            show(f"checking cell {done} of {total}")

        if wanted is None:
            report = checker.check_file(
                certificate, budget=budget, executor=workers, progress=count, time_limit=time_limit
            )
        else:
            check = partial(
                checker.check,
                budget=budget,
                executor=workers,
                progress=count,
                time_limit=time_limit,
            )
            report, differences = _check_against(certificate, wanted, check)
    if as_json:
        _print_json(report, differences)
    else:
        _print_text(report, differences, str(problem))
    raise typer.Exit(report.exit_code)


def _open(name: str) -> "Problem":
    from synth.examples import open_problem

    problem = open_problem(name)
    warn(*(f"notice: {notice}" for notice in problem.notices))
    return problem


def _check_against(
    path: Path, wanted: "Problem", check: "Callable[[bytes], Report]"
) -> "tuple[Report, list[str] | None]":
    """The file is read once, so that what is compared is what was checked."""
    from dataclasses import replace

    import checker
    from certify.certificate.compare import differences
    from certify.certificate.document import read_problem
    from certify.errors import ProblemError
    from certify.reader.text import read_bytes

    try:
        data = read_bytes(path, _MAX_FILE_BYTES)
    except (OSError, ProblemError) as error:
        failure = checker.Failure(None, None, None, "false", f"cannot read {str(path)!r}: {error}")
        return checker.Report("MALFORMED", None, (failure,)), None
    report = check(data)
    if report.verdict == "MALFORMED":
        return report, None
    found = differences(read_problem(data), wanted)
    return replace(report, verdict="REJECTED") if found else report, found


def _print_json(report: "Report", differences: list[str] | None) -> None:
    import json

    extra = {} if differences is None else {"differences": differences}
    say(json.dumps(json.loads(report.json()) | extra))


def _print_text(report: "Report", differences: list[str] | None, problem: str) -> None:
    *lines, verdict = report.text().split("\n")
    if differences:
        from synth.gate import failure_text

        # The checker's statement is left out: what it proved is not what was asked about.
        lines = [f"The certificate is NOT about the problem {problem!r}"]
        lines += [f"  {difference}" for difference in differences[:_MAX_SHOWN]]
        if len(differences) > _MAX_SHOWN:
            lines += [f"  and {len(differences) - _MAX_SHOWN} more, which --json lists"]
        lines += [f"Also, {failure_text(failure)}" for failure in report.failures]
        lines += [f"SHA-256 {report.sha256}"]
    elif differences is not None:
        lines += [f"The certificate is about the problem {problem!r}"]
    (warn if report.exit_code == 2 else say)(*lines, verdict)
