"""From ranks to a controller: only what the start can reach, in few large boxes."""

from typing import NamedTuple

import numpy as np

from certify import deadline
from synth.floats.program import Indices
from synth.solvers.game.abstraction import Abstraction
from synth.solvers.game.arena import ANY_RANK, NEVER, Mask, Ranks
from synth.solvers.game.fixed_points import won_cells
from synth.solvers.game.grid import Ends
from synth.solvers.game.kernels.covering import Demand, Layer, Prices, cover
from synth.solvers.game.play import Winning
from synth.tuning import game as tuning


class Place(NamedTuple):
    """A stage: so many ticks from a target, at most."""

    target: int
    rank: int


class Move(NamedTuple):
    box: Ends
    action: int
    post: Ends
    """Where the grid wraps, its cells are numbered on through the turns."""


class Size(NamedTuple):
    """Of a controller's proof."""

    cells: int
    periods: int
    """Of all the cells' patterns."""
    flows: int
    """The periods for which a block's flow is followed."""

    @property
    def work(self) -> float:
        """What it takes to prove."""
        tubes = self.cells * tuning.CELL_WORK + self.periods * tuning.TUBE_WORK
        return tubes + self.flows * tuning.SHARED_FLOW_WORK

    @property
    def bytes(self) -> float:
        """What it takes to prove and check."""
        return self.cells * tuning.CELL_BYTES + self.periods * tuning.TUBE_BYTES


class Extraction:
    """Stages are filled from the highest down, since each adds to what the lower ones need."""

    def __init__(self, abstraction: Abstraction, winning: Winning, recurrent: bool) -> None:
        self.abstraction, self.entry, ranks = abstraction, winning.entry, winning.ranks
        self.limits = winning.limits or [ANY_RANK] * len(ranks)
        self.far = winning.far
        self.demands = [Demand(r, np.full_like(r, NEVER), np.full_like(r, NEVER)) for r in ranks]
        if not recurrent:
            self.demands[0].served[ranks[0] == 0] = 0
        self.moves: dict[Place, list[Move]] = {}
        followed = np.zeros(abstraction.arena.models.shape[:2], np.int16)
        self.prices = Prices(
            tuning.PERIOD_PRICE, tuning.FLOW_PRICE, tuning.DEMAND_PRICE, tuning.CANDIDATES, followed
        )

    def run(self, start: Mask) -> None:
        """Serves the start's cells, and then all to which their moves lead."""
        self.demands[0].due[start] = ANY_RANK
        levels = [_by_rank(demand.ranks) for demand in self.demands]
        is_busy = True
        while is_busy:
            is_busy = False
            for target, demand in enumerate(self.demands):
                for rank, cells in levels[target]:
                    due = demand.due[cells]
                    seeds = cells[(due < NEVER) & (demand.served[cells] >= due)]
                    if seeds.size:
                        self._cover(Place(target, rank), seeds)
                        is_busy = True

    @property
    def size(self) -> Size:
        periods = self.abstraction.arena.actions["periods"]
        actions = [move.action for moves in self.moves.values() for move in moves]
        return Size(len(actions), int(periods[actions].sum()), int(self.prices.followed.sum()))

    def successors(self, place: Place, move: Move) -> list[Place]:
        """The stages that hold the move's post, the lowest first."""
        target = self._heading(place)
        served = self.demands[target].served.reshape(self.abstraction.grid.shape)
        ranks = served[self.abstraction.grid.post_cells(move.post)]
        return [Place(target, rank) for rank in sorted(set(ranks.ravel().tolist()))]

    def is_settled(self, place: Place) -> bool:
        """Whether the stage's moves must keep to the zone to stay in, if there is one."""
        return bool(place.target) or place.rank < self.entry

    def is_far(self, place: Place) -> bool:
        """Whether the stage's moves must keep off the zones to visit."""
        return not place.target and place.rank >= self.far

    def _heading(self, place: Place) -> int:
        return place.target if place.rank else (place.target + 1) % len(self.demands)

    def _cover(self, place: Place, seeds: Indices) -> None:
        abstraction = self.abstraction
        allowed = abstraction.free if place.rank else abstraction.targets[place.target]
        heading = self._heading(place)
        limit = place.rank or self.limits[place.target]
        ceiling = ANY_RANK if place.rank or heading else self.entry
        source, destination = self.demands[place.target], self.demands[heading]
        layer = Layer(place.rank, source, allowed, destination, limit, ceiling)
        arena = abstraction.settled if self.is_settled(place) else abstraction.arena
        arena = abstraction.approach if self.is_far(place) else arena
        moves = self.moves.setdefault(place, [])
        size = tuning.SEEDS_IN_A_CALL
        boxes, posts = np.empty((2, size, 2, abstraction.plant.states), np.intp)
        turns, actions = (
            np.empty((size, abstraction.plant.states), np.intp),
            np.empty(size, np.intp),
        )
        for first in range(0, len(seeds), size):
            deadline.check()
            batch = seeds[first : first + size]
            count = cover(
                arena, abstraction.scratch, layer, self.prices, batch, boxes, posts, turns, actions
            )
            if count < 0:
                raise RuntimeError("a cell that the game has won has no move")
            posts[:count] += turns[:count, None] * abstraction.grid.shape
            found = (each[:count].tolist() for each in (boxes, actions, posts))
            moves += [Move(_ends(b), a, _ends(p)) for b, a, p in zip(*found, strict=True)]


def _ends(span: list[list[int]]) -> Ends:
    return tuple(span[0]), tuple(span[1])


def _by_rank(ranks: Ranks) -> list[tuple[int, Indices]]:
    """The cells of each rank, the highest first."""
    won = np.flatnonzero(won_cells(ranks))
    won = won[ranks[won].argsort(kind="stable")]
    values, firsts = np.unique(ranks[won], return_index=True)
    return list(zip(values.tolist(), np.split(won, firsts[1:]), strict=False))[::-1]
