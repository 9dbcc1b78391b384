"""Proving that a run breaks its promise, by a validated flow from its one start.

The flow holds every solution under the run's parameters and disturbances, and one exists. If at
each decision all readings of its box select the rule of the float run, then every solution takes
those rules, and what holds of its boxes holds of the true run.

A run that repeats needs more: a box of states that some laps, with the same decisions and facts,
bring back into itself. By induction they then go on for ever.
"""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from certify import deadline
from certify.errors import NoEnclosureError
from certify.flow.integrator import FlowState, Integrator
from certify.flow.outputs import Outputs
from certify.model.angles import angles_of
from certify.model.problem import Problem
from certify.model.specification import objective_of
from certify.model.wrapping import Wrapping
from certify.sets.boxes import Box, covers, holds, meets, with_side
from certify.sets.numbers import spell
from synth.control.plant import state_scales
from synth.falsification.breaches import Breach, Fact
from synth.falsification.conditions import Loop
from synth.falsification.decisions import Decisions, wrapped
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
        point = tuple((x, x) for x in trace.conditions.start)
        flow.require_start(point)
        state = flow.start(point)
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
        self.decisions = Decisions(trace)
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
        if not self.decisions.is_same(box, period):
            raise _UnprovedError

    def require_start(self, point: Box) -> None:
        """That it lies in a start zone."""
        full, labels = (*point, *self._outputs_over(point)), objective_of(self.problem).start
        if not any(holds(box, full) for label in labels for box in self.problem.zones[label]):
            raise _UnprovedError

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

    def _with_outputs(self, box: Box) -> list[Box]:
        outputs = self._outputs_over(box)
        return [(*piece, *outputs) for piece in wrapped(self.angles, box)]

    def _outputs_over(self, box: Box) -> Box:
        sides = []
        for number in range(len(self.problem.outputs)):
            if (side := self.outputs.range(number, box)) is None:
                raise _UnprovedError
            sides.append(side)
        return tuple(sides)
