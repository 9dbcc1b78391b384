"""A controller that is yet to be proved by parts, with its stages and rules numbered."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from certify.certificate.frame import Frame
from certify.certificate.model import Part, PartedCell, Pattern, Stage
from certify.sets.boxes import ZoneBox


class NumberedRule(NamedTuple):
    stage: int
    box: ZoneBox
    pattern: Pattern
    next: int
    """Its place in `Law.lists`."""


class Law:
    """Its cells have no parts yet."""

    def __init__(
        self,
        stages: Sequence[Stage[PartedCell]],
        initial: Sequence[str],
        frames: Mapping[str, Frame] | None = None,
    ) -> None:
        self.stages, self.initial, self.frames = tuple(stages), tuple(initial), dict(frames or {})
        numbers = {stage.name: number for number, stage in enumerate(stages)}
        places = {self.initial: 0}
        self.rules = [
            NumberedRule(number, cell.box, cell.pattern, places.setdefault(cell.next, len(places)))
            for number, stage in enumerate(stages)
            for cell in stage.cells
        ]
        self.lists = [[numbers[name] for name in names] for names in places]
        """Each list of stages that the controller may move to. It begins with the first."""
        self.stage_frames = [None if s.frame is None else self.frames[s.frame] for s in stages]
        """Of each stage. None is the plain states."""
        self.list_frames = [self.stage_frames[own[0]] for own in self.lists]
        """The one frame of each list's stages."""

    def with_parts(self, parts: Sequence[Sequence[Part]]) -> tuple[Stage[PartedCell], ...]:
        """Its stages, given the parts of each rule."""
        own = iter(parts)
        return tuple(
            replace(stage, cells=tuple(replace(c, parts=tuple(next(own))) for c in stage.cells))
            for stage in self.stages
        )
