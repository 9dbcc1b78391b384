"""`switchcert check`."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NamedTuple

import typer

from synth.cli.options import Jobs, Scheduler
from synth.cli.verified import Budget
from synth.io.terminal import say, status_line, warn

if TYPE_CHECKING:
    from certify.model.problem import Problem
    from checker import Report
    from synth.rules.source import RulesFile

_MAX_FILE_BYTES = 256 * 2**20
_MAX_SHOWN = 40


class _Answer(NamedTuple):
    """To `--problem`, or to `--rules`."""

    claim: str
    differences: Sequence[str]
    remarks: Sequence[str] = ()
    """They qualify a claim that holds."""

    def lines(self) -> list[str]:
        details = list(self.differences or self.remarks)
        if (more := len(details) - _MAX_SHOWN) > 0:
            details[_MAX_SHOWN:] = [f"and {more} more, which --json lists"]
        return [self.claim, *(f"  {detail}" for detail in details)]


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
    rules: Annotated[
        Path | None,
        typer.Option(
            "--rules",
            metavar="FILE",
            show_default=False,
            readable=False,
            help="Also require that its controller is this law, table or certificate's.",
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
    given = None if rules is None else _open_rules(rules)
    answers: list[_Answer] = []
    with open_workers(jobs, scheduler) as workers, status_line() as show:

        def count(done: int, total: int) -> None:
            show(f"checking cell {done} of {total}")

        if wanted is None and given is None:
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
            report, data = _check_once(certificate, check)
            if report.verdict != "MALFORMED":
                answers += [_about_problem(data, wanted, str(problem))] if wanted else []
                if given:
                    show("comparing the rules")
                    is_about_it = not any(answer.differences for answer in answers)
                    answers += [_about_rules(data, given, wanted if is_about_it else None)]
    if any(answer.differences for answer in answers):
        report = replace(report, verdict="REJECTED")
    (_print_json if as_json else _print_text)(report, answers)
    raise typer.Exit(report.exit_code)


def _open(name: str) -> "Problem":
    from synth.examples import open_problem

    problem = open_problem(name)
    warn(*(f"notice: {notice}" for notice in problem.notices))
    return problem


def _open_rules(path: Path) -> "RulesFile":
    from synth.rules.source import RulesFile

    return RulesFile(path)


def _check_once(path: Path, check: "Callable[[bytes], Report]") -> "tuple[Report, bytes]":
    """The file is read once, so that what is compared is what was checked."""
    import checker
    from certify.errors import ProblemError
    from certify.reader.text import read_bytes

    try:
        data = read_bytes(path, _MAX_FILE_BYTES)
    except (OSError, ProblemError) as error:
        failure = checker.Failure(None, None, None, "false", f"cannot read {str(path)!r}: {error}")
        return checker.Report("MALFORMED", None, (failure,)), b""
    return check(data), data


def _about_problem(data: bytes, wanted: "Problem", name: str) -> _Answer:
    from certify.certificate.compare import differences
    from certify.certificate.document import read_problem

    found = differences(read_problem(data), wanted)
    return _Answer(f"The certificate is {'NOT ' * bool(found)}about the problem {name!r}", found)


def _about_rules(data: bytes, file: "RulesFile", wanted: "Problem | None") -> _Answer:
    """A law may use any definition, even one that `--problem` does not compare. So the
    definitions are the reviewer's own, if there are such.
    """
    from certify.certificate.document import read_certificate
    from synth.rules.comparison.differences import compare_rules

    certificate = read_certificate(data)
    rules = file.rules(certificate.problem, wanted.definitions if wanted else None)
    warn(*(f"notice: {notice}" for notice in rules.notices))
    comparison = compare_rules(certificate, rules)
    found = comparison.differences
    claim = f"The certificate's controller is {'NOT ' * bool(found)}that of {file.path!r}"
    return _Answer(claim, found, comparison.remarks)


def _print_json(report: "Report", answers: list[_Answer]) -> None:
    import json

    differences = [difference for answer in answers for difference in answer.differences]
    extra = {"differences": differences} if answers else {}
    say(json.dumps(json.loads(report.json()) | extra))


def _print_text(report: "Report", answers: list[_Answer]) -> None:
    *statement, verdict = report.text().split("\n")
    lines = [line for answer in answers for line in answer.lines()]
    if any(answer.differences for answer in answers):
        from synth.gate import failure_text

        # The checker's statement is left out: what it proved is not what was asked about.
        lines += [f"Also, {failure_text(failure)}" for failure in report.failures]
        lines += [f"SHA-256 {report.sha256}"]
    else:
        lines = [*statement, *lines]
    (warn if report.exit_code == 2 else say)(*lines, verdict)
