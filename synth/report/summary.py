"""What stands in for a rule table that is too long to read."""

from collections import Counter
from typing import NamedTuple

from certify.certificate.graph import StageGraph
from certify.certificate.model import AnyStage, Certificate, Pattern
from certify.sets.boxes import ZoneBox, hull


class StageSummary(NamedTuple):
    name: str
    frame: str | None
    cells: int
    span: ZoneBox
    """The hull of its region, in its frame."""
    patterns: int
    """How many different ones it has."""
    longest: int
    """The length of its longest pattern."""
    following: list[str]
    """The stages that may come next."""


def summarise(stage: AnyStage, graph: StageGraph) -> StageSummary:
    patterns = {cell.pattern for cell in stage.cells}
    longest = max(map(len, patterns), default=0)
    following = [name for name in graph.periods if name in graph.periods[stage.name]]
    span = hull(stage.region)
    return StageSummary(
        stage.name, stage.frame, len(stage.cells), span, len(patterns), longest, following
    )


def pattern_uses(certificate: Certificate) -> list[tuple[Pattern, int]]:
    """Each pattern with the number of its cells, the most used first."""
    cells = (cell for stage in certificate.stages for cell in stage.cells)
    return Counter(cell.pattern for cell in cells).most_common()
