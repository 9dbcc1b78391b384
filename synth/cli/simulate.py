"""`switchcert simulate`."""

import sys
import warnings
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, NamedTuple

import typer

from certify.errors import ProblemError
from synth.cli.options import Jobs
from synth.cli.verified import Budget, keep_apart, load_verified
from synth.io.terminal import say, status_line, warn

if TYPE_CHECKING:
    from certify.model.problem import Problem
    from synth.control.controller import Controller
    from synth.control.coordinates import Point
    from synth.control.signals import Signal
    from synth.control.simulate import Run

MAX_ROWS = 10_000_000
PERIODS, SAMPLES = 100, 10


def run(
    source: Annotated[
        str,
        typer.Argument(
            metavar="CERT|PROBLEM",
            help="A certificate, which is verified first; or, before RULES, a problem.",
        ),
    ],
    rules: Annotated[
        Path | None,
        typer.Argument(
            metavar="[RULES]",
            help="Rules to run with no proof. The exit code is then 1 if a promise is broken.",
        ),
    ] = None,
    replay: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Run a counterexample that `certify` has written."),
    ] = None,
    start: Annotated[
        str | None,
        typer.Option(
            "--from",
            metavar="X1,X2,...",
            help="The start: a value for each state. By default, the middle of a start zone.",
        ),
    ] = None,
    periods: Annotated[
        int | None,
        typer.Option(
            "--periods",
            metavar="N",
            min=1,
            help=f"By default {PERIODS}. A final stage ends it sooner.",
        ),
    ] = None,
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
        str | None,
        typer.Option(
            "--disturbances",
            metavar="KIND",
            help="random (the default), extreme, or a CSV file of times and disturbances.",
        ),
    ] = None,
    seed: Annotated[
        int | None,
        typer.Option("--seed", metavar="N", help="Fixes all random draws. By default 0."),
    ] = None,
    samples: Annotated[
        int | None,
        typer.Option(
            "--samples", metavar="N", min=1, help=f"Rows to each period. By default {SAMPLES}."
        ),
    ] = None,
    budget: Budget = 1,
    jobs: Jobs = None,
) -> None:
    """Run a certificate's controller, or plain rules, on the model in floating point."""
    from synth.control.integrate import SimulationError
    from synth.control.tables import write_run
    from synth.io.files import write_atomically

    if replay:
        _refuse_beside_a_replay({"--from": start, "--disturbances": disturbances, "--seed": seed})
    kind = "random" if disturbances is None else disturbances
    draws = _Draws(None if start is None else _point(start), kind, seed or 0)
    if draws.table and not draws.table.exists():
        raise ProblemError(f"{kind!r} is not 'random', 'extreme' or a file", key="--disturbances")
    keep_apart(Path(source), rules, replay, draws.table, output, plot)
    image = None
    if plot:
        from synth.report.canvas import image_format

        image = image_format(plot)
    if rules:
        from synth.cli.simulate_rules import open_unproved

        controller, times = open_unproved(source, rules), dict[str, Any]()
    else:
        controller, times = _verified(Path(source), budget, jobs)
    problem = controller.certificate.problem
    try:
        with status_line() as show:
            show("simulating")
            if rules or replay:
                shown = _of_rules(controller, replay or draws, periods, samples, image)
            else:
                length = periods or PERIODS, samples or SAMPLES
                shown = _of_certificate(controller, times, draws, *length, image)
    except SimulationError as error:
        warn(f"error: {error}")
        raise typer.Exit(1) from None
    to_stdout = not (output or plot or replay)
    rows = write_run(problem, shown.run) if output or to_stdout else b""  # before any file
    if plot:
        write_atomically(plot, shown.picture)
    if output:
        write_atomically(output, rows)
    elif to_stdout:
        sys.stdout.buffer.write(rows)
    written = [f"wrote {path}" for path in (output, plot) if path]
    is_stdout_free = not to_stdout and (not output or output.is_file())
    lines = [*_summary(shown.run, problem.time_unit), *written, *shown.closing]
    (say if is_stdout_free else warn)(*lines)
    if shown.is_broken:
        raise typer.Exit(1)


