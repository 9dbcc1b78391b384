"""The game with every transition written out, and its fixed points as the textbook has them."""

import numpy as np

from synth.solvers.game.arena import BEND, GAIN, REMAINDER, SHIFT


class NaiveGame:
    """It reads an arena's models, and shares no code with the kernels. No state may be at rest."""

    def __init__(self, grid, arena):
        self.grid, self.arena = grid, arena
        places = np.indices(grid.shape).reshape(len(grid.shape), -1)
        self.low = np.array([e[p] for e, p in zip(grid.floats, places, strict=True)]).T
        self.high = np.array([e[p + 1] for e, p in zip(grid.floats, places, strict=True)]).T
        blocks = places >> arena.axes["block_bits"][:, None]
        self.blocks = arena.axes["block_stride"] @ blocks
        self.origins = np.take_along_axis(arena.block_centres, blocks, axis=1).T
        self.error = arena.axes["error"]
        self.moves = [self._move(track, instant) for track, instant, *_ in arena.actions.tolist()]
        """For each action: the cells that may take it, and a matrix of their successors."""

    def pre(self, cells):
        """Those from which some action surely leads into `cells`."""
        return np.any([may & ~posts[:, ~cells].any(axis=1) for may, posts in self.moves], axis=0)

    def invariant(self, cells):
        while not np.array_equal(kept := cells & self.pre(cells), cells):
            cells = kept
        return cells

    def steps(self, target, within):
        """The least number of moves to the target, or infinity."""
        steps = np.where(target, 0, np.inf)
        while (new := within & np.isinf(steps) & self.pre(np.isfinite(steps))).any():
            steps[new] = steps[np.isfinite(steps)].max() + 1
        return steps

    def periods(self, target, within):
        """The least number of periods to the target, or infinity."""
        periods = np.where(target, 0, np.inf)
        while True:
            ways = [
                np.where(may & within, length + np.where(posts, periods, 0).max(axis=1), np.inf)
                for (may, posts), length in zip(
                    self.moves, self.arena.actions["periods"], strict=True
                )
            ]
            if np.array_equal(least := np.min([periods, *ways], axis=0), periods):
                return periods
            periods = least

    def reach(self, target, within):
        return np.isfinite(self.steps(target, within))

    def recur(self, targets, within):
        won = within
        while True:
            goes_on = self.pre(won)
            kept = np.all([self.reach(target & goes_on, within) for target in targets], axis=0)
            if np.array_equal(kept, won):
                return won
            won = kept

    def _move(self, track, last):
        floor, ceiling = self.arena.barriers[track]
        walls = self.arena.forbidden[:, :, None]
        low, high = self.low - self.error, self.high + self.error
        offsets, radii = (low + high) / 2 - self.origins, (high - low) / 2
        may = np.ones(self.grid.size, bool)
        for instant in range(last + 1):
            model = self.arena.models[self.blocks, track, instant].astype(float)
            gains = model[..., GAIN:]
            centre = self.origins + model[..., SHIFT] + np.einsum("cij,cj->ci", gains, offsets)
            radius = model[..., REMAINDER] + np.einsum("cij,cj->ci", np.abs(gains), radii)
            radius *= 1 + self.arena.slack
            after = np.maximum(centre - radius, floor), np.minimum(centre + radius, ceiling)
            least = np.maximum(_lowest(low, after[0], model[..., BEND]), floor)
            most = np.minimum(-_lowest(-high, -after[1], model[..., BEND]), ceiling)
            may &= ~((walls[:, 0] < most) & (least < walls[:, 1])).all(axis=2).any(axis=0)
            low, high = after
        low, high = low - self.error, high + self.error
        may &= ((self.low.min(axis=0) <= low) & (high <= self.high.max(axis=0))).all(axis=1)
        posts = np.ones((self.grid.size, self.grid.size), bool)
        for axis in range(low.shape[1]):
            posts &= low[:, axis, None] < self.high[:, axis]
            posts &= self.low[:, axis] <= high[:, axis, None]
        return may, posts


def _lowest(first, last, bend):
    """The least of first + s (last - first) - bend s (1 - s), for s in [0, 1]."""
    share = np.clip(0.5 - (last - first) / (2 * np.maximum(bend, 1e-300)), 0, 1)
    return first + share * (last - first) - bend * share * (1 - share)
