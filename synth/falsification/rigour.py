"""Proving that a run breaks its promise, by a validated flow from its one start.

The flow holds every solution under the run's parameters and disturbances, and one exists. If at
each decision all readings of its box select the rule of the float run, then every solution takes
those rules, and what holds of its boxes holds of the true run.

A run that repeats needs more: a box of states that some laps, with the same decisions and facts,
bring back into itself. By induction they then go on for ever.
"""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from certify import deadline
from certify.errors import NoEnclosureError
from certify.flow.integrator import FlowState, Integrator
from certify.flow.outputs import Outputs
from certify.model.angles import angles_of
from certify.model.problem import Problem
from certify.model.wrapping import Wrapping
from certify.sets.boxes import Box, Interval, ZoneBox, covers, holds, meets, with_side
from certify.sets.numbers import spell
from synth.control.controller import Decision
from synth.control.coordinates import UNMEASURED, measured_axes
from synth.control.plant import state_scales
from synth.falsification.breaches import Breach, Fact
from synth.falsification.conditions import Loop
from synth.falsification.trace import Trace
from synth.tuning import falsification as tuning


class _UnprovedError(Exception):
    """The boxes are too wide to tell, or the work is spent."""


def is_proved(trace: Trace, breach: Breach) -> bool:
    """Whether the exact plant surely does what the breach says. False only means "not shown"."""
    if not breach.is_certain:
        return False
    flow = _Flow(trace)
    try:
        state = flow.start(tuple((x, x) for x in trace.conditions.start))
        if breach.lap:
            return flow.repeats(
                flow.follow(state, 0, breach.lap.begin, ()), breach.lap, breach.facts
            )
        end = max([Fraction(breach.periods - 1), *(fact.end for fact in breach.facts)])
        state = flow.follow(state, 0, end, breach.facts)
        if end < breach.periods:
            flow.require_decision(state.box, int(end))
    except (_UnprovedError, NoEnclosureError, deadline.OutOfTimeError):
        return False
    return True


def _fixing(problem: Problem, values: Mapping[str, Fraction]) -> Problem:
    """With these as constants, which leaves many a plant linear."""
    constants = {name: spell(value) for name, value in values.items()}
    return replace(problem, definitions={**problem.definitions, **constants})


