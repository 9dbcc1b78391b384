"""`switchcert simulate`."""

import sys
import warnings
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from certify.errors import ProblemError
from synth.cli.options import Jobs
from synth.cli.verified import Budget, CertificatePath, keep_apart, load_verified
from synth.io.terminal import say, status_line, warn

if TYPE_CHECKING:
    from synth.control.simulate import Run

MAX_ROWS = 10_000_000


def run(
    certificate: CertificatePath,
    start: Annotated[
        str | None,
        typer.Option(
            "--from",
            metavar="X1,X2,...",
            help="The start: a value for each state. By default, the middle of a start zone.",
        ),
    ] = None,
    periods: Annotated[
        int, typer.Option("--periods", metavar="N", min=1, help="A final stage ends it sooner.")
    ] = 100,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="FILE", help="The CSV file. By default, standard output."
        ),
    ] = None,
    plot: Annotated[
        Path | None,
        typer.Option("--plot", metavar="FILE", help="Draw the run in a .png, .svg or .pdf file."),
    ] = None,
    disturbances: Annotated[
        str,
        typer.Option(
            "--disturbances",
            metavar="KIND",
            help="random, extreme, or a CSV file with a column of times and each disturbance.",
        ),
    ] = "random",
    seed: Annotated[int, typer.Option("--seed", metavar="N", help="Fixes all random draws.")] = 0,
    samples: Annotated[
        int, typer.Option("--samples", metavar="N", min=1, help="Rows to each period.")
    ] = 10,
    budget: Budget = 1,
    jobs: Jobs = None,
) -> None:
    """Run the controller on the certificate's model, in floating point."""
    from synth.control.controller import OutsideRegionError, exact_point
    from synth.control.integrate import SimulationError
    from synth.control.simulate import UncoveredStartWarning, simulate
    from synth.control.starts import in_start_zones, start_boxes
    from synth.control.tables import read_signal, write_run
    from synth.io.files import write_atomically

    given = None if start is None else _point(start)
    drawn: dict[str, Literal["random", "extreme"]] = {"random": "random", "extreme": "extreme"}
    table = None if disturbances in drawn else Path(disturbances)
    if table and not table.exists():
        raise ProblemError(
            f"{disturbances!r} is not 'random', 'extreme' or a file", key="--disturbances"
        )
    keep_apart(certificate, table, output, plot)
    if plot:
        from synth.report.canvas import image_format

        image_format(plot)
    controller, verdict = load_verified(certificate, budget, jobs)
    problem = controller.certificate.problem
    if periods * samples > MAX_ROWS and problem.objective and problem.objective.recurrent:
        raise ProblemError(f"a run may have at most {MAX_ROWS:,} rows", key="--periods")
    signal = read_signal(table, problem) if table else drawn[disturbances]
    try:
        point = exact_point(
            given or start_boxes(controller.certificate)[0].middle(), problem.states
        )
    except ProblemError as error:
        raise ProblemError(error.cause, key="--from") from None
    with warnings.catch_warnings(record=True) as notices:
        warnings.simplefilter("always", UncoveredStartWarning)
        try:
            with status_line() as show:
                show("simulating")
                result = simulate(
                    controller, point, periods, disturbances=signal, seed=seed, samples=samples
                )
        except OutsideRegionError as error:
            raise ProblemError(str(error)) from None
        except SimulationError as error:
            warn(f"error: {error}")
            raise typer.Exit(1) from None
        finally:  # a notice may explain an error
            for notice in notices:
                warn(f"warning: {notice.message}")
    rows = write_run(problem, result) if output or not plot else b""  # before any file is written
    if plot:
        from synth.report.canvas import drawing, image_bytes
        from synth.report.runs import run_figure
        from synth.report.times import Times

        with drawing():
            is_covered = in_start_zones(controller.certificate, point)
            settling_time = Times.read(verdict.times).stay if is_covered else None
            figure = run_figure(problem, result, settling_time)
            write_atomically(plot, image_bytes(figure, image_format(plot)))
    if output:
        write_atomically(output, rows)
    elif not plot:
        sys.stdout.buffer.write(rows)
    written = [f"wrote {path}" for path in (output, plot) if path]
    to_files = bool(written) and (not output or output.is_file())
    (say if to_files else warn)(*_summary(result, problem.time_unit), *written)


def _point(text: str) -> list[Fraction]:
    """Exact values, so that a corner such as 0.1 is not moved off its box by rounding."""
    from certify.reader.notation import plain_notation
    from certify.sets.numbers import parse_number

    try:
        inner = plain_notation(text).strip("[]() ")
        parts = inner.replace(",", ".").split(";") if ";" in inner else inner.split(",")
        return [parse_number(part.strip()) for part in parts]
    except ProblemError as error:
        raise ProblemError(f"{error.cause}; write as in 0.5,-0.75", key="--from") from None


def _summary(result: "Run", time_unit: str | None) -> list[str]:
    count = len(result.modes)
    end = f"{result.times[-1]:.6g} {time_unit or ''}".rstrip()
    ending = f", and reached the final stage {result.final_stage!r}" if result.final_stage else ""
    return [
        f"ran {count:,} period{'s' * (count != 1)}, to t = {end}{ending}",
        *(f"parameter {name} = {value!r}" for name, value in result.parameters.items()),
        *(f"{p.name}{' is BROKEN' * p.broken}: {p.detail}" for p in result.promises),
    ]
