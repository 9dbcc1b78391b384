"""Writing a certificate's controller as a CSV table, which `read_table` reads back exactly."""

import csv
import io
from collections.abc import Iterator, Sequence

from certify.certificate.model import AnyStage, Certificate
from certify.sets.boxes import ZoneBox
from certify.sets.index import BoxIndex
from synth.io.bounds import write_bound
from synth.io.formulas import coordinate_names, write_formula
from synth.io.labels import Vocabulary, write_label
from synth.rules.columns import ERROR, FORMULA, FRAME

REGION, FINAL = "(region)", "(final)"
"""In the column of patterns, these mark a row that is a box of its stage's region."""
INITIAL = "(initial)"
"""And this marks the row whose `next` lists the stages in which the controller may begin."""
COORDINATE = "(coordinate)"
"""And this marks a row that gives one coordinate of a frame, as a formula."""


def write_table(certificate: Certificate) -> bytes:
    """A row to each cell, in order. A region has rows too, unless its cells make it up.

    Parts are proof, not rules, and are left out.
    """
    modes = Vocabulary(certificate.problem.modes, "mode")
    stages = Vocabulary((stage.name for stage in certificate.stages), "stage")
    text = io.StringIO()
    table = csv.DictWriter(text, _titles(certificate))
    table.writeheader()
    table.writerows(_coordinate_rows(certificate))
    states = certificate.problem.states
    coordinates = coordinate_names(states)

    def write(stage: AnyStage, box: ZoneBox, pattern: str, following: str = "") -> None:
        row = {"stage": write_label(stage.name), "pattern": pattern, "next": following}
        if stage.frame is not None:
            row[str(FRAME)] = write_label(stage.frame)
        titles = _bound_titles(states if stage.frame is None else coordinates)
        ends = [write_bound(end) for side in box for end in side]
        table.writerow(row | dict(zip(titles, ends, strict=True)))

    if certificate.initial:
        table.writerow({"pattern": INITIAL, "next": stages.write(certificate.initial)})
    for stage in certificate.stages:
        for box in () if _is_tiled(stage) else stage.region:
            write(stage, box, REGION if stage.cells else FINAL)
        for cell in stage.cells:
            write(stage, cell.box, modes.write(cell.pattern), stages.write(cell.next))
    # Without the mark, a spreadsheet reads UTF-8 in the local code page.
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")


def _titles(certificate: Certificate) -> list[str]:
    """Coordinates have columns of their own, so that none is taken for a state."""
    states = certificate.problem.states
    if not certificate.frames:
        return ["stage", *_bound_titles(states), "pattern", "next"]
    plain = states if any(stage.frame is None for stage in certificate.stages) else ()
    bounds = _bound_titles((*plain, *coordinate_names(states)))
    return ["stage", str(FRAME), *bounds, "pattern", "next", str(FORMULA), str(ERROR)]


def _bound_titles(names: Sequence[str]) -> list[str]:
    return [f"{name}_{end}" for name in names for end in ("min", "max")]


def _coordinate_rows(certificate: Certificate) -> Iterator[dict[str, str]]:
    states = certificate.problem.states
    names = coordinate_names(states)
    for label, frame in certificate.frames.items():
        for name, row, error in zip(names, frame.matrix, frame.error, strict=True):
            yield {
                str(FRAME): write_label(label),
                "pattern": COORDINATE,
                str(FORMULA): f"{name} = {write_formula(row, states)}",
                str(ERROR): write_bound(error),
            }


def _is_tiled(stage: AnyStage) -> bool:
    region, cells = BoxIndex(stage.region), BoxIndex([cell.box for cell in stage.cells])
    return all(map(region.covers, cells.boxes)) and all(map(cells.covers, region.boxes))
