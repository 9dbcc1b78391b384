"""The worst-case cost of each word from each point of the mesh, by value iteration."""

from functools import cached_property

import numpy as np

from certify import deadline
from certify.proof.parts.lattice import Mask
from synth.floats.program import Array
from synth.solvers.law.moves import Moves
from synth.solvers.law.words import Memory
from synth.tuning import law as tuning


class Values:
    """Those of the best controller that sees the true state, or else those of a given law.

    An array of values is (goals, memories, points).
    """

    def __init__(self, moves: Moves, best: "Values | None" = None, picks: Mask | None = None):
        """A law is the words that some reading `picks`, as (goals, memories, words, points).

        Its sensor errs as is worst for it. It comes with the `best` values, to start from.
        """
        self.moves, self.mesh, self.words, self.picks = moves, moves.mesh, moves.words, picks
        self._is_recurrent = moves.setting.objective.recurrent
        self._options = [self.words.numbers(memory) for memory in self.words.memories]
        self.sweeps = 0
        shortest = min(word.periods for word in self.words.all)
        most = min(tuning.HORIZONS * moves.horizon / shortest, tuning.MOST_SWEEPS)
        if best:
            most = min(most, tuning.SWEEPS_OF_A_LAW * best.sweeps)
        self._most_sweeps: int = int(most) + 1
        self._arriving: Array | None = best._arriving if best else None
        shape = 1, len(self.words.memories), self.mesh.size
        self.values: Array = best.values if best else np.zeros(shape, np.float32)
        if moves.costs.targets and not best:
            self._price_arrivals()
        self._iterate()

    @property
    def hopeless(self) -> float:
        """From this cost on, a run is likelier to fail than not."""
        return tuning.HOPELESS * self.moves.failure

    def of_choices(self, memory: Memory, goal: int, states: Array) -> Array:
        """The cost of each of the memory's words, as (words, points), once its lead has passed."""
        space = self.moves.setting.space
        ends = self.moves.follow(states, memory.lead) if memory.lead else states[None]
        costs = np.max([self.at(memory, goal, space.wrap(own)) for own in ends], axis=0)
        is_unsafe = (self.moves.costs.clearance(ends.swapaxes(0, 1)) < 0).any(axis=0)
        return np.where(is_unsafe, self.moves.failure, costs)

    def at(self, memory: Memory, goal: int, states: Array) -> Array:
        """The same, for states at which the word begins."""
        return self.mesh.at(self.of_words[goal, self.words.numbers(memory)], states)

    def best_first(self, states: Array) -> Memory:
        return min(
            self.words.firsts(), key=lambda m: self.of_choices(m, 0, states).min(axis=0).mean()
        )

    def outlook(self, states: Array) -> Array:
        """The cost from each state, if the controller begins with the best memory for them all."""
        return np.asarray(self.of_choices(self.best_first(states), 0, states).min(axis=0))

    def occupancy(self, starts: Array) -> Array:
        """How often runs from these states come near each point, if they are often unlucky."""
        corners, weights = self.mesh.interpolation(starts)
        first = np.bincount(corners.ravel(), weights.ravel(), self.mesh.size)
        now = np.zeros_like(self.values)
        now[0] = first / first.sum()
        total, (of_words, of_corners) = np.zeros_like(now), self._chances()
        has_arrived = self._has_arrived
        for _ in range(min(self._most_sweeps, tuning.SWEEPS_OF_A_LAW * self.sweeps)):
            deadline.check()
            arrived = np.roll(now * has_arrived, 1, axis=0) * self._is_recurrent
            now = now * ~has_arrived + arrived
            total += now
            flows = np.einsum("gmp,gmwp->gwp", now, of_words)[:, :, None] * of_corners
            now = np.array([self.moves.carry(own) for own in flows])
        return total

    def _chances(self) -> tuple[Array, Array]:
        """Of each word in each memory, and of each corner under each word."""
        is_chosen = self.of_words[:, None] == self._choose(self.of_words)[:, :, None]
        if self.picks is None:
            of_words = _shares(is_chosen & self._is_option)
        else:
            of_words = _with_luck(is_chosen & self.picks, self.picks)
        outcomes = np.array([self.moves.outcomes(own) for own in self.values])
        is_worst = outcomes == outcomes.max(axis=2, keepdims=True)
        return of_words, _with_luck(is_worst, np.ones_like(is_worst))

    @cached_property
    def _is_option(self) -> Mask:
        """As (memories, words, 1)."""
        memories, words = self.words.memories, self.words.all
        return np.array([[[word in memory.words] for word in words] for memory in memories])

    @property
    def _has_arrived(self) -> Mask:
        if self._arriving is None:
            return np.zeros(self.values.shape, bool)
        return np.asarray(np.isfinite(self._arriving))

    def _price_arrivals(self) -> None:
        """A run that has visited a zone still has the cost of keeping safe, and of staying."""
        if self._is_recurrent:
            self._iterate()
        # An arrival counts when the controller decides, which with a delay is before a word begins.
        leads = [memory.lead for memory in self.words.memories]
        states = [self.moves.earlier(self.mesh.points, lead).swapaxes(0, 1) for lead in leads]
        targets = self.moves.costs.targets
        depths = np.array([[target(own).min(axis=0) for own in states] for target in targets])
        shallowness = np.where(depths > 0, (1 - depths) ** 2, np.inf).astype(np.float32)
        keeping = (1 - tuning.LATER_VISITS) * self.values
        self._arriving = tuning.SHALLOW_ARRIVAL * self.words.stride * shallowness + keeping
        self.values = self.values.repeat(len(depths), axis=0)

    def _iterate(self) -> None:
        """Until all values rise alike, since the order of the words then no longer changes."""
        later = tuning.LATER_VISITS * self._is_recurrent
        periods = np.array([[word.periods] for word in self.words.all], np.float32)
        waiting = 0 if self._arriving is None else periods
        for sweep in range(1, self._most_sweeps + 1):
            deadline.check()
            before, self.sweeps = self.values, sweep
            worst = [self.moves.outcomes(own).max(axis=1) for own in before]
            self.of_words: Array = np.array(worst) + waiting
            """As (goals, words, points)."""
            self.values = self._choose(self.of_words)
            if self._arriving is not None:
                arriving = self._arriving + later * np.roll(self.values, -1, axis=0)
                self.values = np.minimum(self.values, arriving)
            if sweep % tuning.SWEEPS_PER_LOOK == 0 and self._is_settled(before):
                break

    def _choose(self, of_words: Array) -> Array:
        """The best word of each memory; or the worst that a law picks, as no cost is negative."""
        if self.picks is not None:
            return np.asarray((self.picks * of_words[:, None]).max(axis=2))
        return np.stack([of_words[:, own].min(axis=1) for own in self._options], axis=1)

    def _is_settled(self, before: Array) -> bool:
        rises = (self.values - before)[self.values < self.hopeless]
        spread = np.ptp(np.quantile(rises, tuning.MOST_POINTS_BETWEEN)) if rises.size else 0
        return bool(spread < tuning.SETTLED * self.words.stride)


def _with_luck(is_worst: Mask, is_possible: Mask) -> Array:
    return tuning.BAD_LUCK * _shares(is_worst) + (1 - tuning.BAD_LUCK) * _shares(is_possible)


def _shares(is_taken: Mask) -> Array:
    """Equal ones, along the third axis."""
    return np.asarray(is_taken / is_taken.sum(axis=2, keepdims=True).clip(min=1), np.float32)
