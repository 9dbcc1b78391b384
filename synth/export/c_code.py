"""The C99 source of a controller: constant tables, and a fixed text that reads them."""

import functools
import sys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import jinja2

from certify.certificate.model import Certificate
from certify.sets.boxes import ZoneBox, everywhere
from certify.sets.numbers import spell, to_float
from synth.control.controller import Controller
from synth.control.coordinates import measured_axes
from synth.export import c_text
from synth.export.c_boxes import Sides, hexadecimal, inner_doubles, measured_sides, search_rows
from synth.export.c_frames import frame_tables
from synth.export.c_promise import promise_lines, state_note
from synth.version import VERSION

Span = tuple[int, int]
"""The first row of a table, and the number of rows."""


def c_files(
    controller: Controller, prefix: str | None = None, times: Mapping[str, Any] | None = None
) -> dict[str, bytes]:
    """The header and the source, by file name. Each public C name starts with `prefix`.

    `times` are the checker's. Without them, the header gives the times that the problem asks for.
    Raises `ProblemError` if a frame's `error` leaves no room for the rounding of doubles.
    """
    problem = controller.certificate.problem
    prefix = c_text.prefix_for(problem.name) if prefix is None else prefix
    c_text.check_prefix(prefix)
    words = c_text.identifiers(problem.states)
    frames = frame_tables(controller.certificate)
    frame_numbers = {frame.label: f"{number}u" for number, frame in enumerate(frames)}
    values = {
        "name": prefix,
        "NAME": prefix.upper(),
        "version": VERSION,
        "sha256": controller.sha256,
        "problem": problem,
        "period": repr(min(to_float(problem.period), sys.float_info.max)),
        "states": [
            _State(
                word, state_note(problem, state), problem.periodic.get(state), is_measured, legal
            )
            for state, word, is_measured, legal in zip(
                problem.states, words, problem.measured, _legal_readings(controller), strict=True
            )
        ],
        "promise": promise_lines(problem, times or {}),
        "delay": controller.delay,
        "first_modes": [list(problem.modes).index(mode) for mode in controller.first_modes],
        "step": f"{prefix}_step_ahead" if controller.delay else f"{prefix}_step",
        "modes": list(zip(problem.modes, c_text.identifiers([*problem.modes]), strict=True)),
        "stages": controller.certificate.stages,
        "initial_count": len(controller.certificate.initial_stages),
        "frames": frames,
        "stage_frames": [
            frame_numbers.get(s.frame or "", "NONE") for s in controller.certificate.stages
        ],
        "tables": _tabulate(controller),
    }
    return {
        f"{prefix}_controller.{kind}": _templates()
        .get_template(f"controller.{kind}.jinja")
        .render(values)
        .encode("ascii")
        for kind in "hc"
    }


def stages_without_doubles(certificate: Certificate) -> Iterator[str]:
    """The stages with a box of their region that no double can enter, as when flat at 1/10."""
    for stage in certificate.stages:
        measured = measured_axes(certificate.frame_of(stage), certificate.problem.measured)
        boxes = (measured_sides(box, measured) for box in stage.region)
        if any(low > high for box in boxes for low, high in inner_doubles(box or ())):
            yield stage.name


class _State(NamedTuple):
    word: str
    note: str
    range: tuple[str, str] | None
    """Of a periodic state, as the certificate spells it."""
    is_measured: bool
    legal: tuple[float, float]
    """The least and the greatest reading."""


def _legal_readings(controller: Controller) -> Sides:
    sides = list(everywhere(len(controller.states)))
    for each in controller.periodic:
        sides[each.axis] = each.low, each.high
    return inner_doubles(tuple(sides))


@dataclass
class _Tables:
    """The tables, as lines of C."""

    slots: int
    """How many sides each box has."""
    boxes: list[str] = field(default_factory=list)
    cells: list[str] = field(default_factory=list)
    stages: list[str] = field(default_factory=list)
    patterns: dict[tuple[int, ...], Span] = field(default_factory=dict)
    successors: dict[tuple[int, ...], Span] = field(default_factory=dict)
    max_box_tests: int = 0

    def add_boxes(self, boxes: Sequence[ZoneBox], measured: Sequence[bool], title: str) -> Span:
        first = len(self.boxes)
        for row in search_rows(boxes, measured, self.slots):
            note = f"hull of the next {row.skip} rows"
            if not row.skip:
                exact = " x ".join(f"[{spell(a)}, {spell(b)}]" for a, b in boxes[row.item])
                note = f"{title} {row.item}: {c_text.comment(exact)}"
            sides = [f"{{{hexadecimal(low)}, {hexadecimal(high)}}}" for low, high in row.sides]
            sides = sides or ["{0.0, 0.0}"]  # nothing is measured, but C has no empty arrays
            lines = ",\n      ".join(", ".join(sides[i : i + 2]) for i in range(0, len(sides), 2))
            self.boxes.append(f"/* {note} */\n    {{{{{lines}}}, {row.skip}u, {row.item}u}},")
        return first, len(self.boxes) - first


def _tabulate(controller: Controller) -> _Tables:
    """Only the rules. The parts are proof, and no decision looks at them."""
    certificate = controller.certificate
    tables = _Tables(sum(certificate.problem.measured))
    mode_number = {mode: number for number, mode in enumerate(certificate.problem.modes)}
    stage_number = {stage.name: number for number, stage in enumerate(certificate.stages)}
    _share(tables.successors, tuple(stage_number[name] for name in certificate.initial_stages))
    region_rows = cell_rows = 0
    for number, stage in enumerate(certificate.stages):
        measured = measured_axes(certificate.frame_of(stage), certificate.problem.measured)
        region = tables.add_boxes(stage.region, measured, f"stage {number}, region box")
        search = tables.add_boxes(
            [cell.box for cell in stage.cells], measured, f"stage {number}, cell"
        )
        cells = len(tables.cells), len(stage.cells)
        tables.stages.append(f"{_spans(region, search, cells)}, /* {c_text.comment(stage.name)} */")
        for index, cell in enumerate(stage.cells):
            given = controller.lookahead.pattern(cell)
            pattern = _share(tables.patterns, tuple(mode_number[mode] for mode in given))
            after = tuple(stage_number[name] for name in dict.fromkeys(cell.next))
            spans = _spans(pattern, _share(tables.successors, after))
            tables.cells.append(f"{spans}, /* stage {number}, cell {index} */")
        region_rows, cell_rows = region_rows + region[1], max(cell_rows, search[1])
    # A step tries each region at most once, then the cells of one stage.
    tables.max_box_tests = region_rows + cell_rows
    return tables


def _share(table: dict[tuple[int, ...], Span], items: tuple[int, ...]) -> Span:
    """Where `items` stand in a flat table, which gains them if they are new."""
    end = sum(next(reversed(table.values()))) if table else 0
    return table.setdefault(items, (end, len(items)))


def _spans(*spans: Span) -> str:
    return "{" + ", ".join(f"{{{first}u, {count}u}}" for first, count in spans) + "}"


@functools.cache
def _templates() -> jinja2.Environment:
    """Kept, since compiling the templates takes longer than filling them."""
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("synth.export"),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    templates.filters.update(comment=c_text.comment, literal=c_text.literal, spell=spell)
    templates.filters.update(unit=c_text.unit_comment, hexadecimal=hexadecimal)
    return templates
