"""A decomposition that keeps what it can control, and lets the rest go."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from certify.certificate.model import Cell
from certify.sets.boxes import Box, covers, widen
from certify.sets.joining import coalesce
from synth.floats.area import TOUCH
from synth.patterns.finding import Finding
from synth.patterns.goals import Aim, Goal, Survival
from synth.patterns.scoring import goal_area
from synth.solvers.decomposition import sample_states
from synth.solvers.effort import Effort
from synth.solvers.merging import merge_guesses
from synth.solvers.pieces import Guess, Piece
from synth.solvers.session import Session
from synth.solvers.tasks import Claim

_MAX_UNDECIDED = 160
"""Unless D is given, bisection ends at the level with more undecided pieces than this."""
_ALWAYS_SPLIT = 4  # cuts before which a few lost states say little about a piece


class Paving:
    """The part of some boxes that has patterns into a goal, while that goal shrinks."""

    def __init__(self, session: Session, boxes: Sequence[Box], effort: Effort) -> None:
        self.session, self.effort = session, effort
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
        return coalesce(sorted(piece.box for piece in pieces))

    def cells(self, goal: Goal) -> tuple[Cell, ...]:
        cells = sorted((cell for _, cell in self.proved), key=lambda cell: cell.box)
        problem = self.session.problem
        return tuple(replace(cell, next=goal.landing(problem, cell.post)) for cell in cells)

    def drop_trapped(self) -> None:
        """Cut away the states that cannot even stay safe, which the goal would shed only slowly."""
        pieces, self.pending, aim = self.pending, [], Survival(self.effort.length)
        lasting: dict[Box, bool] = {}
        while pieces:
            undecided = []
            for piece, verdicts in zip(pieces, self._probe(pieces, aim, lasting), strict=True):
                if all(verdicts):
                    self.pending.append(piece)
                elif any(verdicts) or sum(piece.cuts) < _ALWAYS_SPLIT:
                    undecided.append(piece)
            self._limit_cuts(undecided)
            pieces = [half for piece in undecided for half in self._split(piece, ())]

    def sketch(self, goal: Goal) -> bool:
        """Find patterns for the pieces that have none into the goal; say if there were any."""
        self._reopen(goal)
        anywhere = replace(goal, comfort=0)
        busy, winning = bool(self.pending), dict[Box, bool]()
        while self.pending:
            batch, self.pending = self.pending, []
            found = list(map(Guess, batch, self._find([piece.box for piece in batch], goal)))
            self.guesses += [guess for guess in found if guess.finding.patterns]
            failed = [guess for guess in found if not guess.finding.patterns]
            self._limit_cuts([guess.piece for guess in failed])
            splits = [(g.piece, self._split(g.piece, g.finding.influence)) for g in failed]
            splits = [(piece, halves) for piece, halves in splits if halves]
            probed = self._probe([piece for piece, _ in splits], anywhere, winning)
            for (piece, halves), verdicts in zip(splits, probed, strict=True):
                if any(verdicts) or sum(piece.cuts) < _ALWAYS_SPLIT:
                    self.pending += halves
        return busy

    def prove(self, goal: Goal) -> bool:
        """Prove the guesses; one that fails is split or lost. Says whether there were any."""
        guesses, self.guesses = self.guesses, []
        busy = bool(guesses)
        if not self.session.problem.cost:
            guesses = merge_guesses(self.session, guesses, goal)
        while guesses:
            claims = [Claim(guess.piece.box, guess.finding.patterns, goal) for guess in guesses]
            results, unmerged = self.session.prove(claims), list[Guess]()
            for guess, result in zip(guesses, results, strict=True):
                if isinstance(result, Cell):
                    self.proved.append((guess, result))
                elif guess.parts:
                    unmerged += guess.parts
                else:
                    self.pending += self._split(guess.piece, guess.finding.influence)
            guesses = unmerged
        return busy

    def _find(self, boxes: Sequence[Box], aim: Aim) -> list[Finding]:
        # Merely staying safe leaves many patterns to choose from, so a narrow beam finds one.
        breadth = self.effort.breadth // (16 if isinstance(aim, Survival) else 4)
        return self.session.find(boxes, aim, self.effort.length, breadth)

    def _probe(self, pieces: Sequence[Piece], aim: Aim, known: dict[Box, bool]) -> list[list[bool]]:
        """For each piece, whether each of a few of its states has a pattern."""
        samples = [sample_states(piece.box) for piece in pieces]
        new = list(dict.fromkeys(s for states in samples for s in states if s not in known))
        known.update(
            zip(new, (bool(found.patterns) for found in self._find(new, aim)), strict=True)
        )
        return [[known[state] for state in states] for states in samples]

    def _limit_cuts(self, undecided: Sequence[Piece]) -> None:
        cuts = [sum(piece.cuts) for piece in undecided if sum(piece.cuts) < self.finest]
        if len(cuts) > _MAX_UNDECIDED and self.session.problem.search.max_depth is None:
            self.finest = max(cuts)

    def _split(self, piece: Piece, influence: Sequence[float]) -> tuple[Piece, ...]:
        return piece.split(influence, self.effort.depth) if sum(piece.cuts) < self.finest else ()

    def _reopen(self, goal: Goal) -> None:
        """Take back the guesses and cells whose posts the goal no longer holds."""
        plant, error = self.session.plant, self.session.problem.reading_error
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
