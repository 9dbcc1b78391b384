"""What a correct controller may do, given that it may err by each frame's `error`.

Next to a face it may take either rule. Its modes do not always show which, so every rule that
fits the modes so far is kept.
"""

from collections.abc import Iterator, Sequence

from certify.certificate.model import AnyStage
from certify.sets.boxes import ZoneBox, covers, intersection, meets, widen_zone
from synth.control.controller import Controller, Decision
from synth.control.coordinates import Point, reading_in


class Leeway:
    def __init__(self, controller: Controller) -> None:
        self._controller, self._certificate = controller, controller.certificate
        self._stages = {stage.name: stage for stage in self._certificate.stages}
        self._possible: list[Decision] | None = None
        """The rules that may be in force. None before the first reading."""

    def allows(self, reading: Point, mode: str | None) -> bool:
        """Whether `step_ahead` may give this mode for the next reading. None is a stop."""
        fitting = [d for d in self._decisions(reading) if self._controller.mode_ahead(d) == mode]
        distinct = {(d.stage.name, d.number, d.position): d for d in fitting if d}
        self._possible = list(distinct.values())
        return bool(fitting)

    def _decisions(self, reading: Point) -> Iterator[Decision | None]:
        if self._possible is None:
            yield from self._choices(self._certificate.initial_stages, reading)
        for last in self._possible or ():
            if last.ends_pattern:
                yield from self._choices(last.cell.next, reading)
            else:
                yield last._replace(position=last.position + 1)

    def _choices(self, names: Sequence[str], reading: Point) -> Iterator[Decision | None]:
        """Each stage that some computed value may pick, with the cells that it may pick there."""
        frame = self._certificate.frame_at(names)
        point = reading_in(frame, reading, self._certificate.problem.measured)
        computed: ZoneBox = tuple((y, y) for y in point)
        if frame:
            (computed,) = widen_zone((computed,), frame.error)
        earlier: list[ZoneBox] = []
        for stage in map(self._stages.__getitem__, names):
            for piece in _left_over(computed, stage.region, earlier):
                yield from _cells(stage, piece) if stage.cells else [None]
            earlier += stage.region


def _cells(stage: AnyStage, computed: ZoneBox) -> Iterator[Decision]:
    earlier: list[ZoneBox] = []
    for number, cell in enumerate(stage.cells):
        if meets(cell.box, computed):
            if _left_over(computed, [cell.box], earlier):
                yield Decision(stage, number, 0)
            earlier.append(cell.box)


def _left_over(
    computed: ZoneBox, boxes: Sequence[ZoneBox], earlier: Sequence[ZoneBox]
) -> list[ZoneBox]:
    """The pieces of `computed` in `boxes`, but for those that `earlier` boxes wholly take."""
    pieces = (intersection(computed, box) for box in boxes if meets(computed, box))
    return [piece for piece in pieces if not covers(earlier, piece)]
