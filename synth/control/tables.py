"""CSV files of a simulation: disturbances in, the run out."""

import csv
import io
import re
from collections.abc import Collection, Sequence
from pathlib import Path

from certify.errors import ProblemError
from certify.model.problem import Problem
from certify.reader.suggest import closest, quote
from certify.reader.text import read_text
from certify.sets.numbers import to_float
from synth.control.signals import Signal, within_bounds
from synth.control.simulate import Run
from synth.io.bounds import BoundReader
from synth.io.labels import write_label
from synth.io.sheet import Row, Sheet, read_sheet

_MAX_BYTES = 64 * 2**20
_TIME = re.compile(r"t|time|time of run", re.IGNORECASE)


def write_run(problem: Problem, run: Run) -> bytes:
    """A row to each sample, with the rule in force from then on; the last row has none."""
    taken = {name.casefold() for name in (*problem.states, *problem.disturbances)}
    time, mode, stage, cell = (
        f"{title} of run" if title in taken else title
        for title in ("time", "mode", "stage", "cell")
    )
    text = io.StringIO()
    table = csv.writer(text)
    table.writerow([time, *problem.states, mode, stage, cell, *problem.disturbances])
    labels = {label: write_label(label) for label in {*run.modes, *run.stages}}
    rules: list[Sequence[object]] = [
        (labels[m], labels[s], c) for m, s, c in zip(run.modes, run.stages, run.cells, strict=True)
    ]
    rules.append(("", write_label(run.final_stage) if run.final_stage else "", ""))
    columns = zip(run.times.tolist(), run.states.tolist(), run.disturbances.tolist(), strict=True)
    for row, (instant, state, felt) in enumerate(columns):
        table.writerow([instant, *state, *rules[row // run.samples], *felt])
    # Without the mark, a spreadsheet reads UTF-8 in the local code page.
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")


def read_signal(path: Path, problem: Problem) -> Signal:
    """A column of times and one for each disturbance. A row's values hold until the next row."""
    try:
        if not problem.disturbances:
            raise ProblemError("the problem has no disturbances to read")
        usual = f"time,{','.join(problem.disturbances)}"
        missing = f"there is no header row with a column 'time', as in: {usual}"
        sheet = read_sheet(read_text(path, _MAX_BYTES), lambda t: bool(_TIME.fullmatch(t)), missing)
        return _signal(sheet, problem)
    except ProblemError as error:
        raise ProblemError(error.cause, key=error.key, file=str(path), line=error.line) from None


def _signal(sheet: Sheet, problem: Problem) -> Signal:
    header, names = sheet.header, {*problem.states, *problem.disturbances}
    places = {name: _column(header, name, names) for name in problem.disturbances}
    clocks = [
        place
        for place, title in enumerate(header.cells)
        if _TIME.fullmatch(title) and place not in places.values()
    ]
    if len(clocks) > 1:  # a run's own file has a column for each state, and one may be `t`
        clocks = [place for place in clocks if header.cells[place] not in names]
    if len(clocks) != 1:
        raise ProblemError("there must be exactly one column 'time'", line=header.line)
    if not sheet.rows:
        raise ProblemError("there are no rows below the header", line=header.line)
    wanted = [*clocks, *places.values()]
    numbers = BoundReader(
        (row.cells[place] for row in sheet.rows for place in wanted if place < len(row.cells)),
        sheet.delimiter,
    )
    times: list[float] = []
    values = []
    for row in sheet.rows:
        try:
            if any(row.cells[len(header.cells) :]):
                raise ProblemError("the row has more cells than the header; is a comma decimal?")
            time, *felt = (_number(numbers, header, row, place) for place in wanted)
            if time < times[-1] if times else time > 0:
                raise ProblemError("the times must start at 0, and never decrease")
            within_bounds(felt, problem.disturbances, "disturbance")
        except ProblemError as error:
            raise ProblemError(error.cause, key=error.key, line=row.line) from None
        times.append(time)
        values.append(dict(zip(places, felt, strict=True)))
    return Signal(times, values)


def _column(header: Row, name: str, names: Collection[str]) -> int:
    """Any case will do, unless that spelling is another name of the problem."""
    titles = list(enumerate(header.cells))
    found = [place for place, title in titles if title == name] or [
        place
        for place, title in titles
        if title.casefold() == name.casefold() and title not in names
    ]
    if len(found) > 1:
        raise ProblemError(f"there are two columns {quote(name)}", line=header.line)
    if not found:
        others = [title for title in header.cells if title and not _TIME.fullmatch(title)]
        near = closest(name, [title for title in others if title not in names])
        advice = f"; is {quote(near)} a misspelling of it?" if near else ""
        raise ProblemError(f"there is no column {quote(name)}{advice}", line=header.line)
    return found[0]


def _number(numbers: BoundReader, header: Row, row: Row, place: int) -> float:
    cell = row.cells[place] if place < len(row.cells) else ""
    try:
        if not cell:
            raise ProblemError("the value is missing")
        value = numbers.read(cell)
        if isinstance(value, float):
            raise ProblemError(f"{quote(cell)} is not finite")
    except ProblemError as error:
        raise ProblemError(error.cause, key=header.cells[place]) from None
    return to_float(value)
