"""The winning cells of each objective, as fixed points of the controllable predecessor.

Safety is a greatest fixed point, and reachability a least one. Recurrence nests the two. See
Tabuada, Verification and Control of Hybrid Systems (2009), chapter 6.
"""

from collections import deque
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from synth.floats.program import Indices
from synth.solvers.game.abstraction import Abstraction
from synth.solvers.game.arena import ANY_RANK, NEVER, UNDECIDED, Arena, Mask, Ranks
from synth.solvers.game.kernels import sweeps
from synth.tuning import game as tuning

_ALL_TICKS = 255


class FixedPoints:
    """Each answer gives a cell's rank: in how many ticks it is sure to be in the target."""

    def __init__(self, abstraction: Abstraction, arena: Arena) -> None:
        self.abstraction, self.arena = abstraction, arena

    def reach(self, target: Mask, within: Mask, wanted: Mask | None = None) -> Ranks:
        """Through the cells `within`. It stops as soon as all the `wanted` cells are won."""
        return self.extend(_rank_0(target), within, wanted)

    def extend(self, known: Ranks, within: Mask, wanted: Mask | None = None) -> Ranks:
        """`reach` for cells that have their ranks already. All new ranks are higher."""
        target = won_cells(known)
        ranks = np.where(within & ~target, np.int32(UNDECIDED), known)
        waiting = np.flatnonzero(wanted) if wanted is not None else None
        rank = rank_above(known)

        def sweep(tiles: Indices, watch: sweeps.Watch) -> int:
            return sweeps.grow(self.arena, self.abstraction.scratch, tiles, watch, ranks, rank)

        unfinished, longest = (
            self._tiles_with(ranks == UNDECIDED),
            self.arena.actions["ticks"].max(),
        )
        for _ in self._passes(sweep, unfinished, self._tiles_with(target), int(longest)):
            rank += 1
            if waiting is not None:
                waiting = waiting[ranks[waiting] > ANY_RANK]
                if not waiting.size:
                    break
        return ranks

    def invariant(self, cells: Mask) -> Mask:
        """The largest part of the cells in which the controller can keep the readings."""
        ranks = _rank_0(cells)
        self._shrink(ranks, ranks, ANY_RANK)
        return won_cells(ranks)

    def recur(self, targets: list[Mask], within: Mask, limits: Sequence[int] = ()) -> list[Ranks]:
        """The ranks toward the part of each target from which all can be visited for ever.

        `limits` are the most ticks from each target to the next.
        """
        limits = limits or [ANY_RANK] * len(targets)
        while True:
            within = self.invariant(within)
            ranks = []
            for target in targets:
                ranks.append(self.reach(target & within, within))
                within = within & won_cells(ranks[-1])
            legs = zip(ranks, ranks[1:] + ranks[:1], limits, strict=True)
            targets = [self._leading(own == 0, following, limit) for own, following, limit in legs]
            if all(
                np.array_equal(kept, own == 0) for kept, own in zip(targets, ranks, strict=True)
            ):
                return ranks

    def _leading(self, cells: Mask, ranks: Ranks, limit: int) -> Mask:
        """Those of the cells that have a move to cells that are won, within the limit."""
        sources = _rank_0(cells)
        self._shrink(sources, ranks, limit)
        return won_cells(sources)

    def _shrink(self, sources: Ranks, ranks: Ranks, limit: int) -> None:
        choices = np.zeros(len(sources), np.int16)
        scratch = self.abstraction.scratch

        def sweep(tiles: Indices, watch: sweeps.Watch) -> int:
            return sweeps.shrink(self.arena, scratch, tiles, watch, sources, ranks, limit, choices)

        for _ in self._passes(sweep, self._tiles_with(sources == 0), None, 1):
            if sources is not ranks:  # then no loss leads to another
                break

    def _passes(
        self,
        sweep: Callable[[Indices, sweeps.Watch], int],
        unfinished: Mask,
        changed: Mask | None,
        memory: int,
    ) -> Iterator[None]:
        """Sweeps until nothing changes, and yields whenever a tick is over.

        A pass looks only at moves that end near the changes of as many passes ago as they have
        ticks, up to `memory`. A wide post may end further off too, so the last looks at all moves.
        """
        abstraction = self.abstraction
        recent = deque([None if changed is None else self._around(changed)] * memory, memory)
        while unfinished.any():
            is_thorough = all(each is None for each in recent)
            stirred = np.full(len(unfinished) + 1, _ALL_TICKS * is_thorough, np.uint8)
            for ticks in (1 << bit for bit in range(len(recent).bit_length())):
                if (near := recent[ticks - 1]) is not None:
                    stirred[:-1] |= near * np.uint8(ticks if memory > 1 else _ALL_TICKS)
            watch = sweeps.Watch(
                abstraction.arrivals, stirred, np.zeros_like(unfinished), unfinished
            )
            tiles = np.flatnonzero(unfinished)
            tries = sum(sweep(batch, watch) for batch in abstraction.batches(tiles))
            looks = len(tiles) * len(self.arena.actions)
            work = tries * abstraction.try_work + looks * tuning.LOOK_WORK + tuning.PASS_WORK
            abstraction.plant.work += int(work)
            has_changed = watch.changed.any()
            if is_thorough and not has_changed:
                return
            recent.appendleft(self._around(watch.changed) if has_changed else None)
            if has_changed or memory > 1:
                yield

    def _tiles_with(self, cells: Mask) -> Mask:
        tiles = cells.reshape(self.abstraction.grid.shape)
        for axis, bits in enumerate(self.arena.axes["tile_bits"].tolist()):
            tiles = np.logical_or.reduceat(tiles, np.arange(0, tiles.shape[axis], 1 << bits), axis)
        return tiles.ravel()

    def _around(self, tiles: Mask) -> Mask:
        """The tiles, with those that touch them."""
        near = tiles.reshape(self.abstraction.tile_shape).copy()
        for axis in range(near.ndim):
            rows = np.moveaxis(near, axis, 0)
            if axis in self.abstraction.grid.circles:
                rows |= np.roll(rows, 1, axis=0) | np.roll(rows, -1, axis=0)
                continue
            rows[1:] |= rows[:-1]
            rows[:-1] |= rows[1:]
        return near.ravel()


def won_cells(ranks: Ranks) -> Mask:
    return ranks < ANY_RANK


def rank_above(ranks: Ranks) -> int:
    """The least rank above those of all cells that are won."""
    return int(ranks.max(where=won_cells(ranks), initial=0)) + 1


def _rank_0(cells: Mask) -> Ranks:
    return np.where(cells, np.int32(0), np.int32(NEVER))
