"""An estimate of the cost to go from any state, made by a tree that grows back from the goal.

A period costs 1, and more if it spreads neighbouring states apart, since that takes more cells.
The tree writes its costs on several grids at once. Near the goal it fills the finest of them.
Further off it has too few nodes for that, and the coarser ones answer.
"""

import functools
import math

import numpy as np

from certify import deadline
from synth.floats.plant import Plant
from synth.floats.program import Array, Indices
from synth.parallel.plant import SharedProblem
from synth.patterns.beam import ascending, cell_keys, firsts
from synth.patterns.goals import Goal, Point
from synth.patterns.scoring import goal_area
from synth.solvers.manoeuvres.slopes import jacobians
from synth.solvers.manoeuvres.twins import backward
from synth.tuning import LAYER_WORK
from synth.tuning import manoeuvres as tuning


class Chart:
    """The cost to go to one goal, for the plant with no uncertainty."""

    def __init__(self, shared: SharedProblem, goal: Goal, start: Point, width: int) -> None:
        """The tree has `width` nodes for each period, and grows until it is well past `start`."""
        self._plant = plant = backward(shared.problem, shared.derived(Plant))
        motion = np.where(plant.motion > 0, plant.motion, plant.scale)
        boxes = goal_area(plant, goal).boxes
        widths = (boxes.high - boxes.low).max(axis=1, keepdims=True)
        self.widths = np.where(widths > 0, widths.clip(max=1), 1)
        """Of the goal's boxes, scaled. The scale itself spans all of them, and the gaps between."""
        self.grain = np.minimum(motion, tuning.FINEST_CELL * self.widths * plant.scale)
        """The sides of the finest grid's cells."""
        self._costs = np.full((tuning.GRIDS, 2**tuning.TABLE_BITS), math.inf, np.float32)
        self.periods = self._grow(_seeds(plant, goal), np.array(start)[:, None], width)
        """After how many the tree came near the start; 0 if it never did."""
        self.work = plant.work
        """What it took to make."""

    def cost_to_go(self, states: Array) -> Array:
        """The mean over the grids. Where one is blank, the next coarser answers, with a penalty."""
        total = np.zeros(states.shape[1])
        cost = np.full(states.shape[1], float(tuning.LONGEST))
        for grid in reversed(range(tuning.GRIDS)):
            own = self._costs[grid, self._keys(states, grid)]
            cost = np.minimum(own, cost + tuning.BLANK_PENALTY * tuning.GRID_RATIO**grid)
            total += cost
        return total / tuning.GRIDS

    def _grow(self, states: Array, start: Array, width: int) -> int:
        """Returns `periods`."""
        costs, arrival = np.zeros(states.shape[1]), 0
        for period in range(1, tuning.LONGEST):
            deadline.check()
            for grid, table in enumerate(self._costs):
                np.minimum.at(table, self._keys(states, grid), costs.astype(np.float32))
            states, costs = self._step_back(states, costs, width)
            near = self._keys(start, tuning.ARRIVAL_GRID)
            if not arrival and np.isfinite(self._costs[tuning.ARRIVAL_GRID, near]).all():
                arrival = period
            if not costs.size or 0 < tuning.OVERGROWTH * arrival < period:
                break
        return arrival

    def _step_back(self, states: Array, costs: Array, width: int) -> tuple[Array, Array]:
        """The tree's nodes a period earlier, and their costs."""
        plant, count = self._plant, len(costs)
        earlier = plant.nominal(states)[-1].reshape(plant.states, -1)
        plant.work += LAYER_WORK + earlier.shape[1] // tuning.NODES_PER_WORK
        scaled = earlier / plant.scale
        safe = np.flatnonzero(plant.free.clearance(scaled, scaled) >= 0)
        safe = safe[ascending(costs[safe % count])]
        chosen = safe[self._novel(earlier[:, safe], costs[safe % count] + 1, width)]
        if not chosen.size:
            return earlier[:, :0], costs[:0]
        modes, parents = np.divmod(chosen, count)
        # In forward time a period spreads a volume by as much as it shrinks it here.
        spreading = -np.linalg.slogdet(jacobians(plant, states[:, parents], modes)).logabsdet
        price = np.fmax(1 + tuning.SPREAD_PRICE * spreading, tuning.LEAST_PERIOD_COST)
        return earlier[:, chosen], costs[parents] + price

    def _novel(self, states: Array, costs: Array, width: int) -> Indices:
        """At most `width` of them that improve on a cell, those of the coarsest grids first."""
        chosen = np.zeros(0, np.intp)
        for grid in reversed(range(tuning.GRIDS)):
            keys = self._keys(states, grid)
            better = np.flatnonzero(costs < self._costs[grid, keys] - tuning.LEAST_GAIN)
            # The cheapest in each cell. In the order of the hashes, a cut favours no place.
            _, cheapest = np.unique(keys[better], return_index=True)
            chosen = np.concatenate([chosen, better[cheapest]])
            chosen = chosen[firsts(chosen)]
            if len(chosen) >= width:
                break
        return chosen[:width]

    def _keys(self, states: Array, grid: int) -> Indices:
        """Each grid is shifted too, so that no two have their faces in the same places."""
        cells = states / (self.grain * tuning.GRID_RATIO**grid) + grid / tuning.GRIDS
        return table_keys(cell_keys(cells), tuning.TABLE_BITS)


@functools.lru_cache(maxsize=1)
def chart_of(shared: SharedProblem, goal: Goal, start: Point, width: int) -> Chart:
    """It is too large to send, so each process makes its own, once."""
    return Chart(shared, goal, start, width)


def table_keys(hashes: Indices, bits: int) -> Indices:
    """Their top bits, which are the best mixed."""
    keys: Indices = (hashes >> (64 - bits)) & (2**bits - 1)
    return keys


def _seeds(plant: Plant, goal: Goal) -> Array:
    """States about the middle of each box of the goal, which leave room for a cell around them."""
    boxes = goal_area(plant, goal).boxes
    shares = np.random.default_rng(0).uniform(-1, 1, (plant.states, tuning.SEEDS))
    owners = np.arange(tuning.SEEDS) % boxes.count
    low, high = boxes.low[:, owners], boxes.high[:, owners]
    # An unbounded side ends a little beyond the states that are typical of the problem.
    typical = plant.typical / plant.scale
    low = np.where(np.isfinite(low), low, np.minimum(typical.min(axis=1)[:, None], high) - 1)
    high = np.where(np.isfinite(high), high, np.maximum(typical.max(axis=1)[:, None], low) + 1)
    seeds: Array = (low + high) / 2 + tuning.SEED_SHARE * shares * (high - low) / 2
    return seeds * plant.scale
