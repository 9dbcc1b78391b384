"""Fitting trees to the best values, on the states that the trees themselves lead to.

That is dataset aggregation (Ross, Gordon and Bagnell, AISTATS 2011). The runs are those of the
mesh, with the worst of luck, so they dwell where a tree stalls or is fooled by noise.
"""

import itertools

import numpy as np

from certify.certificate.law import Law
from certify.proof.parts.lattice import Mask
from synth.closure.blame import blame
from synth.closure.closure import Closure
from synth.floats.area import corners
from synth.floats.program import Array, Indices
from synth.solvers.law.stages import Layout, Leaves, Place
from synth.solvers.law.trees import Examples, Grove
from synth.solvers.law.values import Values
from synth.solvers.law.words import Memory
from synth.tuning import law as tuning


class Learner:
    def __init__(self, best: Values, layout: Layout, starts: Array) -> None:
        self.best, self.layout, self.starts = best, layout, starts
        self.moves, self.mesh, self.setting = best.moves, best.mesh, best.moves.setting
        self.values = best
        """Those of the latest trees."""
        self._draws = np.random.default_rng(0)
        self._errors = self._extreme_errors()
        self._readings = {m: self._readings_of(m, self.mesh.points) for m in best.words.memories}
        self._batches: dict[Place, list[Examples]] = {
            place: [self._none(place)] for place in layout.places
        }
        self._trees: dict[Place, Leaves] = {}
        axes = np.flatnonzero(self.setting.problem.measured).tolist()
        self._grove = Grove(len(layout.places), axes)
        self._weight = 1.0
        self._learn()
        self._add_drawn((best.values < best.hopeless).astype(float), tuning.BACKGROUND)

    def improve(self, splits: int) -> None:
        """Fits new trees, and learns from where they lead."""
        examples = [
            Examples(np.hstack([b.readings for b in own]), np.vstack([b.losses for b in own]))
            for own in self._batches.values()
        ]
        self._trees = dict(zip(self._batches, self._grove.fit(examples, splits), strict=True))
        self.setting.plant.work += int(sum(len(e.losses) for e in examples) * tuning.FIT_WORK)
        self.values = Values(self.moves, self.best, self._picks())
        self._weight *= tuning.NEWER
        self._learn()

    def costs(self, starts: Array) -> Array:
        """Of the latest trees, from each of these states."""
        first = Place(self.layout.first, 0)
        is_picked = self._picked(first, self._misread(starts))
        return np.asarray((self.values.of_choices(*first, starts) * is_picked).max(axis=0))

    def law(self) -> Law:
        return self.layout.law(self._trees)

    def learn_from_parts(self, closure: Closure) -> None:
        """From those that are blamed for the faults of the latest law."""
        partition, law = closure.partition, closure.law
        chosen = self._draw(blame(partition, closure.faults))
        low, high = self.setting.in_floats(partition.forest.boxes[chosen])
        states = self.setting.space.wrap(self._draws.uniform(low, high))
        rules = partition.roots.owner[partition.forest.root[chosen]]
        stages = np.array([rule.stage for rule in law.rules])[rules]
        for stage in np.unique(stages).tolist():
            place, is_own = self.layout.place_of(law.stages[stage].name), stages == stage
            self._add_decisions(place, states[:, is_own], tuning.PART_WEIGHT * is_own.mean())

    def _none(self, place: Place) -> Examples:
        return Examples(self.starts[:, :0], np.zeros((0, len(place.memory.words))))

    def _learn(self) -> None:
        """At the start, and wherever the runs go: somewhat more where they go more often."""
        self._add_decisions(Place(self.layout.first, 0), self.starts, tuning.START_WEIGHT)
        occupancy = self.values.occupancy(self.starts)
        is_won = self.best.values < self.best.hopeless
        self._add_drawn((occupancy * is_won) ** tuning.FLATTENING, 1.0)

    def _add_drawn(self, chances: Array, weight: float) -> None:
        """Examples near points of the mesh, drawn by chances (goals, memories, points)."""
        drawn = self._draw(chances.ravel().astype(float))
        goals, memories, points = np.unravel_index(drawn, chances.shape)
        for goal, number in itertools.product(*map(range, chances.shape[:2])):
            if (own := points[(goals == goal) & (memories == number)]).size:
                place = Place(self.best.words.memories[number], goal)
                states = self.mesh.near(own, self._draws)
                readings = self._one_each(self._readings_of(place.memory, states))
                self._add(place, readings, self.best.at(*place, states), weight / len(drawn))

    def _add_decisions(self, place: Place, states: Array, weight: float) -> None:
        """Examples at states in which a decision is taken."""
        costs = self.best.of_choices(*place, states)
        self._add(place, self._one_each(self._misread(states)), costs, weight / states.shape[1])

    def _add(self, place: Place, readings: Array, costs: Array, weight: float) -> None:
        """A word's loss is what it costs more than the best. A failure counts much, but not all."""
        regrets = (costs - costs.min(axis=0, initial=np.inf)) / self.layout.words.stride
        losses = np.log1p(regrets.T / tuning.GRAVE_REGRET)
        self._batches[place].append(Examples(readings, losses * (self._weight * weight)))

    def _picks(self) -> Mask:
        words = self.best.words
        picks = np.zeros((*self.best.values.shape[:2], len(words.all), self.mesh.size), bool)
        for goal, of_goal in enumerate(picks):
            for memory, own in zip(words.memories, of_goal, strict=True):
                own[words.numbers(memory)] = self._picked(
                    Place(memory, goal), self._readings[memory]
                )
        return picks

    def _picked(self, place: Place, readings: Array) -> Mask:
        """Whether the tree gives each word for one of a point's readings, as (words, points)."""
        leaves = self._trees[place]
        ends = corners([box for box, _ in leaves], len(readings))
        picked = np.zeros((len(place.memory.words), readings.shape[2]), bool)
        for (low, high), (_, choice) in zip(np.moveaxis(ends, 2, 0), leaves, strict=True):
            is_in = np.ones(readings.shape[1:], bool)
            for axis in np.flatnonzero(np.isfinite(low) | np.isfinite(high)):
                is_in &= (low[axis] <= readings[axis]) & (readings[axis] <= high[axis])
            picked[choice] |= is_in.any(axis=0)
        return picked

    def _readings_of(self, memory: Memory, states: Array) -> Array:
        """What may have been read for a word that begins at these, as (states, ways, points)."""
        if not memory.lead:
            return self._misread(states)
        earlier = self.moves.earlier(states, memory.lead)
        ways = np.arange(max(len(earlier), self._errors.shape[1]))
        errors = self._errors.take(ways, axis=1, mode="wrap")
        return self.setting.space.wrap(
            earlier.take(ways, axis=0, mode="wrap").swapaxes(0, 1) + errors
        )

    def _misread(self, states: Array) -> Array:
        return self.setting.space.wrap(states[:, None] + self._errors)

    def _extreme_errors(self) -> Array:
        """The corners of the sensor's error, as (states, corners, 1)."""
        errors = np.nan_to_num(self.setting.plant.error[:, 0], posinf=0) * tuning.ERROR_MARGIN
        sides = [sorted({-error, error}) for error in errors.tolist()]
        return np.array(list(itertools.product(*sides))).T[:, :, None]

    def _one_each(self, readings: Array) -> Array:
        _, ways, count = readings.shape
        return readings[:, self._draws.integers(ways, size=count), np.arange(count)]

    def _draw(self, chances: Array) -> Indices:
        if not chances.any():
            return np.zeros(0, np.intp)
        return self._draws.choice(len(chances), tuning.DRAWN, p=chances / chances.sum())
