"""A controller from a CSV table. Stages, regions and `next` are inferred if left out."""

import math
from collections.abc import Container, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import NamedTuple

from certify.certificate.frame import Frame
from certify.certificate.model import Pattern
from certify.errors import ProblemError
from certify.model.problem import Problem
from certify.reader.suggest import quote
from certify.sets.boxes import covers
from certify.sets.joining import coalesce
from certify.sets.numbers import spell
from synth.io.bounds import BoundReader, WrittenEnd, split_end, split_range
from synth.io.formulas import coordinate_names
from synth.io.labels import Vocabulary, read_label
from synth.io.sheet import Row, Sheet, read_sheet
from synth.rules.columns import (
    ERROR,
    FORMULA,
    FRAME,
    Column,
    has_frames,
    is_pattern_title,
    read_header,
)
from synth.rules.frames import FrameRows, check_frames
from synth.rules.model import Rules, RuleStage
from synth.rules.stops import stop_label, stop_stage
from synth.rules.strays import stray_notices
from synth.rules.table import COORDINATE, FINAL, INITIAL, REGION
from synth.rules.thresholds import End, StrictBox, closed_rule, closed_rules, closure, first_held

USUAL_NEXT = (
    "where 'next' is not given, the controller is taken to try the stages below its own, "
    "then those from the top"
)
_NO_HEADER = "there is no header row with a column 'pattern', as in: x_min,x_max,pattern"

_STAGE, _PATTERN, _NEXT = Column("stage"), Column("pattern"), Column("next")
_WrittenSide = tuple[WrittenEnd, WrittenEnd]


class _Entry(NamedTuple):
    line: int
    stage: str
    box: StrictBox
    pattern: Pattern
    marker: str | None
    next: str
    frame: str | None


def read_table(text: str, problem: Problem) -> Rules:
    table = _Entries(read_sheet(text, is_pattern_title, _NO_HEADER), problem)
    entries, frames = table.read()
    if not entries:
        raise ProblemError("the table has no rules below its header")
    by_stage: dict[str, list[_Entry]] = {}
    for entry, name in zip(entries, _stage_names(entries, problem), strict=True):
        by_stage.setdefault(name, []).append(entry)
    finals = [name for name, rows in by_stage.items() if rows[0].marker == FINAL]
    active = [name for name in by_stage if name not in finals]
    # `next` may name the target as a stage, although the table has no row for it.
    stop = None if finals else _inferred_stop(problem, entries, frames, by_stage)
    first = (stop.name,) if stop else ()
    names = Vocabulary([*first, *by_stage], "stage")
    stages = [stop] if stop else []
    for name, rows in by_stage.items():
        turn = active.index(name) + 1 if name in active else 0
        usual = (*finals, *active[turn:], *active[:turn])
        stages.append(_stage(name, rows, names, first, usual))
    notices = []
    if len(active) > 1 and any(entry.pattern and not entry.next for entry in entries):
        notices.append(USUAL_NEXT)
    initial = table.initial(names)
    if initial:
        initial = tuple(dict.fromkeys((*first, *initial)))
    places = {name: f"line {rows[0].line}" for name, rows in by_stage.items()}
    notices += stray_notices(stages, initial, places, "row")
    return check_frames(Rules(tuple(stages), tuple(notices), initial, frames))


def _inferred_stop(
    problem: Problem, entries: list[_Entry], frames: Mapping[str, Frame], taken: Container[str]
) -> RuleStage | None:
    """It is in every `next`, so there is one only if all stages have the same frame."""
    label, *others = {entry.frame for entry in entries}
    if others or (label is not None and label not in frames):
        return None
    frame = None if label is None else check_frames(Rules((), frames=frames)).frames[label]
    stop = stop_stage(problem, taken, frame)
    return stop and replace(stop, frame=label)


def _stage(
    name: str, rows: list[_Entry], names: Vocabulary, first: tuple[str, ...], usual: tuple[str, ...]
) -> RuleStage:
    rules = []
    for row in rows:
        if row.frame != rows[0].frame:
            raise ProblemError(
                f"every row of the stage {quote(name)} must name the same frame, or all none",
                key=str(FRAME),
                line=row.line,
            )
        with _at(row.line, _NEXT if row.next else _PATTERN):
            if (row.marker == FINAL) != (rows[0].marker == FINAL):
                raise ProblemError(f"the stage {quote(name)} has both {FINAL} rows and others")
            if row.marker and row.next:
                raise ProblemError(f"a {row.marker} row has no next stage")
            if not row.marker:
                following = dict.fromkeys((*first, *(names.read(row.next) if row.next else usual)))
                rules.append(
                    closed_rule(row.box, row.pattern, tuple(following), f"line {row.line}")
                )
    if not rules and rows[0].marker == REGION:
        raise ProblemError(f"the stage {quote(name)} has no rules", line=rows[0].line)
    marked = tuple(closure(row.box) for row in rows if row.marker)
    region = marked or coalesce(rule.box for rule in rules)
    boxes = [row.box for row in rows if not row.marker]
    if any(end.nudge for box in boxes for side in box for end in side):
        rules = list(closed_rules(rules, first_held(boxes)))
    return RuleStage(name, region, tuple(rules), rows[0].frame)


