"""A beam search for long patterns, for many boxes at once, that follows a chart.

Every mode is tried on the centres alone. Only the children that the beam keeps are followed as
whole sets, which costs several times as much.
"""

import math
from dataclasses import replace

import numpy as np

from certify import deadline
from synth.floats.area import TOUCH, Area
from synth.floats.plant import Plant
from synth.floats.program import Array, Indices
from synth.floats.sets import Estimator, Period, Sets
from synth.patterns.beam import ascending, cell_keys, firsts, ranks
from synth.patterns.finding import Finding, Modes
from synth.solvers.manoeuvres.chart import Chart, table_keys
from synth.tuning import LAYER_WORK
from synth.tuning import manoeuvres as tuning

_POINT = 1e-9  # the least scaled width, so that a flat set has a logarithm


class Beam:
    """One search. Each set has an owner, which is the number of the box that it came from."""

    def __init__(
        self, plant: Plant, precise: Plant, chart: Chart, goal: Area, ends: Array, width: int
    ) -> None:
        """`ends` are the boxes' corners. Each box has about `width` sets."""
        self.plant, self.precise = plant, precise
        self.chart, self.goal, self.width = chart, goal, width
        self.estimator = Estimator(plant, ends)
        count = ends.shape[2]
        self.findings = [Finding([])] * count
        self.margins = np.full(count, -math.inf)
        """For each box, how deep its best set lies in the goal, beyond the room for a proof."""
        self.headway = np.zeros(count, int)
        """The period in which each box last came nearer to the goal."""
        self.nearest = np.full(count, math.inf)
        """The least cost to go that each box has had."""
        self.visited = np.zeros(2**tuning.VISITED_BITS, bool)
        self.trail: list[tuple[Indices, Indices]] = []
        """For each period, the mode and the parent of each set."""

    def run(self, length: int) -> list[Finding]:
        """For each box a pattern of at most `length` periods, or else how best to cut it."""
        sets, owners = self.estimator.start, np.arange(len(self.findings))
        while sets.periods < length and owners.size:
            deadline.check()
            modes, parents = self.choose(sets, owners)
            if not modes.size:
                break
            period = self.advance(sets.take(parents), modes)
            room = self.plant.free.clearance(period.low, period.high)
            # The start itself may touch an edge.
            safe = np.flatnonzero(room >= (tuning.CLEARANCE if sets.periods else -TOUCH))
            sets, owners = period.sets.take(safe), owners[parents[safe]]
            self.trail.append((modes[safe], parents[safe]))
            self.note_landings(sets, owners)
            going = np.flatnonzero(self.is_open(sets.periods)[owners])
            sets, owners = sets.take(going), owners[going]
            self.trail[-1] = modes[safe[going]], parents[safe[going]]
        return self.findings

    def advance(self, sets: Sets, modes: Indices) -> Period:
        """One period. Each set is then moved to where finer steps take its centre."""
        period = self.estimator.advance(sets, modes)
        rough = period.sets
        error = self.precise.nominal(sets.points[0], modes)[-1, :, 0] - rough.points[0]
        shift = error / self.plant.scale
        low, high = rough.low + shift, rough.high + shift
        return replace(period, sets=replace(rough, points=rough.points + error, low=low, high=high))

    def is_open(self, period: int) -> np.typing.NDArray[np.bool_]:
        """For each box, whether it has no pattern yet, and has lately come nearer to one."""
        return (self.margins < 0) & (period - self.headway <= tuning.PATIENCE)

    def choose(self, sets: Sets, owners: Indices) -> tuple[Indices, Indices]:
        """The modes and the parents of the children that are worth following."""
        plant, centres = self.plant, sets.points[0]
        ends = plant.nominal(centres)[-1]
        shift = (ends - centres[:, None]) / plant.scale[:, None]
        low = (sets.low[:, None] + shift).reshape(plant.states, -1)
        high = (sets.high[:, None] + shift).reshape(plant.states, -1)
        plant.work += tuning.LAYERS_IN_A_PERIOD * LAYER_WORK + low.shape[1] // tuning.NODES_PER_WORK

        children = np.flatnonzero(plant.free.clearance(low, high) >= -TOUCH)
        parents = children % len(owners)
        ends = ends.reshape(plant.states, -1)[:, children]
        to_go = self.chart.cost_to_go(ends)
        self.note_headway(owners[parents], to_go, sets.periods)
        log_volume = np.log(sets.high - sets.low + _POINT).sum(axis=0)
        scores = to_go + tuning.SPREAD_PRICE * log_volume[parents]
        kept = self.thin(ends, owners[parents], scores)
        return children[kept] // len(owners), parents[kept]

    def thin(self, states: Array, owners: Indices, scores: Array) -> Indices:
        """The best of each owner, one to a cell, in cells where that owner has not been.

        A part of the beam goes by larger cells, so that it does not all enter one dead end.
        """
        order = ascending(scores)
        order = order[owners[order].astype(np.uint16).argsort(kind="stable")]
        owners = owners[order]
        cells = np.vstack([owners, states[:, order] / self.chart.grain])

        def keys(among: Indices, side: float) -> Indices:
            sides = np.array([1, *[side] * len(states)])[:, None]
            return table_keys(cell_keys(cells[:, among] / sides), tuning.VISITED_BITS)

        places = keys(np.arange(len(order)), tuning.BEAM_CELLS[0])
        left = np.flatnonzero(~self.visited[places])
        is_kept = np.zeros(len(order), bool)
        for side in tuning.BEAM_CELLS:
            left = left[firsts(keys(left, side))]
            is_kept[left[ranks(owners[left]) < self.width / len(tuning.BEAM_CELLS)]] = True
            left = left[~is_kept[left]]
        self.visited[places[is_kept]] = True
        kept: Indices = order[is_kept]
        return kept

    def note_headway(self, owners: Indices, to_go: Array, period: int) -> None:
        least = np.full(len(self.nearest), math.inf)
        np.minimum.at(least, owners, to_go)
        is_nearer = least < self.nearest - tuning.LEAST_GAIN
        self.nearest[is_nearer], self.headway[is_nearer] = least[is_nearer], period

    def note_landings(self, sets: Sets, owners: Indices) -> None:
        """Make a box's finding from the set that has come deepest into the goal, or nearest."""
        room = self.plant.error / self.plant.scale + tuning.MARGIN * self.chart.widths
        low, high = sets.low - room, sets.high + room
        margins = self.goal.margin(low, high)
        better = np.flatnonzero(margins > self.margins[owners])
        better = better[ascending(-margins[better])]
        for place in better[firsts(owners[better])].tolist():
            owner, margin = owners[place], margins[place]
            tightest = self.goal.boxes.tightest_axis(low[:, [place]], high[:, [place]])
            patterns = [self.pattern(place)] if margin >= 0 else []
            self.findings[owner] = Finding(patterns, *self.estimator.summary(sets, place, tightest))
            self.margins[owner] = margin

    def pattern(self, place: int) -> Modes:
        """Of a set of the latest period."""
        backward = []
        for modes, parents in reversed(self.trail):
            backward.append(int(modes[place]))
            place = int(parents[place])
        return backward[::-1]
