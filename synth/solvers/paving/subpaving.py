"""A decomposition that keeps what it can control, and lets the rest go.

A subpaving is a union of boxes made by bisection, as in Jaulin, Kieffer, Didrit and Walter,
"Applied Interval Analysis" (2001).
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from certify import deadline
from certify.certificate.model import Cell
from certify.sets.boxes import Box, widen
from certify.sets.index import BoxIndex
from certify.sets.joining import coalesce
from synth import tuning
from synth.floats.area import TOUCH
from synth.patterns.finding import Finding, NearMiss
from synth.patterns.goals import Destination, Goal, Survival
from synth.patterns.scoring import goal_area
from synth.solvers.effort import Effort
from synth.solvers.refinement import GoalRefinement
from synth.solvers.session import Session
from synth.solvers.tiles import Guess, Tile, sample_states


class Subpaving(GoalRefinement):
    """The part of some boxes that has patterns into a goal, while that goal shrinks."""

    def __init__(self, session: Session, boxes: Sequence[Box], goal: Goal, effort: Effort) -> None:
        super().__init__(session, goal)
        self.effort = effort
        self.pending = [Tile.whole(box) for box in boxes]
        self.finest = math.inf
        """The most cuts that a tile may have."""
        self._arrives: dict[Box, bool] = {}
        """Whether single states have a pattern into the goal."""

    @property
    def region(self) -> tuple[Box, ...]:
        """What has not been lost."""
        guesses = [*self.guesses, *(guess for guess, _ in self.proved)]
        tiles = [*self.pending, *(guess.tile for guess in guesses)]
        return coalesce(sorted(tile.box for tile in tiles))

    @property
    def cells(self) -> list[Cell]:
        """With the next stages that the goal has now."""
        problem = self.session.problem
        return [replace(cell, next=self.goal.landing(problem, cell.post)) for cell in super().cells]

    def drop_trapped(self) -> list[Box]:
        """Cut away the states that cannot even stay safe, which the goal would shed only slowly.

        Returns the boxes in which no state that was tried stays safe.
        """
        tiles, self.pending, survival = self.pending, [], Survival(self.effort.length)
        lasts: dict[Box, bool] = {}
        trapped = []
        while tiles:
            undecided = []
            for tile, verdicts in zip(tiles, self._probe(tiles, survival, lasts), strict=True):
                if all(verdicts):
                    self.pending.append(tile)
                elif any(verdicts) or sum(tile.cuts) < tuning.CUTS_BEFORE_LOSING:
                    undecided.append(tile)
                else:
                    trapped.append(tile.box)
            self._limit_cuts(undecided)
            tiles = [half for tile in undecided for half in self._split(tile, ())]
        return trapped

    def retarget(self, goal: Goal) -> None:
        """Take back the guesses and cells whose posts the new goal does not hold."""
        self.goal, self._arrives = goal, {}
        stale = self._take_stale_cells() + self._take_stale_guesses()
        while stale:
            guess = stale.pop()
            stale += guess.parts
            if not guess.parts:
                self.pending.append(guess.tile)

    def guess(self, tiles: Sequence[Tile]) -> list[Finding]:
        return self._find([tile.box for tile in tiles], self.goal)

    def no_pattern(self, failed: Sequence[Guess]) -> None:
        """Split the tiles of which some state has a pattern, and lose the others."""
        self._limit_cuts([guess.tile for guess in failed])
        splits = [(tile, self._split(tile, finding.influence)) for tile, finding, _ in failed]
        splits = [(tile, halves) for tile, halves in splits if halves]
        anywhere = replace(self.goal, ample_margin=0)
        probed = self._probe([tile for tile, _ in splits], anywhere, self._arrives)
        for (tile, halves), verdicts in zip(splits, probed, strict=True):
            if any(verdicts) or sum(tile.cuts) < tuning.CUTS_BEFORE_LOSING:
                self.pending += halves

    def unproved(self, guess: Guess, miss: NearMiss) -> None:
        self.pending += self._split(guess.tile, guess.finding.influence)

    def _find(self, boxes: Sequence[Box], destination: Destination) -> list[Finding]:
        narrowing = tuning.PAVING_NARROWING
        if isinstance(destination, Survival):
            narrowing = tuning.SURVIVAL_NARROWING
        breadth = self.effort.breadth // narrowing
        return self.session.find(boxes, destination, self.effort.length, breadth)

    def _probe(
        self, tiles: Sequence[Tile], destination: Destination, known: dict[Box, bool]
    ) -> list[list[bool]]:
        """For each tile, whether each of a few of its states has a pattern."""
        samples = [sample_states(tile.box) for tile in tiles]
        new = list(dict.fromkeys(s for states in samples for s in states if s not in known))
        for state, finding in zip(new, self._find(new, destination), strict=True):
            known[state] = bool(finding.patterns)
        return [[known[state] for state in states] for states in samples]

    def _limit_cuts(self, undecided: Sequence[Tile]) -> None:
        """Make this level the last, if it has too many undecided tiles or the work is spent."""
        cuts = [sum(tile.cuts) for tile in undecided if sum(tile.cuts) < self.finest]
        is_free = self.session.problem.search.max_depth is None
        if cuts and (self.session.is_past() or (is_free and len(cuts) > tuning.MAX_UNDECIDED)):
            self.finest = max(cuts)

    def _split(self, tile: Tile, influence: Sequence[float]) -> tuple[Tile, ...]:
        return tile.split(influence, self.effort.depth) if sum(tile.cuts) < self.finest else ()

    def _take_stale_cells(self) -> list[Guess]:
        index, error = BoxIndex(self.goal.zone), self.session.problem.reading_error
        proved, self.proved, stale = self.proved, [], []
        for guess, cell in proved:
            deadline.check()
            if index.covers(widen(cell.post, error)):
                self.proved.append((guess, cell))
            else:
                stale.append(guess)
        return stale

    def _take_stale_guesses(self) -> list[Guess]:
        """The paper's searches estimate no post, so their guesses are left to the proofs."""
        estimated, plant = [each for each in self.guesses if each.finding.post], self.session.plant
        if not estimated:
            return []
        low, high = np.array([guess.finding.post for guess in estimated]).transpose(1, 2, 0)
        ends = (low - plant.error) / plant.scale, (high + plant.error) / plant.scale
        inside = goal_area(plant, self.goal).margin(*ends) >= -TOUCH
        self.guesses = [guess for guess, kept in zip(estimated, inside, strict=True) if kept]
        return [guess for guess, kept in zip(estimated, inside, strict=True) if not kept]
