"""Further samples of an accurate run, where its rows alone might miss what matters."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from certify.model.specification import objective_of
from certify.sets.numbers import to_float
from synth.control.doubles import Floats
from synth.control.integrate import SimulationError
from synth.control.loop import ROUNDING
from synth.control.plant import state_scales
from synth.control.promises import Samples
from synth.falsification.regions import Fence, Geometry
from synth.falsification.trace import Trace, model_plant
from synth.tuning import falsification as tuning

_Extra = tuple[Floats, Floats]
"""Times, and a row of states for each."""


@np.errstate(all="ignore")
def close_samples(trace: Trace) -> Samples:
    """The run's own, and more at its closest calls and where it enters and leaves a zone."""
    problem, scales = trace.problem, state_scales(trace.controller.certificate)
    parts: list[_Extra] = [(trace.times, trace.states)]
    if problem.objective and trace.decisions:
        typical = trace.states[:: 1 + len(trace.states) // tuning.TYPICAL_ROWS].T
        geometry = Geometry(problem, scales, typical)
        parts += [*_closest_calls(trace, geometry), *_crossings(trace, geometry)]
        parts += _after_the_deadline(trace)
    times, states = (np.concatenate(own) for own in zip(*parts, strict=True))
    times, rows = np.unique(times, return_index=True)
    return Samples(problem, times, states[rows], scales)


def _closest_calls(trace: Trace, geometry: Geometry) -> Iterator[_Extra]:
    """For each zone to keep to or out of: the first trespass, and the least room."""
    goal = objective_of(trace.problem)
    fences = [(geometry.keeping_out_of(label), 0.0) for label in goal.avoid]
    if goal.safe:
        fences.append((geometry.keeping_to(goal.safe), 0.0))
    if goal.stay and goal.within is not None:
        fences.append((geometry.keeping_to(goal.stay), to_float(goal.within)))
    chords = geometry.chords(trace.states.T[:, :, None])
    last_row = len(trace.decisions) * trace.conditions.samples
    for fence, since in fences:
        room = np.where(trace.times[1:] > since, fence.room(chords)[:, 0], np.inf)
        room = np.nan_to_num(room, nan=np.inf, posinf=np.inf)
        for chord in {int(room.argmin()), int((room < -ROUNDING).argmax())}:
            if math.isfinite(room[chord]):
                rows = [chord, chord + 1, min(chord + 2, last_row)]
                yield from _zoom(trace, geometry, fence, trace.times[rows], trace.states[chord])


def _zoom(
    trace: Trace, geometry: Geometry, fence: Fence, ends: Floats, state: Floats
) -> Iterator[_Extra]:
    """Integrates two neighbouring chords again in finer ones, and so on around the worst."""
    for _ in range(tuning.ZOOMS):
        halves = (np.linspace(a, b, tuning.ZOOM + 1) for a, b in itertools.pairwise(ends))
        times = np.unique(np.concatenate(list(halves)))
        try:
            states = _integrated(trace, times, state)
        except SimulationError:
            return
        yield times, states
        room = fence.room(geometry.chords(states.T[:, :, None]))[:, 0]
        if not room.size:  # doubles tell no finer times apart
            return
        chord = int(np.nan_to_num(room, nan=np.inf).argmin())
        ends, state = times[[chord, chord + 1, min(chord + 2, len(room))]], states[chord]


def _integrated(trace: Trace, times: Floats, state: Floats) -> Floats:
    """No two neighbours of `times` have the end of a period between them."""
    plant = model_plant(trace.controller, trace.conditions)
    beginnings = trace.times[:: trace.conditions.samples]
    states = [state]
    for before, after in itertools.pairwise(times.tolist()):
        period = int(np.searchsorted(beginnings, before, side="right")) - 1
        states.append(plant(states[-1], trace.decisions[period].mode, before, after))
    return np.array(states)


def _after_the_deadline(trace: Trace) -> Iterator[_Extra]:
    """A run that settles just too late is outside its zone at no row after the deadline."""
    goal = objective_of(trace.problem)
    if goal.stay and goal.within is not None:
        time = to_float(goal.within) + tuning.AFTER_A_DEADLINE * to_float(trace.problem.period)
        if time < trace.times[-1]:
            row = int(np.searchsorted(trace.times, time)) - 1
            times = np.array([trace.times[row], time])
            yield times, _integrated(trace, times, trace.states[row])


def _crossings(trace: Trace, geometry: Geometry) -> Iterator[_Extra]:
    """Points on the chords that enter or leave a zone to visit, so that no visit is missed."""
    chords = geometry.chords(trace.states.T[:, :, None])
    for label in objective_of(trace.problem).visit:
        _, enters, leaves = (own[:, 0] for own in geometry.region(label).passage(chords))
        (rows,) = np.nonzero((enters <= leaves) & ((enters > 0) | (leaves < 1)))
        first, last, step = enters[rows], leaves[rows], tuning.BESIDE_A_CROSSING
        for share in (first - step, first + step, (first + last) / 2, last - step, last + step):
            along = share.clip(0, 1)
            times = trace.times[rows] + along * (trace.times[rows + 1] - trace.times[rows])
            moves = trace.states[rows + 1] - trace.states[rows]
            yield times, trace.states[rows] + along[:, None] * moves
