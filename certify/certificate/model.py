"""A certificate in memory, with every number exact."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Generic, NamedTuple

from typing_extensions import TypeVar

from certify.certificate.frame import Frame
from certify.model.problem import Problem
from certify.sets.boxes import Box, Zone, ZoneBox, bounded, widen_zone
from certify.sets.numbers import Bound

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
    frame: str | None = None
    """The coordinates of its region, and of each `box` and `from`. None is the plain states.

    A `post` is in the frame of its cell's `next`. A tube is always in the plain states.
    """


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
    frames: Mapping[str, Frame] = field(default_factory=dict)

    def frame_of(self, stage: AnyStage) -> Frame | None:
        return None if stage.frame is None else self.frames[stage.frame]

    def frame_at(self, names: Sequence[str]) -> Frame | None:
        """The one frame of the stages in a `next`, or in `initial`."""
        return self._frames_by_stage[names[0]] if self.frames else None

    @cached_property
    def _frames_by_stage(self) -> dict[str, Frame | None]:
        return {stage.name: self.frame_of(stage) for stage in self.stages}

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


def margins_of(problem: Problem, frame: Frame | None) -> tuple[Bound, ...]:
    """What box⁺ adds on each axis: how far the controller's coordinates are from the true ones."""
    return frame.margins(problem.error_bounds) if frame else problem.error_bounds


def parts_of(problem: Problem, cell: AnyCell, frame: Frame | None = None) -> tuple[Part, ...]:
    """A cell with a tube of its own is one part, from box⁺. `frame` is that of its stage."""
    if isinstance(cell, PartedCell):
        return cell.parts
    start = bounded(widen_zone((cell.box,), margins_of(problem, frame))[0])
    if start is None:
        raise ValueError("a state is not measured, so a reading bounds no box of states")
    return (Part(start, cell.tube, cell.post),)
