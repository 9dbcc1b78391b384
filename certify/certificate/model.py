"""A certificate in memory, with every number exact."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Generic, NamedTuple

from typing_extensions import TypeVar

from certify.model.problem import Problem
from certify.sets.boxes import Box, Zone, ZoneBox, widen

Pattern = tuple[str, ...]
Tube = tuple[tuple[Box, ...], ...]
"""For each period, the boxes of its equal slices."""


class Part(NamedTuple):
    """The controller has just taken a cell, and the true state is in `start`."""

    start: Box
    """A certificate calls it `from`."""
    tube: Tube
    post: Box


@dataclass(frozen=True)
class Cell:
    """A rule with one proof, from every state that may read as its box."""

    box: Box
    pattern: Pattern
    next: tuple[str, ...]
    tube: Tube
    post: Box


@dataclass(frozen=True)
class PartedCell:
    """A rule that is proved only from the states that can occur. Its box may be unbounded."""

    box: ZoneBox
    pattern: Pattern
    next: tuple[str, ...]
    parts: tuple[Part, ...]


AnyCell = Cell | PartedCell
CellKind = TypeVar("CellKind", bound=AnyCell, default=Cell, covariant=True)


@dataclass(frozen=True)
class Stage(Generic[CellKind]):
    """A state of the controller's memory. A stage with no cells is final."""

    name: str
    region: Zone
    cells: tuple[CellKind, ...] = ()


AnyStage = Stage[AnyCell]


@dataclass(frozen=True)
class Certificate:
    problem: Problem
    stages: tuple[AnyStage, ...]
    producer: Mapping[str, object] = field(default_factory=dict)
    initial: tuple[str, ...] | None = None
    """The stages in which the controller may begin, in order. None stands for all."""
    least_format: int = 1
    """Format 2 also gives powers and the objective a wider meaning, which no key shows."""

    @property
    def initial_stages(self) -> tuple[str, ...]:
        return self.initial or tuple(stage.name for stage in self.stages)

    @property
    def rule_count(self) -> int:
        return sum(len(stage.cells) for stage in self.stages)

    @property
    def part_count(self) -> int:
        """A cell with a tube of its own is one part."""
        cells = (cell for stage in self.stages for cell in stage.cells)
        return sum(len(cell.parts) if isinstance(cell, PartedCell) else 1 for cell in cells)


def parts_of(problem: Problem, cell: AnyCell) -> tuple[Part, ...]:
    """A cell with a tube of its own is one part, from its box widened by the sensor error."""
    if isinstance(cell, PartedCell):
        return cell.parts
    return (Part(widen(cell.box, problem.reading_error), cell.tube, cell.post),)
