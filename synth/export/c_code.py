"""The C99 source of a controller: constant tables, and a fixed text that reads them."""

import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import jinja2

from certify.certificate.model import Certificate
from certify.sets.boxes import ZoneBox
from certify.sets.numbers import spell, to_float
from synth.control.controller import Controller
from synth.export import c_text
from synth.export.c_boxes import hexadecimal, inner_doubles, search_rows
from synth.version import VERSION

Span = tuple[int, int]
"""The first row of a table, and the number of rows."""


def c_files(controller: Controller, prefix: str | None = None) -> dict[str, bytes]:
    """The header and the source, by file name. Each public C name starts with `prefix`."""
    problem = controller.certificate.problem
    prefix = c_text.prefix_for(problem.name) if prefix is None else prefix
    c_text.check_prefix(prefix)
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("synth.export"),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    templates.filters.update(comment=c_text.comment, literal=c_text.literal, spell=spell)
    values = {
        "name": prefix,
        "NAME": prefix.upper(),
        "version": VERSION,
        "sha256": controller.sha256,
        "problem": problem,
        "period": repr(min(to_float(problem.period), sys.float_info.max)),
        "states": list(zip(problem.states, c_text.identifiers(problem.states), strict=True)),
        "modes": list(zip(problem.modes, c_text.identifiers([*problem.modes]), strict=True)),
        "stages": controller.certificate.stages,
        "tables": _tabulate(controller.certificate),
    }
    return {
        f"{prefix}_controller.{kind}": templates.get_template(f"controller.{kind}.jinja")
        .render(values)
        .encode("ascii")
        for kind in "hc"
    }


def stages_without_doubles(certificate: Certificate) -> Iterator[str]:
    """The stages with a box of their region that no double can enter, as when flat at 1/10."""
    for stage in certificate.stages:
        if any(low > high for box in stage.region for low, high in inner_doubles(box)):
            yield stage.name


@dataclass
class _Tables:
    """The tables, as lines of C."""

    boxes: list[str] = field(default_factory=list)
    cells: list[str] = field(default_factory=list)
    stages: list[str] = field(default_factory=list)
    patterns: dict[tuple[int, ...], Span] = field(default_factory=dict)
    successors: dict[tuple[int, ...], Span] = field(default_factory=dict)
    max_box_tests: int = 0

    def add_boxes(self, boxes: Sequence[ZoneBox], title: str) -> Span:
        first = len(self.boxes)
        for row in search_rows(boxes):
            note = f"hull of the next {row.skip} rows"
            if not row.skip:
                exact = " x ".join(f"[{spell(a)}, {spell(b)}]" for a, b in boxes[row.item])
                note = f"{title} {row.item}: {c_text.comment(exact)}"
            sides = [f"{{{hexadecimal(low)}, {hexadecimal(high)}}}" for low, high in row.sides]
            lines = ",\n      ".join(", ".join(sides[i : i + 2]) for i in range(0, len(sides), 2))
            self.boxes.append(f"/* {note} */\n    {{{{{lines}}}, {row.skip}u, {row.item}u}},")
        return first, len(self.boxes) - first


def _tabulate(certificate: Certificate) -> _Tables:
    tables = _Tables()
    mode_number = {mode: number for number, mode in enumerate(certificate.problem.modes)}
    stage_number = {stage.name: number for number, stage in enumerate(certificate.stages)}
    _share(tables.successors, tuple(stage_number.values()))  # where a first step may go
    region_rows = cell_rows = 0
    for number, stage in enumerate(certificate.stages):
        region = tables.add_boxes(stage.region, f"stage {number}, region box")
        search = tables.add_boxes([cell.box for cell in stage.cells], f"stage {number}, cell")
        cells = len(tables.cells), len(stage.cells)
        tables.stages.append(f"{_spans(region, search, cells)}, /* {c_text.comment(stage.name)} */")
        for index, cell in enumerate(stage.cells):
            pattern = _share(tables.patterns, tuple(mode_number[mode] for mode in cell.pattern))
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
