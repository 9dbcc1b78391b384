"""A decomposition that keeps what it can control, and lets the rest go."""

from collections.abc import Sequence

import numpy as np

from certify.certificate.model import Cell
from certify.model.boxes import Box, covers, widen
from synth.floats.area import TOUCH
from synth.search.aims import Goal
from synth.search.decomposition import sample_states
from synth.search.effort import Effort
from synth.search.finding import Finding
from synth.search.guided import goal_area
from synth.search.merging import join_boxes, merge_guesses
from synth.search.pieces import Guess, Piece
from synth.search.tasks import Claim
from synth.search.workbench import Workbench

_MAX_UNDECIDED = 160
"""Unless D is given, bisection ends at the level with more undecided pieces than this."""
_ALWAYS_SPLIT = 4  # cuts before which a few lost states say little about a piece


class Paving:
    """The part of some boxes that has patterns into a goal, while that goal shrinks."""

    def __init__(self, bench: Workbench, boxes: Sequence[Box], effort: Effort) -> None:
        self.bench, self.effort = bench, effort
        self.pending = [Piece.whole(box) for box in boxes]
        self.guesses: list[Guess] = []
        self.proved: list[tuple[Guess, Cell]] = []
        self.finest = float("inf")
        """The most cuts that a piece may have."""

    @property
    def region(self) -> tuple[Box, ...]:
        """What has not been lost."""
        guesses = [*self.guesses, *(guess for guess, _ in self.proved)]
        pieces = [*self.pending, *(guess.piece for guess in guesses)]
        return tuple(join_boxes([piece.box for piece in pieces]))

    def cells(self, goal: Goal) -> tuple[Cell, ...]:
        cells = sorted((cell for _, cell in self.proved), key=lambda cell: cell.box)
        problem = self.bench.problem
        return tuple(
            Cell(c.box, c.pattern, goal.landing(problem, c.post), c.tube, c.post) for c in cells
        )

    def sketch(self, goal: Goal) -> bool:
        """Find patterns for the pieces that have none into the goal. Says whether there were any."""
        self._reopen(goal)
        busy, winning = bool(self.pending), dict[Box, bool]()
        while self.pending:
            batch, self.pending = self.pending, []
            found = list(map(Guess, batch, self._find([piece.box for piece in batch], goal)))
            self.guesses += [guess for guess in found if guess.finding.patterns]
            failed = [
                g for g in found if not g.finding.patterns and sum(g.piece.cuts) < self.finest
            ]
            if len(failed) > _MAX_UNDECIDED and self.bench.problem.search.max_depth is None:
                self.finest = max(sum(guess.piece.cuts) for guess in failed)
                failed = [guess for guess in failed if sum(guess.piece.cuts) < self.finest]
            halves = [g.piece.split(g.finding.influence, self.effort.depth) for g in failed]
            samples = [
                sample_states(g.piece.box) if h else [] for g, h in zip(failed, halves, strict=True)
            ]
            new = list(dict.fromkeys(s for states in samples for s in states if s not in winning))
            winning.update(zip(new, (bool(f.patterns) for f in self._find(new, goal)), strict=True))
            for guess, pair, states in zip(failed, halves, samples, strict=True):
                if sum(guess.piece.cuts) < _ALWAYS_SPLIT or any(map(winning.__getitem__, states)):
                    self.pending += pair
        return busy

    def prove(self, goal: Goal) -> bool:
        """Prove the guesses; one that fails is split or lost. Says whether there were any."""
        guesses, self.guesses = self.guesses, []
        busy = bool(guesses)
        if not self.bench.problem.cost:
            guesses = merge_guesses(self.bench, guesses, goal)
        while guesses:
            claims = [Claim(guess.piece.box, guess.finding.patterns, goal) for guess in guesses]
            results, unmerged = self.bench.prove(claims), list[Guess]()
            for guess, result in zip(guesses, results, strict=True):
                if isinstance(result, Cell):
                    self.proved.append((guess, result))
                elif guess.parts:
                    unmerged += guess.parts
                elif sum(guess.piece.cuts) < self.finest:
                    self.pending += guess.piece.split(guess.finding.influence, self.effort.depth)
            guesses = unmerged
        return busy

    def _find(self, boxes: Sequence[Box], goal: Goal) -> list[Finding]:
        return self.bench.find(boxes, goal, self.effort.length, self.effort.breadth // 4)

    def _reopen(self, goal: Goal) -> None:
        """Take back the guesses and cells whose posts the goal no longer holds."""
        plant, error = self.bench.plant, self.bench.problem.reading_error
        stale, held = [], []
        for guess, cell in self.proved:
            if covers(goal.zone, widen(cell.post, error)):
                held.append((guess, cell))
            else:
                stale.append(guess)
        self.proved = held
        if estimated := [guess for guess in self.guesses if guess.finding.post]:
            low, high = np.array([guess.finding.post for guess in estimated]).transpose(1, 2, 0)
            ends = (low - plant.error) / plant.scale, (high + plant.error) / plant.scale
            inside = goal_area(plant, goal).margin(*ends) >= -TOUCH
            stale += [guess for guess, kept in zip(estimated, inside, strict=True) if not kept]
            self.guesses = [guess for guess, kept in zip(estimated, inside, strict=True) if kept]
        while stale:
            guess = stale.pop()
            stale += guess.parts
            if not guess.parts:
                self.pending.append(guess.piece)
