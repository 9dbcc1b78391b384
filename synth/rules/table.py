"""Writing a certificate's controller as a CSV table, which `read_table` reads back exactly."""

import csv
import io

from certify.certificate.model import AnyStage, Certificate
from certify.sets.boxes import ZoneBox
from certify.sets.index import BoxIndex
from synth.io.bounds import write_bound
from synth.io.labels import Vocabulary, write_label

REGION, FINAL = "(region)", "(final)"
"""In the column of patterns, these mark a row that is a box of its stage's region."""
INITIAL = "(initial)"
"""And this marks the row whose `next` lists the stages in which the controller may begin."""


def write_table(certificate: Certificate) -> bytes:
    """A row to each cell, in order. A region has rows too, unless its cells make it up.

    Parts are proof, not rules, and are left out.
    """
    modes = Vocabulary(certificate.problem.modes, "mode")
    stages = Vocabulary((stage.name for stage in certificate.stages), "stage")
    text = io.StringIO()
    table = csv.writer(text)
    bounds = [f"{state}_{end}" for state in certificate.problem.states for end in ("min", "max")]
    table.writerow(["stage", *bounds, "pattern", "next"])

    def write(stage: str, box: ZoneBox, pattern: str, following: str = "") -> None:
        ends = [write_bound(end) for side in box for end in side]
        table.writerow([stage, *ends, pattern, following])

    if certificate.initial:
        table.writerow(["", *[""] * len(bounds), INITIAL, stages.write(certificate.initial)])
    for stage in certificate.stages:
        label = write_label(stage.name)
        for box in () if _is_tiled(stage) else stage.region:
            write(label, box, REGION if stage.cells else FINAL)
        for cell in stage.cells:
            write(label, cell.box, modes.write(cell.pattern), stages.write(cell.next))
    # Without the mark, a spreadsheet reads UTF-8 in the local code page.
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")


def _is_tiled(stage: AnyStage) -> bool:
    region, cells = BoxIndex(stage.region), BoxIndex([cell.box for cell in stage.cells])
    return all(map(region.covers, cells.boxes)) and all(map(cells.covers, region.boxes))