class _Draws(NamedTuple):
    """The options that choose a run's conditions."""

    start: list[Fraction] | None
    disturbances: str
    seed: int

    @property
    def table(self) -> Path | None:
        return None if self.disturbances in ("random", "extreme") else Path(self.disturbances)

    def signal(self, problem: "Problem") -> 'Literal["random", "extreme"] | Signal':
        from synth.control.tables import read_signal

        if self.table:
            return read_signal(self.table, problem)
        return "random" if self.disturbances == "random" else "extreme"

    def point(self, controller: "Controller") -> "Point":
        from synth.control.controller import exact_point
        from synth.control.starts import start_boxes

        try:
            given = self.start or start_boxes(controller.certificate)[0].middle()
            return exact_point(given, controller.states)
        except ProblemError as error:
            raise ProblemError(error.cause, key="--from") from None


class _Shown(NamedTuple):
    run: "Run"
    picture: bytes
    closing: Sequence[str] = ()
    is_broken: bool = False


def _verified(path: Path, budget: int, jobs: int | None) -> "tuple[Controller, dict[str, Any]]":
    """With the times that the checker has proved."""
    try:
        controller, verdict = load_verified(path, budget, jobs)
    except typer.Exit:
        if path.suffix.lower() == ".toml":
            warn("To run a problem, name its rules too: switchcert simulate PROBLEM RULES")
        raise
    return controller, verdict.times


def _of_certificate(
    controller: "Controller",
    times: dict[str, Any],
    draws: _Draws,
    periods: int,
    samples: int,
    image: str | None,
) -> _Shown:
    from synth.control.controller import OutsideRegionError
    from synth.control.simulate import UncoveredStartWarning, simulate
    from synth.control.starts import in_start_zones

    problem = controller.certificate.problem
    if problem.objective and problem.objective.recurrent:
        _limit_rows(periods, samples)
    signal, point = draws.signal(problem), draws.point(controller)
    with warnings.catch_warnings(record=True) as notices:
        warnings.simplefilter("always", UncoveredStartWarning)
        try:
            result = simulate(
                controller, point, periods, disturbances=signal, seed=draws.seed, samples=samples
            )
        except OutsideRegionError as error:
            raise ProblemError(str(error)) from None
        finally:  # a notice may explain an error
            for notice in notices:
                warn(f"warning: {notice.message}")
    if not image:
        return _Shown(result, b"")
    from synth.report.canvas import drawing, image_bytes
    from synth.report.runs import run_figure
    from synth.report.times import Times

    with drawing():
        is_covered = in_start_zones(controller.certificate, point)
        settling_time = Times.read(times).stay if is_covered else None
        return _Shown(result, image_bytes(run_figure(problem, result, settling_time), image))


def _of_rules(
    controller: "Controller",
    source: Path | _Draws,
    periods: int | None,
    samples: int | None,
    image: str | None,
) -> _Shown:
    """Nothing is taken on trust here, so the run is looked at between its samples too."""
    from synth.cli.simulate_rules import closing_lines, picture, run_under
    from synth.falsification.conditions import draw_conditions
    from synth.falsification.run_file import read_conditions

    problem = controller.certificate.problem
    if isinstance(source, Path):
        conditions = read_conditions(source, problem)
    else:
        _limit_rows(periods or PERIODS, samples or SAMPLES)
        start, signal = [Fraction(x) for x in source.point(controller)], source.signal(problem)
        conditions = draw_conditions(problem, start, periods or PERIODS, signal, source.seed)
    periods, samples = periods or conditions.periods, samples or conditions.samples
    _limit_rows(periods, samples)
    found = run_under(controller, replace(conditions, periods=periods, samples=samples))
    closing = closing_lines(found, is_from_a_file=isinstance(source, Path))
    return _Shown(found.run(), picture(found, image) if image else b"", closing, found.is_broken)


def _limit_rows(periods: int, samples: int) -> None:
    if periods * samples > MAX_ROWS:
        raise ProblemError(f"a run may have at most {MAX_ROWS:,} rows", key="--periods")


def _refuse_beside_a_replay(options: dict[str, object]) -> None:
    for option, value in options.items():
        if value is not None:
            raise ProblemError("with --replay the file decides this; change it there", key=option)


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
