"""Where each word leads from each point of the mesh, and at what price, as one sparse matrix."""

import numpy as np
from scipy.sparse import csr_array

from synth.closure.setting import Setting
from synth.floats.program import Array, Indices
from synth.floats.variety import extremes
from synth.solvers.law.costs import Costs
from synth.solvers.law.mesh import Mesh
from synth.solvers.law.words import Word, Words
from synth.tuning import law as tuning


class Moves:
    """A row for each word, corner of the uncertainty and point; a column for each memory and point.

    The scheme is semi-Lagrangian: a word's end is looked up by interpolation. Unlike a game on
    cells it loses nothing to their width, but it proves nothing. Time is counted from the start of
    one word to that of the next, so a delay only changes what a decision knows.
    """

    def __init__(self, setting: Setting, mesh: Mesh, words: Words, costs: Costs, horizon: float):
        """Costs fade over about `horizon` periods."""
        self.setting, self.mesh, self.words, self.costs = setting, mesh, words, costs
        self.horizon, self.failure = horizon, tuning.FAILURE * horizon * (1 + costs.caution)
        """The cost of an unsafe state."""
        self._corners = extremes(setting.plant)
        self.shape = len(words.all), self._corners[0].shape[1], mesh.size
        """Of the rows."""
        found = {word: rows for mode in words.modes for word, rows in self._of_mode(mode).items()}
        each = zip(*(found[word] for word in words.all), strict=True)
        columns, weights, prices = map(np.concatenate, each)
        rows = np.arange(0, columns.size + 1, columns.shape[1], dtype=np.int32)
        entries = weights.astype(np.float32).ravel(), columns.astype(np.int32).ravel(), rows
        self._matrix = csr_array(entries, shape=(len(prices), len(words.memories) * mesh.size))
        self._prices = prices.astype(np.float32)
        setting.plant.work += int(len(prices) * tuning.ROW_WORK)

    def outcomes(self, values: Array) -> Array:
        """The cost of each row, given the values of each memory and point."""
        self.setting.plant.work += int(self._matrix.nnz * tuning.ENTRY_WORK)
        return np.asarray(self._matrix @ values.ravel() + self._prices).reshape(self.shape)

    def carry(self, flows: Array) -> Array:
        """What arrives at each memory and point, if so much takes each row."""
        self.setting.plant.work += int(self._matrix.nnz * tuning.ENTRY_WORK)
        return np.asarray(self._matrix.T @ flows.ravel()).reshape(-1, self.mesh.size)

    @np.errstate(all="ignore")
    def follow(self, states: Array, modes: tuple[int, ...]) -> Array:
        """Where the modes take the states, as (corners, states, points), not wrapped."""
        points = np.broadcast_to(states, (self.shape[1], *states.shape))
        for mode in modes:
            points = self._period(points, mode)[:, -1]
        return points

    def earlier(self, states: Array, lead: tuple[int, ...]) -> Array:
        """Where the decision was taken for a word that begins at these states, shaped as `follow`.

        It is estimated as far back as the lead would go on from here.
        """
        return np.asarray(np.nan_to_num(2 * states - self.follow(states, lead)))

    def _period(self, points: Array, mode: int) -> Array:
        """The samples of one period, as (corners, samples, states, points)."""
        size = max(1, tuning.POINTS_IN_A_CALL // len(points))
        batches = np.array_split(points, points.shape[2] // size + 1, axis=2)
        plant = self.setting.plant
        flows = [plant.flow(x, *self._corners, np.full(x.shape[2], mode)) for x in batches]
        return np.concatenate(flows, axis=-1)[:, 1:, :, 0]

    @np.errstate(all="ignore")
    def _of_mode(self, mode: int) -> dict[Word, tuple[Indices, Array, Array]]:
        """The columns, weights and prices of its words. A move that fails leads nowhere."""
        words = [word for word in self.words.all if word.mode == mode]
        points = self.follow(self.mesh.points, ())
        price, fails = np.zeros(self.shape[1:]), np.zeros(self.shape[1:], bool)
        is_staying = self.costs.is_staying(points.swapaxes(0, 1))
        longest, priced, found = max((word.periods for word in words), default=0), 0, {}
        for period in range(1, longest + 1):
            samples = self._period(points, mode)
            points, word = samples[:, -1], Word(mode, period)
            if word in words or (period - priced) * tuning.PRICED_INSTANTS >= longest:
                cost, is_unsafe = self.costs.of_period(mode, np.moveaxis(samples, 2, 0))
                price += cost.mean(axis=1) * (period - priced)
                was_staying, is_staying = is_staying, self.costs.is_staying(points.swapaxes(0, 1))
                price += tuning.LEAVING * self.horizon * (was_staying & ~is_staying)
                fails |= is_unsafe.any(axis=1)
                priced = period
            if word in words:
                found[word] = self._rows(word, points, price.ravel(), fails.ravel())
        return found

    def _rows(
        self, word: Word, points: Array, price: Array, fails: np.ndarray
    ) -> tuple[Indices, Array, Array]:
        mesh = self.mesh
        ends = self.setting.space.wrap(points.swapaxes(0, 1)).reshape(len(mesh.shape), -1)
        is_lost = fails | ~mesh.holds(ends)
        corners, weights = mesh.interpolation(ends)
        corners += self.words.memories.index(self.words.after[word.mode]) * mesh.size
        weights *= np.where(is_lost, 0, np.exp(-word.periods / self.horizon))[:, None]
        return corners, weights, np.where(is_lost, self.failure, price)
