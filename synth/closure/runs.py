"""Many closed-loop runs at once, in floats, under extreme disturbances and sensor errors."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from certify import deadline
from certify.certificate.law import Law
from certify.proof.parts.lattice import Mask
from certify.sets.boxes import ZoneBox, intersection
from certify.sets.index import BoxIndex
from synth.closure.setting import Setting
from synth.floats.area import corners
from synth.floats.program import Array, Indices
from synth.floats.variety import extremes
from synth.tuning import closure as tuning

STOP, NO_RULE = -1, -2
"""In place of the number of a rule."""


class Runs(NamedTuple):
    """Each array is (periods, runs), after a first axis of states where it has one."""

    states: Array
    """At the start of each period, wrapped. A run that has ended stays where it is."""
    lists: Indices
    """The list of stages that the controller comes to next."""
    is_deciding: Mask
    ends: Indices
    """For each run STOP or NO_RULE, or 0 if it is still going."""


class _Table:
    """For each list of stages, the boxes of readings in the order in which they are tried."""

    def __init__(self, law: Law, rounding: Array) -> None:
        """A reading that is only so far from a box, on each state, is not yet without a rule."""
        self._rounding, states = rounding[:, None, None], len(rounding)
        rows: list[list[tuple[ZoneBox, int]]] = [
            [] if stage.cells else [(box, STOP) for box in stage.region] for stage in law.stages
        ]
        regions = [BoxIndex(stage.region) for stage in law.stages]
        for number, rule in enumerate(law.rules):
            near = regions[rule.stage].near(rule.box)
            rows[rule.stage] += [(intersection(rule.box, box), number) for box in near]
        self._lists = law.lists
        self._boxes = [corners([box for box, _ in own], states)[..., None] for own in rows]
        self._rules = [np.array([rule for _, rule in own], np.intp) for own in rows]
        self._listed = lru_cache(tuning.LISTS_AT_HAND)(self._of_list)
        self._matrices = [frame and np.array(frame.matrix, float) for frame in law.list_frames]

    def look_up(self, lists: Indices, readings: Array) -> Indices:
        """The readings are of the plain states. Each list takes them into its own frame."""
        rules = np.empty_like(lists)
        for number in set(lists.tolist()):
            is_own = lists == number
            ((low, high), taken), own = self._listed(number), readings[:, is_own]
            rounding = self._rounding
            if (matrix := self._matrices[number]) is not None:
                own, rounding = matrix @ own, np.tensordot(np.abs(matrix), rounding, 1)
            holds = ((low <= own[:, None]) & (own[:, None] <= high)).all(axis=0)
            if (is_out := ~holds.any(axis=0)).any():
                out = own[:, None, is_out]
                holds[:, is_out] = ((low - rounding <= out) & (out <= high + rounding)).all(axis=0)
            firsts = np.concatenate([holds, np.ones((1, own.shape[1]), bool)]).argmax(axis=0)
            rules[is_own] = taken[firsts]
        return rules

    def _of_list(self, number: int) -> tuple[Array, Indices]:
        """Its boxes; and the rule of each, followed by that for a reading in none."""
        stages = self._lists[number]
        boxes = np.concatenate([self._boxes[stage] for stage in stages], axis=2)
        return boxes, np.concatenate([*(self._rules[stage] for stage in stages), [NO_RULE]])


class Simulator:
    """Each run draws its extremes anew at a rate of its own, from every period to almost never.

    So do its parameters, which a proof by parts cannot tell from disturbances.
    """

    def __init__(self, setting: Setting, law: Law, starts: Array) -> None:
        self.setting, plant, count = setting, setting.plant, starts.shape[1]
        self._table = _Table(law, tuning.UNITS_OF_ROUNDING * setting.lattice.unit)
        self._following = np.array([rule.next for rule in law.rules], np.intp)
        self._lengths = np.array([len(rule.pattern) for rule in law.rules], np.intp)
        modes = [setting.modes[mode] for rule in law.rules for mode in rule.pattern]
        self._modes = np.array([*modes, 0])
        """All the patterns, end to end."""
        self._firsts = self._lengths.cumsum() - self._lengths

        self._draws = np.random.default_rng(0)
        self._extremes = extremes(plant)
        self._corners = self._extremes[0].shape[1]
        self._error = np.nan_to_num(plant.error, posinf=0)
        self._rates = tuning.RAREST_CHANGE ** self._draws.random((2, count))
        self._state = starts
        self._corner, self._misreading = self._new_corners(), self._new_misreadings()
        self._list, self._place, self._left, self._ends = np.zeros((4, count), np.intp)
        self._log: list[tuple[Array, Indices, Mask]] = []

    @np.errstate(all="ignore")
    def advance(self, periods: int) -> Runs:
        """So much further. Returns all of the runs so far."""
        for _ in range(periods):
            deadline.check()
            self._draw_anew()
            self._decide()
            self._move()
        self.setting.plant.work += periods * tuning.SIMULATION_WORK
        states, lists, is_deciding = map(np.array, zip(*self._log, strict=True))
        return Runs(states.swapaxes(0, 1), lists, is_deciding, self._ends)

    def _decide(self) -> None:
        is_deciding = (self._left == 0) & (self._ends == 0)
        self._log.append((self._state, self._list.copy(), is_deciding))
        if (own := np.flatnonzero(is_deciding)).size:
            readings = self.setting.space.wrap((self._state + self._misreading)[:, own])
            rules = self._table.look_up(self._list[own], readings)
            self._ends[own] = np.minimum(rules, 0)
            own, rules = own[rules >= 0], rules[rules >= 0]
            self._place[own], self._left[own] = self._firsts[rules], self._lengths[rules]
            self._list[own] = self._following[rules]

    def _move(self) -> None:
        starts = np.broadcast_to(self._state, (self._corners, *self._state.shape))
        flow = self.setting.plant.flow(starts, *self._extremes, self._modes[self._place])
        moved = flow[self._corner, -1, :, 0, np.arange(len(self._corner))].T
        is_going = self._ends == 0
        self._state = np.where(is_going, self.setting.space.wrap(moved), self._state)
        self._place += is_going
        self._left -= is_going

    def _draw_anew(self) -> None:
        of_plant, of_sensor = self._draws.random(self._rates.shape) < self._rates
        self._corner = np.where(of_plant, self._new_corners(), self._corner)
        self._misreading = np.where(of_sensor, self._new_misreadings(), self._misreading)

    def _new_corners(self) -> Indices:
        return self._draws.integers(self._corners, size=(len(self._state.T),))

    def _new_misreadings(self) -> Array:
        return np.asarray(np.sign(self._draws.random(self._state.shape) - 0.5) * self._error)