def _stage_names(entries: list[_Entry], problem: Problem) -> Iterator[str]:
    if any(entry.stage for entry in entries):
        above = ""
        for entry in entries:
            with _at(entry.line, _STAGE):
                if not (above := entry.stage or above):  # blank, as under a merged cell
                    raise ProblemError("the first row must name its stage")
                if above.startswith("#"):
                    raise ProblemError("delete a rule that is commented out, or quote the label")
                name = read_label(above)
            yield name
        return
    goal = problem.objective
    named = {read_label(entry.next) for entry in entries if entry.next}
    # A mode in that column is more likely the end of a pattern, cut off at a comma.
    if len(named) <= 1 and not (named - problem.zones.keys()) & problem.modes.keys():
        only = next(iter(named - {stop_label(problem)}), "table")
        yield from (FINAL if entry.marker == FINAL else only for entry in entries)
        return
    # With several `next` but no stages, the stages are the zones, as in the paper.
    zones = [*goal.visit, *goal.start] if goal else []
    zones += [label for label in problem.zones if label in named]
    for entry in entries:
        box = closure(entry.box)
        zone = next((label for label in zones if covers(problem.zones[label], box)), None)
        if zone is None:
            raise ProblemError(
                "the table has 'next' but no 'stage', and its stages cannot be taken for zones; "
                "add the column 'stage', or drop 'next'",
                line=entry.line,
            )
        yield zone


