"""Many closed-loop runs, a period at a time, with the room that each has left on every promise.

That room is the robustness measure of the search: one row for each *concern*, negative where a
run breaks it. A goal with no deadline is given one, and is then only suspect when it is late.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from fractions import Fraction
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from certify import deadline
from certify.certificate.model import Certificate
from certify.model.specification import objective_of
from certify.sets.numbers import to_float
from synth.falsification.aims import Aim, Aims
from synth.falsification.lookup import NO_RULE, STOP, Lookup
from synth.falsification.motion import Motion
from synth.falsification.regions import Chords, Geometry
from synth.floats.plant import Plant
from synth.floats.program import Array, Indices
from synth.tuning import falsification as tuning

Mask = NDArray[np.bool_]
Kind = Literal["promise", "goal", "aim"]
"""A run that runs out of room has broken a promise, is slow to meet a goal, or has hit an aim."""


@dataclass
class Fleet:
    """The last axis of each array counts the runs."""

    states: Array
    """Wrapped."""
    parameters: Array
    is_going: Mask
    lists: Indices
    """The list of stages that the controller comes to next."""
    places: Indices
    """Of the coming period's mode, among all the patterns."""
    left: Indices
    """The periods that remain of the pattern."""
    modes: Indices
    """Of the last period; -1 before the first."""
    held: Indices
    """For each hold, the periods for which its modes have been on."""
    visited: Array
    """For each zone to visit, the last instant in it; -inf before the first."""
    strayed: Array
    """The last period in which the run was outside the zone to stay in; -inf if in none."""

    def take(self, runs: Indices) -> "Fleet":
        return Fleet(*(getattr(self, field.name).take(runs, axis=-1) for field in fields(self)))