class _Flow:
    def __init__(self, trace: Trace) -> None:
        self.trace, self.conditions = trace, trace.conditions
        self.certificate = trace.controller.certificate
        self.problem = replace(_fixing(trace.problem, self.conditions.parameters), parameters={})
        self.stages = {stage.name: stage for stage in self.certificate.stages}
        self.angles, self.wrapping = angles_of(self.problem), Wrapping(self.problem)
        self.outputs = Outputs(self.problem)
        self.felt = self.conditions.felt(self.conditions.periods)
        self.integrators: dict[tuple[Fraction, ...], Integrator] = {}
        self.work = 0

    def start(self, box: Box) -> FlowState:
        return Integrator(self.problem, for_proof=False).start(box)

    def follow(
        self, state: FlowState, begin: int, end: Fraction | int, facts: Sequence[Fact]
    ) -> FlowState:
        """From one instant to another. It requires the facts, and each decision before `end`."""
        changes = dict(self.felt)
        felt = next(values for at, values in reversed(self.felt) if at <= begin)
        marks = [*changes, *(at for fact in facts for at in (fact.begin, fact.end))]
        periods = map(Fraction, range(begin, math.ceil(end)))
        instants = sorted({*periods, Fraction(end), *(at for at in marks if begin < at < end)})
        self._require_facts(facts, instants[0], instants[0], [state.box])
        for before, after in itertools.pairwise(instants):
            if before.denominator == 1:
                self.require_decision(state.box, int(before))
            felt = changes.get(before, felt)
            is_watched = any(fact.begin <= before and after <= fact.end for fact in facts)
            state = self._advance(state, before, after, felt, is_watched)
            self._require_facts(facts, after, after, [state.box])
            if is_watched:
                self._require_facts(facts, before, after, state.slices)
        return state

    def repeats(self, state: FlowState, lap: Loop, facts: Sequence[Fact]) -> bool:
        """Whether the lap goes on for ever from `state`.

        The conditions are the same in each lap. So is the controller's memory, since the float run
        has the same decision at both ends of the lap, which each turn confirms.
        """
        box = self._with_room(state.box, lap)
        state = self.start(box)
        for _ in range(tuning.LAPS_TO_CONTRACT):
            state = self.follow(state, lap.begin, lap.end, facts)
            self.require_decision(state.box, lap.end)
            if holds(box, self._turned_toward(state.box, box)):
                return True
        return False

    def _with_room(self, box: Box, lap: Loop) -> Box:
        """Wider along each state that moves, so that a contracting lap maps it into itself."""
        modes = {decision.mode for decision in self.trace.decisions[lap.begin : lap.end]}
        integrator = Integrator(self.problem, for_proof=False)
        for axis, scale in enumerate(state_scales(self.certificate).tolist()):
            if any(integrator.moves(mode, axis) for mode in modes):
                low, high = box[axis]
                room = Fraction(tuning.ROOM_OF_A_LAP * scale) + high - low
                box = with_side(box, axis, (low - room, high + room))
        return box

    def _turned_toward(self, box: Box, other: Box) -> Box:
        """Holds the box, moved by whole turns. The plant and the readings cannot tell."""
        for angle in self.angles:
            low, high = box[angle.axis]
            turns = round((other[angle.axis][0] - low) / angle.turn[0])
            least, most = sorted(turns * turn for turn in angle.turn)
            box = with_side(box, angle.axis, (low + least, high + most))
        return box

    def _advance(
        self,
        state: FlowState,
        before: Fraction,
        after: Fraction,
        felt: dict[str, Fraction],
        is_watched: bool,
    ) -> FlowState:
        """Through a stretch in which the mode and the disturbances are constant."""
        deadline.check()
        key = after - before, *felt.values()
        if key not in self.integrators:
            period = key[0] * self.problem.period
            own = replace(_fixing(self.problem, felt), period=period, disturbances={})
            self.integrators[key] = Integrator(own, for_proof=False)
        integrator, mode = self.integrators[key], self.trace.decisions[int(before)].mode
        level = tuning.TUBE_LEVEL if is_watched else 0
        state = integrator.advance(state, mode, tuning.EFFORT_OF_A_RUN, level)
        self.work += max(state.work, 1) * integrator.step_cost(mode)
        if self.work > tuning.WORK_OF_A_RUN:
            raise _UnprovedError
        return state

    def require_decision(self, box: Box, period: int) -> None:
        """That from each state of the box the controller does what it did in the float run."""
        decisions = self.trace.decisions
        taken = decisions[period] if period < len(decisions) else None
        if taken and taken.position:
            return
        names = decisions[period - 1].cell.next if period else self.certificate.initial_stages
        for readings in self._readings(box, period, names):
            if self._selected(readings, names) != self._name(taken):
                raise _UnprovedError

    def _name(self, taken: Decision | None) -> tuple[str, int | None] | None:
        if taken:
            return taken.stage.name, taken.number
        return (self.trace.final_stage, None) if self.trace.final_stage else None

    def _selected(self, readings: ZoneBox, names: Sequence[str]) -> tuple[str, int | None] | None:
        """The stage and the cell that all these readings select; None if none has a rule."""
        for stage in map(self.stages.__getitem__, names):
            if not any(meets(box, readings) for box in stage.region):
                continue
            if not covers(stage.region, readings):
                raise _UnprovedError
            for number, cell in enumerate(stage.cells):
                if meets(cell.box, readings):
                    if not holds(cell.box, readings):
                        raise _UnprovedError
                    return stage.name, number
            return None if stage.cells else (stage.name, None)
        return None

    def _readings(self, box: Box, period: int, names: Sequence[str]) -> Iterator[Box]:
        """Boxes that hold what the controller reads, in the frame of these stages."""
        errors = self.conditions.errors_at(self.problem, period)
        shown = tuple((low + e, high + e) for (low, high), e in zip(box, errors, strict=True))
        frame = self.certificate.frame_at(names)
        is_read = measured_axes(frame, self.problem.measured)
        for piece in self._wrapped(shown):
            sides = zip(frame.from_plain(piece) if frame else piece, is_read, strict=True)
            yield tuple(side if own else (UNMEASURED, UNMEASURED) for side, own in sides)

    def _wrapped(self, box: Box) -> Iterator[Box]:
        choices: list[Sequence[Interval]] = [[side] for side in box]
        for angle in self.angles:
            choices[angle.axis] = angle.wrapped(*box[angle.axis])
        if not all(choices):
            raise _UnprovedError
        return itertools.product(*choices)

    def _require_facts(
        self, facts: Sequence[Fact], begin: Fraction, end: Fraction, boxes: Sequence[Box]
    ) -> None:
        """Of boxes that hold the state from `begin` to `end`."""
        for fact in facts:
            if fact.begin <= begin and end <= fact.end:
                zone = self.wrapping.unrolled(self.problem.zones[fact.zone], not fact.is_inside)
                for piece in (piece for box in boxes for piece in self._with_outputs(box)):
                    is_outside = not any(meets(own, piece) for own in zone)
                    if not (covers(zone, piece) if fact.is_inside else is_outside):
                        raise _UnprovedError

    def _with_outputs(self, box: Box) -> Iterator[Box]:
        sides = []
        for number in range(len(self.problem.outputs)):
            if (side := self.outputs.range(number, box)) is None:
                raise _UnprovedError
            sides.append(side)
        return ((*piece, *sides) for piece in self._wrapped(box))
