"""What happens from one reading to the next: the patterns on offer, and their blend."""

from functools import cached_property

import numpy as np

from certify.model.problem import Problem
from synth.floats.program import Array, Indices
from synth.solvers.frames.blend import Blend
from synth.solvers.frames.words import Alphabet, words_of
from synth.tuning import frames as tuning


class Stride:
    """A pattern is a lead, which a delay needs, and then a word that lasts some blocks.

    A block is as long as the longest `min_time`, and no run of one mode is shorter. Every pattern
    may follow every other. So the rules of switching are kept with no memory.
    """

    def __init__(self, problem: Problem, blend: Blend, blocks: int, usual_input: Array) -> None:
        switching, labels = problem.switching, list(problem.modes)
        self.blend, self.blocks = blend, blocks
        self.block = max((hold.periods for hold in switching.holds), default=1)
        self.lead = max(switching.delay, self.block) if switching.delay else 0
        self.periods = self.lead + blocks * self.block
        self.phases = 2 if blend.inputs == 1 and blocks >= tuning.BLOCKS_FOR_A_TILT else 1
        """With two, a design may give each half of the blocks an input of its own."""
        self.may_follow = np.ones((len(labels), len(labels)), bool)
        for first, second in switching.forbid:
            self.may_follow[labels.index(first), labels.index(second)] = False
        self.junctions = self._junctions(usual_input)
        """The modes in which a pattern may begin and end. The first is that of the lead."""

    def flow(
        self,
        x: Array,
        u: Array,
        uncertain: Array | None = None,
        span: tuple[float, float] = (0, 1),
    ) -> Array:
        """Of the blend, with the input `u` after the lead, between two shares of the stride.

        `u` may have the inputs of several phases, which are equally long.
        """
        first, last = (share * self.periods for share in span)
        if first < self.lead:
            leading = self.blend.modes[self.junctions[0], :, None]
            x = self.blend.flow(x, leading, min(last, self.lead) - first, uncertain)
        phases = np.split(u, len(u) // self.blend.inputs)
        ends = np.linspace(self.lead, self.periods, len(phases) + 1).clip(first, last)
        for own, periods in zip(phases, np.diff(ends), strict=True):
            x = self.blend.flow(x, own, periods, uncertain)
        return x

    def path(self, x: Array, patterns: Indices, parameters: Array | None = None) -> Array:
        """Of the true plant, for each column under its own pattern, as (instants, states, columns).

        The parameters have a column for each point of `x`, which then has a first axis for those.
        """
        plant, instants = self.blend.plant, []
        p, d = (each.mean(axis=0) for each in (plant.parameters, plant.disturbances))
        points = x[None] if parameters is None else x
        p, d = p if parameters is None else parameters, d.repeat(len(points), axis=1)
        for modes in self.patterns[patterns].T:
            instants.append(plant.flow(points, p, d, modes)[:, 1:, :, 0])
            points = instants[-1][:, -1]
        path = np.concatenate(instants, axis=1)
        return path[0] if parameters is None else path

    @cached_property
    def patterns(self) -> Indices:
        """As (patterns, periods). There may be none."""
        if not self.junctions:
            return np.zeros((0, self.periods), np.intp)
        alphabet = Alphabet(self.blend.modes, self.may_follow, self.junctions, self.block)
        words = words_of(alphabet, self.blocks, self.phases > 1)
        patterns = np.hstack([np.full((len(words), self.lead), self.junctions[0]), words])
        is_allowed = self.may_follow[patterns[:, :-1], patterns[:, 1:]].all(axis=1)
        is_allowed &= np.isin(patterns[:, [0, -1]], self.junctions).all(axis=1)
        return self._evenest(patterns[is_allowed])

    @cached_property
    def means(self) -> Array:
        """The mean inputs that the patterns give after the lead, each once."""
        means = self.blend.modes[self.patterns[:, self.lead :]].mean(axis=1)
        return np.unique(means.round(tuning.ALIKE_DIGITS), axis=0)

    @cached_property
    def can_steer(self) -> bool:
        """Whether those span all the inputs."""
        spread = self.means - self.means[:1]
        return len(spread) > 1 and np.linalg.matrix_rank(spread, tuning.NUDGE) == self.blend.inputs

    @cached_property
    def facets(self) -> tuple[Array, Array]:
        """The hull of the means is the u with normals·u ≤ limits."""
        means = self.means
        if self.blend.inputs == 1:
            return np.array([[1.0], [-1.0]]), np.array([means.max(), -means.min()])
        from scipy.spatial import ConvexHull

        planes = np.unique(ConvexHull(means).equations.round(tuning.PLANE_DIGITS), axis=0)
        return planes[:, :-1], -planes[:, -1]

    @cached_property
    def roughness(self) -> Array:
        """For each pattern, the variance of its inputs, less the least of any with a like mean."""
        inputs = self.blend.modes[self.patterns[:, self.lead :]]
        means, variances = inputs.mean(axis=1), inputs.var(axis=1).sum(axis=1)
        distances = np.linalg.norm(means[:, None] - means, axis=2)
        are_alike = distances <= tuning.LIKE_MEANS / self.blocks
        least = np.where(are_alike, variances, np.inf).min(axis=1)
        return np.asarray(variances - least)

    def inputs_of(self, patterns: Indices) -> Array:
        """For each, the inputs of the phases that have its mean and its first moment."""
        inputs = self.blend.modes[patterns[:, self.lead :]]
        means: Array = inputs.mean(axis=1)
        if self.phases == 1:
            return means
        levers = np.linspace(1, -1, inputs.shape[1])
        tilts = levers @ inputs / np.abs(levers).sum()
        return np.hstack([means + tilts, means - tilts])

    def _evenest(self, patterns: Indices) -> Indices:
        """For each value of the inputs, the few patterns that stray least from their mean."""
        inputs = self.blend.modes[patterns[:, self.lead :]]
        ripples = np.cumsum(inputs - inputs.mean(axis=1, keepdims=True), axis=1)
        unevenness = (ripples.sum(axis=1) ** 2).sum(axis=1) + (ripples**2).sum(axis=(1, 2))
        patterns = patterns[np.argsort(unevenness.round(tuning.ALIKE_DIGITS), kind="stable")]
        values = self.inputs_of(patterns).round(tuning.MEAN_DIGITS)
        kept: dict[tuple[float, ...], list[int]] = {}
        for number, value in enumerate(values.tolist()):
            kept.setdefault(tuple(value), []).append(number)
        orders = max(tuning.FEWEST_ORDERS // self.phases, tuning.PATTERNS // max(1, len(kept)))
        chosen = [number for alike in kept.values() for number in alike[:orders]]
        return patterns[chosen[: tuning.MOST_PATTERNS]]

    def _junctions(self, usual_input: Array) -> list[int]:
        """Modes that may all follow each other, taken greedily from the usual input outward."""
        chosen: list[int] = []
        distances = np.linalg.norm(self.blend.modes - usual_input, axis=1)
        for mode in np.argsort(distances, kind="stable").tolist():
            with_it = [*chosen, mode]
            if self.may_follow[mode, with_it].all() and self.may_follow[with_it, mode].all():
                chosen = with_it
        return chosen
