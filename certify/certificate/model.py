"""A certificate in memory, with every number exact."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from certify.model.problem import Problem
from certify.sets.boxes import Box, Zone

Pattern = tuple[str, ...]
Tube = tuple[tuple[Box, ...], ...]
"""For each period, the boxes of its equal slices."""


@dataclass(frozen=True)
class Cell:
    box: Box
    pattern: Pattern
    next: tuple[str, ...]
    tube: Tube
    post: Box


@dataclass(frozen=True)
class Stage:
    """A state of the controller's memory. A stage with no cells is final."""

    name: str
    region: Zone
    cells: tuple[Cell, ...] = ()


@dataclass(frozen=True)
class Certificate:
    problem: Problem
    stages: tuple[Stage, ...]
    producer: Mapping[str, object] = field(default_factory=dict)