class Course:
    """The closed loop. `patience` is the deadline, in periods, of the goals that have none."""

    def __init__(
        self, certificate: Certificate, plant: Plant, lookup: Lookup, motion: Motion
    ) -> None:
        self.problem, self.goal = certificate.problem, objective_of(certificate.problem)
        self.plant, self.lookup, self._motion = plant, lookup, motion
        self.scale = plant.scale[:, 0]
        self._geometry = geometry = Geometry(self.problem, self.scale, plant.typical)
        self.space = geometry.space
        goal, switching = self.goal, self.problem.switching
        self._fences = [geometry.keeping_out_of(label) for label in goal.avoid]
        self._fences += [geometry.keeping_to(goal.safe)] if goal.safe else []
        self._stay = geometry.keeping_to(goal.stay) if goal.stay else None
        self._target = geometry.keeping_to(goal.reach) if goal.reach else None
        self._approach = geometry.region(goal.reach) if goal.reach else None
        self._visits = [geometry.region(label) for label in goal.visit]
        self._within, self._every = self._in_periods(goal.within), self._in_periods(goal.every)

        modes = list(self.problem.modes)
        in_holds = [[mode in hold.modes for mode in modes] for hold in switching.holds]
        self._in_holds = np.array(in_holds, bool).reshape(-1, len(modes))
        self._hold_times = np.array([hold.periods for hold in switching.holds])[:, None]
        self._forbidden = [
            modes.index(a) * len(modes) + modes.index(b) for a, b in switching.forbid
        ]

        self.patience = math.inf
        self.minds_lost_runs = True
        """Whether a run that is no longer finite counts as broken."""
        self.is_taken = np.zeros(len(lookup.lengths), bool)
        """For each rule, whether any run has taken it."""
        self.periods_run = 0
        """A clock for the search's work, which is the same on every machine."""
        self.aim_at([])

    def aim_at(self, aims: Sequence[Aim]) -> None:
        """They become the last concerns."""
        self.aims = Aims(aims, self.problem.measured, self.scale, len(self.lookup.lists))
        promises = 2 + len(self._fences)
        timed = len(self._visits) + bool(self._stay or self._target)
        self.kinds: list[Kind] = ["promise"] * (promises + timed)
        self.kinds += ["goal"] * timed
        self.kinds += ["aim"] * len(aims)

    def rows(self, kind: Kind) -> Indices:
        return np.flatnonzero([own == kind for own in self.kinds])

    def launch(self, fixed: Array, is_start: Mask) -> Fleet:
        count, runs = len(self.scale), fixed.shape[1]
        lists, places, left = np.zeros((3, runs), np.intp)
        return Fleet(
            states=self.space.wrap(fixed[:count]),
            parameters=fixed[count:],
            is_going=is_start.copy(),
            lists=lists,
            places=places,
            left=left,
            modes=np.full(runs, -1),
            held=np.zeros((len(self._in_holds), runs), np.intp),
            visited=np.full((len(self._visits), runs), -np.inf),
            strayed=np.full(runs, -np.inf),
        )

    @np.errstate(all="ignore")
    def advance(self, fleet: Fleet, period: int, inputs: Array) -> Array:
        """Runs one period. Returns the room, as (concerns, runs); infinite where none counts."""
        deadline.check()
        self.periods_run += 1
        count, runs = fleet.states.shape
        room = np.full((len(self.kinds), runs), np.inf)
        is_unsafe = fleet.is_going & self._is_unsafe(fleet.states) if period == 0 else False
        self._decide(fleet, inputs[-count:], room)
        room[0] = np.where(is_unsafe, -1, room[0])
        modes = self.lookup.modes[fleet.places]
        room[1] = np.where(self._switches_badly(fleet, modes), -1, np.inf)
        felt = inputs[:-count].reshape(self._motion.pieces, -1, runs)
        path = self._motion.path(fleet.states, modes, fleet.parameters, felt)
        chords = self._geometry.chords(path)
        rows = [fence.room(chords).min(axis=0) for fence in self._fences]
        promises, goals = self._timing(fleet, period, chords)
        moving = slice(1, len(room) - len(self.aims))
        if rows := [*rows, *promises, *goals]:
            room[2 : moving.stop] = rows
        room[moving, ~fleet.is_going] = np.inf
        room[np.isnan(room)] = np.inf

        is_lost = fleet.is_going & ~np.isfinite(path[:, -1]).all(axis=0)
        fleet.is_going &= ~is_lost
        room[0, is_lost & self.minds_lost_runs] = -1
        fleet.states = np.where(fleet.is_going, self.space.wrap(path[:, -1]), fleet.states)
        fleet.places += fleet.is_going
        fleet.left -= fleet.is_going
        fleet.modes = modes
        return room

    def _decide(self, fleet: Fleet, errors: Array, room: Array) -> None:
        """The first concern is that the run does not begin or end out of place."""
        (own,) = np.nonzero(fleet.is_going & (fleet.left == 0))
        if not own.size:
            return
        states, lists = fleet.states[:, own], fleet.lists[own]
        readings = self.space.wrap(states + errors[:, own])
        if self.aims:
            room[-len(self.aims) :, own] = self.aims.distances(lists, states, readings)
        rules = self.lookup.look_up(lists, readings)
        if (rules < 0).any():
            fleet.is_going[own[rules < 0]] = False
            room[0, own[rules == NO_RULE]] = -1
            room[0, own[rules == STOP]] = self._room_of_stops(states[:, rules == STOP])
            own, rules = own[rules >= 0], rules[rules >= 0]
        self.is_taken[rules] = True
        fleet.places[own], fleet.left[own] = self.lookup.firsts[rules], self.lookup.lengths[rules]
        fleet.lists[own] = self.lookup.following[rules]

    def _is_unsafe(self, states: Array) -> Mask:
        """A start often lies on a face. So its room is not counted, which would hide all other."""
        points = self._geometry.chords(np.stack([states, states], axis=1))
        is_beyond = [fence.room(points)[0] < -tuning.TRESPASS for fence in self._fences]
        return np.asarray(np.any(is_beyond, axis=0))

    def _room_of_stops(self, states: Array) -> Array:
        if not self._target:
            return np.full(states.shape[1], -1.0)
        points = self._geometry.chords(np.stack([states, states], axis=1))
        rooms = [fence.room(points)[0] for fence in (self._target, *self._fences)]
        return np.asarray(np.min(rooms, axis=0))

    def _switches_badly(self, fleet: Fleet, modes: Indices) -> Mask:
        is_bad = np.zeros(len(modes), bool)
        if len(self._in_holds):
            is_on = self._in_holds[:, modes]
            is_bad |= (~is_on & (fleet.held > 0) & (fleet.held < self._hold_times)).any(axis=0)
            fleet.held = np.where(is_on, fleet.held + 1, 0)
        if self._forbidden:
            is_bad |= np.isin(fleet.modes * len(self.problem.modes) + modes, self._forbidden)
        return is_bad

    def _timing(self, fleet: Fleet, period: int, chords: Chords) -> tuple[list[Array], list[Array]]:
        """For each goal, the room under the problem's deadline, and that under `patience`."""
        count = chords.first.shape[1]
        begins = period + np.arange(count)[:, None] / count
        promises, goals = [], []
        if self._stay:
            room, ends = self._stay.room(chords), begins + 1 / count
            fleet.strayed = np.where(room.min(axis=0) < -tuning.TRESPASS, period, fleet.strayed)
            late = np.where(ends > self._within, room, np.inf).min(axis=0)
            if period <= self._within < period + 1:
                at_deadline = chords.at((self._within - period) * count)
                late = np.minimum(late, self._stay.room(at_deadline)[0])
            promises.append(late)
            goals.append(np.where(ends > self.patience, room, np.inf).min(axis=0))
        if self._approach:
            # Of the runs that have not stopped, those further off will most likely stop later.
            distance = -self._approach.depth(chords.last[:, -1:])[0]
            waited = period + 0.5 + np.arctan(distance) / math.pi
            promises.append(_share_left(waited, self._within // 1))
            goals.append(_share_left(waited, self.patience))
        for region, visited in zip(self._visits, fleet.visited, strict=True):
            _, enters, leaves = region.passage(chords, tuning.TRESPASS)
            arrives = np.minimum((begins + enters / count).min(axis=0), period + 1)
            is_first, waited = np.isinf(visited), arrives - visited.clip(min=0)
            promises.append(_share_left(waited, np.where(is_first, self._within, self._every)))
            goals.append(_share_left(waited, self.patience))
            visited[:] = np.fmax(visited, (begins + leaves / count).max(axis=0))
        return promises, goals

    def _in_periods(self, time: Fraction | None) -> float:
        return math.inf if time is None else to_float(time / self.problem.period)


def _share_left(waited: Array, limit: Array | float) -> Array:
    """NaN, which counts as ample room, if the limit is infinite."""
    return (limit - waited) / (limit + 1)
