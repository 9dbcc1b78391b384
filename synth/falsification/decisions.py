"""Whether the controller decides as it did in a float run, from every state of a box."""

import itertools
import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

from certify.model.angles import Angle, angles_of
from certify.sets.boxes import Box, Interval, ZoneBox, covers, holds, meets, widen
from synth.control.coordinates import UNMEASURED, measured_axes
from synth.control.loop import ROUNDING
from synth.falsification.breaches import Breach
from synth.falsification.trace import Trace


class Decisions:
    """Every answer is exact."""

    def __init__(self, trace: Trace) -> None:
        self._trace, self._certificate = trace, trace.controller.certificate
        self._stages = {stage.name: stage for stage in self._certificate.stages}
        self._angles = angles_of(trace.problem)

    def is_same(self, box: Box, period: int) -> bool:
        """As this period begins. In the period after the last, a run stops or finds no rule."""
        decisions = self._trace.decisions
        taken = decisions[period] if period < len(decisions) else None
        if taken and taken.position:
            return True
        names = decisions[period - 1].cell.next if period else self._certificate.initial_stages
        stage, cell = (taken.stage.name, taken.number) if taken else (self._trace.final_stage, None)
        pieces = self.readings(box, period, names)
        return all(self._select(own, names, stage, cell) for own in pieces)

    def _select(
        self, readings: ZoneBox, names: Sequence[str], name: str | None, cell: int | None
    ) -> bool:
        """Whether all these readings select this stage and cell; with no stage, no rule at all."""
        for stage in map(self._stages.__getitem__, names):
            if not any(meets(box, readings) for box in stage.region):
                continue
            if not covers(stage.region, readings):
                return False
            first = next((n for n, own in enumerate(stage.cells) if meets(own.box, readings)), None)
            if first is None:
                return cell is None and name == (None if stage.cells else stage.name)
            return (stage.name, first) == (name, cell) and holds(stage.cells[first].box, readings)
        return name is None

    def readings(self, box: Box, period: int, names: Sequence[str]) -> Iterator[Box]:
        """Boxes that hold what the controller reads, in the frame of these stages."""
        problem = self._trace.problem
        errors = self._trace.conditions.errors_at(problem, period)
        shown = tuple((low + e, high + e) for (low, high), e in zip(box, errors, strict=True))
        frame = self._certificate.frame_at(names)
        is_read = measured_axes(frame, problem.measured)
        for piece in wrapped(self._angles, shown):
            sides = zip(frame.from_plain(piece) if frame else piece, is_read, strict=True)
            yield tuple(side if own else (UNMEASURED, UNMEASURED) for side, own in sides)


def wrapped(angles: Sequence[Angle], box: Box) -> list[Box]:
    """Boxes that hold each state of this one, with its angles in their ranges."""
    choices: list[Sequence[Interval]] = [[side] for side in box]
    for angle in angles:
        choices[angle.axis] = angle.wrapped(*box[angle.axis]) or [angle.outer]
    return list(itertools.product(*choices))


def is_clear_cut(trace: Trace, breach: Breach) -> bool:
    """Whether no decision before the breach is so close that numerical error might have made it.

    A plant may land exactly on the face of a rule, and in floats a hair beyond it.
    """
    decisions, periods = Decisions(trace), range(1, periods_behind(breach))  # the start is exact
    return all(decisions.is_same(around(trace, period), period) for period in periods)


def periods_behind(breach: Breach) -> int:
    """It rests on the decisions of so many periods."""
    if breach.lap:
        return breach.lap.end
    return max([breach.periods, *(math.ceil(fact.end) for fact in breach.facts)])


def around(trace: Trace, period: int) -> Box:
    """The state as this period begins, give or take numerical error."""
    state = trace.states[period * trace.conditions.samples].tolist()
    slack = [Fraction(ROUNDING * scale) for scale in trace.scales]
    return widen(tuple((Fraction(x), Fraction(x)) for x in state), slack)
