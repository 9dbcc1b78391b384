"""What happens from one reading to the next: the patterns on offer, and their blend."""

import itertools
from functools import cached_property

import numpy as np

from certify.model.problem import Problem
from synth.floats.program import Array, Indices
from synth.solvers.frames.blend import Blend
from synth.tuning import frames as tuning


class Stride:
    """A pattern is a lead, which a delay needs, and then some blocks, each of one mode.

    A block lasts as long as the longest hold, and every pattern may follow every other. So the
    rules of switching are kept with no memory.
    """

    def __init__(self, problem: Problem, blend: Blend, blocks: int, usual_input: Array) -> None:
        switching, labels = problem.switching, list(problem.modes)
        self.blend, self.blocks = blend, blocks
        self.block = max((hold.periods for hold in switching.holds), default=1)
        self.lead = max(switching.delay, self.block) if switching.delay else 0
        self.periods = self.lead + blocks * self.block
        self.may_follow = np.ones((len(labels), len(labels)), bool)
        for first, second in switching.forbid:
            self.may_follow[labels.index(first), labels.index(second)] = False
        self.junctions = self._junctions(usual_input)
        """The modes in which a pattern may begin and end. The first is that of the lead."""

    def flow(self, x: Array, u: Array, uncertain: Array | None = None) -> Array:
        """Of the blend, with the input `u` after the lead."""
        if self.lead:
            first = self.blend.modes[self.junctions[0], :, None]
            x = self.blend.flow(x, first, self.lead, uncertain)
        return self.blend.flow(x, u, self.periods - self.lead, uncertain)

    def ends(self, x: Array, patterns: Indices) -> Array:
        """Of the true plant, for each column under its own pattern, with no uncertainty."""
        for modes in self.patterns[patterns].T:
            x = self.blend.plant.nominal(x, modes)[-1, :, 0]
        return x

    @cached_property
    def patterns(self) -> Indices:
        """As (patterns, periods). There may be none."""
        if not self.junctions:
            return np.zeros((0, self.periods), np.intp)
        lead = np.full((len(self._words), self.lead), self.junctions[0])
        patterns = np.hstack([lead, self._words.repeat(self.block, axis=1)])
        is_allowed = self.may_follow[patterns[:, :-1], patterns[:, 1:]].all(axis=1)
        is_allowed &= np.isin(patterns[:, [0, -1]], self.junctions).all(axis=1)
        return self._evenest(patterns[is_allowed])

    def means(self, patterns: Indices) -> Array:
        """The mean input of each, after the lead."""
        means: Array = self.blend.modes[patterns[:, self.lead :]].mean(axis=1)
        return means

    @property
    def _words(self) -> Indices:
        """The modes of the blocks: in all orders, or else as they track some inputs."""
        modes = self.blend.modes
        if len(modes) ** self.blocks <= tuning.LISTED_WORDS:
            return np.array(list(itertools.product(range(len(modes)), repeat=self.blocks)))
        draws = np.random.default_rng(0)
        corners = modes[
            draws.integers(len(modes), size=(tuning.DRAWN_WORDS, self.blend.inputs + 1))
        ]
        shares = draws.dirichlet(np.ones(corners.shape[1]), len(corners))
        wanted = np.vstack([modes, (shares[:, :, None] * corners).sum(axis=1)])
        # Error diffusion: each block makes up for what those before it have missed.
        is_junction = np.isin(np.arange(len(modes)), self.junctions)
        allowed, owed, words = is_junction[None], np.zeros_like(wanted), []
        for place in range(self.blocks):
            owed += wanted
            allowed = allowed & (is_junction | (place < self.blocks - 1))
            distances = (modes**2).sum(axis=1) - 2 * owed @ modes.T
            words.append(np.where(allowed, distances, np.inf).argmin(axis=1))
            owed -= modes[words[-1]]
            allowed = self.may_follow[words[-1]]
        # The order of the blocks is a fine control of its own.
        even = np.array(words).T
        jittered = np.arange(self.blocks) + tuning.JITTER * draws.normal(size=even.shape)
        shuffled = np.take_along_axis(even, jittered.argsort(axis=1), axis=1)
        return np.unique(np.vstack([even, even[:, ::-1], shuffled]), axis=0)

    def _evenest(self, patterns: Indices) -> Indices:
        """For each mean input, the few patterns that act most like it."""
        means = self.means(patterns)
        ripples = np.cumsum(self.blend.modes[patterns[:, self.lead :]] - means[:, None], axis=1)
        unevenness = (ripples.sum(axis=1) ** 2).sum(axis=1) + (ripples**2).sum(axis=(1, 2))
        kept: dict[tuple[float, ...], list[int]] = {}
        for number in np.argsort(unevenness.round(tuning.FACET_DIGITS), kind="stable"):
            kept.setdefault(tuple(means[number].round(tuning.MEAN_DIGITS)), []).append(number)
        orders = max(tuning.FEWEST_ORDERS, tuning.PATTERNS // max(1, len(kept)))
        return patterns[[number for alike in kept.values() for number in alike[:orders]]]

    def _junctions(self, usual_input: Array) -> list[int]:
        """Modes that may all follow each other, taken greedily from the usual input outward."""
        chosen: list[int] = []
        distances = np.linalg.norm(self.blend.modes - usual_input, axis=1)
        for mode in np.argsort(distances, kind="stable").tolist():
            with_it = [*chosen, mode]
            if self.may_follow[mode, with_it].all() and self.may_follow[with_it, mode].all():
                chosen = with_it
        return chosen
