"""`switchcert certify`."""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

import typer

from synth.cli.options import DEFAULT_METHOD, Jobs, Method, Scheduler
from synth.io.terminal import say, status_line, warn

_MAX_SHOWN = 200


def run(
    problem: Annotated[
        str, typer.Argument(metavar="PROBLEM", help="A problem file, or a bundled example's name.")
    ],
    rules: Annotated[
        Path, typer.Argument(metavar="RULES", help="A TOML law, a CSV table or a certificate.")
    ],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="CERT", help="The certificate to write.")
    ],
    method: Method = DEFAULT_METHOD,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Prove a controller that already exists, with no search."""
    from certify.errors import ProblemError
    from synth.examples import open_problem
    from synth.gate import NotVerifiedError, budget_notices, failure_text, verify
    from synth.io.files import require_writable, write_atomically
    from synth.parallel.workers import open_workers
    from synth.rules.findings import NotProvedError
    from synth.rules.recertify import recertify
    from synth.rules.source import load_rules

    plant = open_problem(problem)
    if plant.objective is None:
        raise ProblemError("there is nothing to prove without it", key="objective", file=problem)
    table = load_rules(rules, plant)
    # An earlier certificate may be renewed in place; a table or a problem would be lost.
    require_writable(output, Path(problem), *([] if rules.suffix == ".json" else [rules]))
    _list(f"notice: {notice}" for notice in (*plant.notices, *table.notices))
    try:
        with open_workers(jobs, scheduler) as workers, status_line() as show:
            result = recertify(plant, table, workers=workers, method=method, progress=show)
            data = verify(result.certificate, workers, show)
    except ProblemError as error:
        raise ProblemError(error.cause, key=error.key, file=str(rules)) from None
    except NotProvedError as error:
        warn(f"not proved: the rules in {rules} may not meet the objective of {problem}")
        _list(line for rule, why in error.findings for line in (f"  {rule}", f"    {why}"))
        raise typer.Exit(1) from None
    except NotVerifiedError as error:
        warn("not proved: the checker did not verify the certificate, so none is written")
        _list(f"  {failure_text(failure)}" for failure in error.report.failures)
        raise typer.Exit(1) from None
    write_atomically(output, data)
    _list(f"notice: {notice}" for notice in (*result.notices, *budget_notices(data)))
    count = sum(len(stage.rules) for stage in table.stages)
    parts, noun = result.certificate.part_count, "part" if result.certificate.initial else "cell"
    summary = (
        f"VERIFIED: {count} rule{'s' * (count != 1)}, proved in {parts} {noun}{'s' * (parts != 1)}"
    )
    (say if output.is_file() else warn)(f"{summary}; wrote {output}")  # keep a pipe clean


def _list(lines: Iterable[str]) -> None:
    every = list(lines)
    warn(*every[:_MAX_SHOWN])
    if len(every) > _MAX_SHOWN:
        warn(f"  and {len(every) - _MAX_SHOWN} more lines")