class _Entries:
    def __init__(self, sheet: Sheet, problem: Problem) -> None:
        self.sheet, self.states = sheet, problem.states
        self.modes = Vocabulary(problem.modes, "mode")
        pairs = zip(problem.states, problem.measured, strict=True)
        self.unmeasured = {state for state, is_measured in pairs if not is_measured}
        self.coordinates = coordinate_names(self.states) if has_frames(sheet.header.cells) else ()
        names = (*self.states, *self.coordinates)
        with _at(sheet.header.line, None):
            optional = names if self.coordinates else self.unmeasured
            self.places = read_header(sheet.header.cells, names, optional)

    def _frames(self, numbers: BoundReader) -> dict[str, Frame]:
        """Those that the rows marked `COORDINATE` give."""
        frames, rows = FrameRows(self.states), list(filter(self._is_coordinate, self.sheet.rows))
        for row in rows:
            if self._filled(row) != {FRAME, _PATTERN, FORMULA, ERROR}:
                raise ProblemError(
                    f"a {COORDINATE} row fills the columns '{FRAME}', '{FORMULA}' and '{ERROR}', "
                    "and has no stage, bounds or next",
                    line=row.line,
                )
            with _at(row.line, ERROR):
                error = numbers.read(self._cell(row, ERROR))
                if isinstance(error, float) or error < 0:
                    raise ProblemError("the error must be finite, and not negative")
            with _at(row.line, FORMULA):
                frames.add(read_label(self._cell(row, FRAME)), self._cell(row, FORMULA), error)
        return frames.complete()

    def initial(self, names: Vocabulary) -> tuple[str, ...] | None:
        """The stages that the row marked `INITIAL` lists, if there is such a row."""
        rows = [row for row in self.sheet.rows if self._is_initial(row)]
        if not rows:
            return None
        if len(rows) > 1:
            raise ProblemError(
                f"there is a second {INITIAL} row; list all the stages in one", line=rows[1].line
            )
        (row,) = rows
        if self._filled(row) != {_PATTERN, _NEXT}:
            raise ProblemError(
                f"an {INITIAL} row lists stages under 'next', and has no stage or bounds",
                line=row.line,
            )
        with _at(row.line, _NEXT):
            return names.read(self._cell(row, _NEXT))

    def read(self) -> tuple[list[_Entry], dict[str, Frame]]:
        for row in self.sheet.rows:
            self._check_spill(row)
        rows = [row for row in self.sheet.rows if not self._is_initial(row)]
        rows = [row for row in rows if not self._is_coordinate(row)]
        for row in rows:
            self._check_columns(row)
            is_list = self._cell(row, _NEXT) and not self._has_bounds(row)
            if is_list and len(self.unmeasured) < len(self.states):
                raise ProblemError(
                    f"the row has no bounds; to list the initial stages, its pattern must be "
                    f"{INITIAL}, not {quote(self._cell(row, _PATTERN))}",
                    line=row.line,
                )
        ends = [[self._ends(row, state) for state in self._axes(row)] for row in rows]
        cells = (end.number for row in ends for side in row for end in side)
        errors = (self._cell(row, ERROR) for row in self.sheet.rows)
        numbers = BoundReader(chain(cells, errors), self.sheet.delimiter)
        entries = [
            self._entry(row, self._box(row, sides, numbers))
            for row, sides in zip(rows, ends, strict=True)
        ]
        return entries, self._frames(numbers)

    def _is_initial(self, row: Row) -> bool:
        cell = self._cell(row, _PATTERN)
        if cell.lower() != INITIAL:
            return False
        # With bounds, it may be the pattern of a mode called `initial`, in brackets.
        is_mode = cell in self.modes.labels or cell[1:-1] in self.modes.labels
        return not (is_mode and self._has_bounds(row))

    def _is_coordinate(self, row: Row) -> bool:
        is_marked = bool(self.coordinates) and self._cell(row, _PATTERN).lower() == COORDINATE
        return is_marked and (bool(self._cell(row, FORMULA)) or not self._has_bounds(row))

    def _axes(self, row: Row) -> Sequence[str]:
        """What the row's box bounds."""
        return self.coordinates if self._cell(row, FRAME) else self.states

    def _check_columns(self, row: Row) -> None:
        """A bound in the columns of the other kind of stage must not be passed over."""
        for column in filter(partial(self._cell, row), self.places) if self.coordinates else ():
            with _at(row.line, column):
                if column in (FORMULA, ERROR):
                    raise ProblemError(f"only a row whose pattern is {COORDINATE} has this")
                if column.state and column.state not in self._axes(row):
                    kind = "a frame" if self._cell(row, FRAME) else "no frame"
                    raise ProblemError(
                        f"the row names {kind} under '{FRAME}', so its bounds are those of "
                        f"{', '.join(self._axes(row))}"
                    )

    def _filled(self, row: Row) -> set[Column]:
        return {column for column in self.places if self._cell(row, column)}

    def _has_bounds(self, row: Row) -> bool:
        return any(self._cell(row, column) for column in self.places if column.state)

    def _cell(self, row: Row, column: Column) -> str:
        place = self.places.get(column, len(row.cells))
        return row.cells[place] if place < len(row.cells) else ""

    def _check_spill(self, row: Row) -> None:
        """An unquoted delimiter pushes part of a cell into the next, which may be unread."""
        titles, after = self.sheet.header.cells, self.places[_PATTERN] + 1
        untitled = [c for p, c in enumerate(row.cells) if p and not any(titles[p : p + 1])]
        unread = [] if after in self.places.values() else row.cells[after : after + 1]
        if any(untitled) or any(cell in self.modes.labels for cell in unread):
            raise ProblemError(
                "the row has more cells than the header has titles for; put a pattern or a number "
                f"that holds {self.sheet.delimiter!r} in double quotes",
                line=row.line,
            )

    def _ends(self, row: Row, state: str) -> _WrittenSide:
        low, high = self._end_cells(row, state)
        with _at(row.line, state):
            return split_end(low, ">"), split_end(high, "<")

    def _end_cells(self, row: Row, state: str) -> tuple[str, str]:
        if state in self.unmeasured and not any(
            self._cell(row, column) for column in self.places if column.state == state
        ):
            return "-inf", "inf"
        if (column := Column("interval", state)) not in self.places:
            return self._cell(row, Column("min", state)), self._cell(row, Column("max", state))
        with _at(row.line, column):
            return split_range(self._cell(row, column))

    def _box(self, row: Row, sides: Sequence[_WrittenSide], bounds: BoundReader) -> StrictBox:
        box = []
        for state, (below, above) in zip(self._axes(row), sides, strict=True):
            with _at(row.line, state):
                low = End(bounds.read(below.number), +below.is_strict)
                high = End(bounds.read(above.number), -above.is_strict)
                if low > high or low.value == math.inf or high.value == -math.inf:
                    raise ProblemError(
                        f"the interval from {spell(low.value)} to {spell(high.value)} is reversed "
                        "or empty"
                    )
            box.append((low, high))
        return tuple(box)

    def _entry(self, row: Row, box: StrictBox) -> _Entry:
        cell = self._cell(row, _PATTERN)
        marker = cell.lower() if cell.lower() in (REGION, FINAL) else None
        with _at(row.line, _PATTERN):
            pattern = () if marker else self.modes.read(cell)
        stage, following = self._cell(row, _STAGE), self._cell(row, _NEXT)
        with _at(row.line, FRAME):
            frame = read_label(self._cell(row, FRAME)) if self._cell(row, FRAME) else None
        return _Entry(row.line, stage, box, pattern, marker, following, frame)


@contextmanager
def _at(line: int, column: Column | str | None) -> Iterator[None]:
    try:
        yield
    except ProblemError as error:
        raise ProblemError(error.cause, key=str(column) if column else None, line=line) from None
