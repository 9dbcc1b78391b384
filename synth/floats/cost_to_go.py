"""An estimate of the periods that a set needs to reach a goal, whatever the uncertainty does.

It is the value of a game on a lattice: the controller holds one mode for some periods, and its
opponent picks any cell that the post meets. So from a set of finite value, and about a cell's
size, some pattern leads to a lower value.
"""

import math
from collections.abc import Callable

import numpy as np

from synth.floats.area import TOUCH, Area
from synth.floats.lattice import Lattice, RangeMaxima, Table
from synth.floats.plant import Plant
from synth.floats.program import Array, Indices
from synth.floats.sets import Estimator

NEVER = 30_000
_HOP = 2  # the periods that one more pattern is worth
_ALLOWANCE = 0.06  # of a post's width, for what its proof will add
_LEVELS = {1: 6, 2: 4, 3: 3}
_SETS_IN_A_CALL = 8192

MAX_STATES = max(_LEVELS)


def allow_for_proof(plant: Plant, low: Array, high: Array) -> tuple[Array, Array]:
    """The readings after a pattern, given the scaled estimate of its post."""
    room = _ALLOWANCE * (high - low) + 1e-3 + plant.error / plant.scale
    return low - room, high + room


class CostToGo:
    @np.errstate(all="ignore")
    def __init__(
        self,
        plant: Plant,
        goal: Area,
        domain: Array,
        count: int,
        length: int,
        tick: Callable[[], None] = lambda: None,
    ) -> None:
        """`tick` is called every so often while the table is built, and may raise."""
        self.plant, self.goal, self._tick, before = plant, goal, tick, plant.work
        focus = np.array([goal.boxes.low.min(axis=1), goal.boxes.high.max(axis=1)])
        self.lattice = Lattice(domain, focus, count)
        self._maxima = RangeMaxima(self.lattice.shape, _LEVELS[plant.states])
        values = np.full(math.prod(self.lattice.shape), NEVER, np.int16)
        numbers, ends = self.lattice.cells()
        values[numbers[goal.margin(*ends) >= -TOUCH]] = 0
        size = max(1, _SETS_IN_A_CALL // plant.modes)
        moves = [
            move
            for first in range(0, len(numbers), size)
            for move in self._moves(
                numbers[first : first + size], ends[..., first : first + size], length, values
            )
        ]
        if moves:
            self._iterate(
                values, *(np.concatenate(same, axis=-1) for same in zip(*moves, strict=True))
            )
        self._maxima = RangeMaxima(self.lattice.shape, max(self.lattice.shape).bit_length())
        self._maxima.fill(values)
        # Each process builds its own copy, so the work is not charged to whichever task came first.
        self.work, plant.work = plant.work - before, before

    def worst(self, low: Array, high: Array) -> Array:
        """The greatest value within each scaled box; NEVER if the goal may be out of reach."""
        return self._maxima.maximum(self._maxima.windows(*self.lattice.span(low, high))).astype(
            float
        )

    def _moves(
        self, numbers: Indices, ends: Array, length: int, values: Table
    ) -> list[tuple[Indices, Table, Indices]]:
        """The cells' safe moves, with their costs and windows. One into the goal sets a value."""
        plant, moves = self.plant, []
        estimator = Estimator(plant, ends * plant.scale, linear=True)
        sets, modes = estimator.start, None
        for periods in range(1, length + 1):
            self._tick()
            period = estimator.advance(sets, modes)
            if modes is None:
                modes, numbers = (
                    np.arange(plant.modes).repeat(len(numbers)),
                    np.tile(numbers, plant.modes),
                )
            kept = np.flatnonzero(plant.free.clearance(period.low, period.high) >= -TOUCH)
            sets, modes, numbers = period.sets.take(kept), modes[kept], numbers[kept]
            if not kept.size:
                break
            if periods.bit_count() == 1 or periods == length:
                low, high = allow_for_proof(plant, sets.low, sets.high)
                np.minimum.at(values, numbers[self.goal.margin(low, high) > 0], periods + _HOP)
                first, count = self.lattice.span(low, high)
                small = np.flatnonzero(count.max(axis=0) < 2**self._maxima.levels)
                windows = self._maxima.windows(first[:, small], count[:, small])
                costs = np.full(len(small), periods + _HOP, np.int16)
                moves.append((numbers[small], costs, windows))
        return moves

    def _iterate(self, values: Table, cells: Indices, costs: Table, windows: Indices) -> None:
        """Value iteration, which drops the moves of the cells that are settled."""
        band, level = int(costs.max()), 0
        while level < NEVER - 2 * band and cells.size:
            self._tick()
            self._maxima.fill(values)
            offers = self._maxima.maximum(windows) + costs
            better = np.flatnonzero(offers < values[cells])
            self.plant.work += windows.size // 400
            if not better.size:
                break
            np.minimum.at(values, cells[better], offers[better])
            # No later offer can be below the least of these, so cells at or under it are final.
            level = int(offers[better].min())
            if (open_ := values[cells] > level).mean() < 0.8:
                cells, costs, windows = cells[open_], costs[open_], windows[:, open_]
