"""The loop that every solver shares: guess a pattern for each tile, prove it, split what fails.

    pending ──guess──► guesses ──merge, prove──► proved
       ▲                  │             │
       └─── no_pattern ───┘             │
       └─── unproved ───────────────────┘

All is guessed before anything is proved, so an attempt that fails in floats has cost no proofs.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence

from certify.certificate.model import Cell
from synth.patterns.finding import Finding, NearMiss
from synth.patterns.goals import Goal
from synth.solvers.merging import merge_guesses
from synth.solvers.protocol import Failure
from synth.solvers.session import Session
from synth.solvers.tasks import Claim
from synth.solvers.tiles import Guess, Tile


class Refinement(ABC):
    """A subclass says how to guess and prove, and what becomes of a tile that fails.

    Its policy splits the tile, by adding the halves to `pending` or, with their patterns, to
    `guesses`; or loses it, by doing nothing; or gives up, by returning a failure.
    """

    def __init__(self, pending: Iterable[Tile] = (), guesses: Iterable[Guess] = ()) -> None:
        self.pending, self.guesses = list(pending), list(guesses)
        self.proved: list[tuple[Guess, Cell]] = []

    @property
    def cells(self) -> list[Cell]:
        """Those proved so far, in the order of their boxes."""
        return sorted((cell for _, cell in self.proved), key=lambda cell: cell.box)

    def run(self) -> Failure | None:
        """Until every tile is proved or lost, unless the policy gives up."""
        while self.pending or self.guesses:
            if failure := self.guess_pending() or self.prove_guesses():
                return failure
        return None

    def guess_pending(self) -> Failure | None:
        """Turn the pending tiles into guesses, the newest first, so that a failure is early."""
        while self.pending:
            size = self.batch_size()
            batch, self.pending = self.pending[-size:], self.pending[:-size]
            found = list(map(Guess, batch, self.guess(batch)))
            self.guesses += [guess for guess in found if guess.finding.patterns]
            failed = [guess for guess in found if not guess.finding.patterns]
            if failed and (failure := self.no_pattern(failed)):
                return failure
        return None

    def prove_guesses(self) -> Failure | None:
        """Turn the guesses into cells. One that was merged, and fails, falls back on its parts."""
        guesses, self.guesses = self.merge(self.guesses), []
        while guesses:
            unmerged: list[Guess] = []
            for guess, result in zip(guesses, self.prove(guesses), strict=True):
                if isinstance(result, Cell):
                    self.proved.append((guess, result))
                elif guess.parts:
                    unmerged += guess.parts
                elif failure := self.unproved(guess, result):
                    return failure
            guesses = unmerged
        return None

    def batch_size(self) -> int:
        """How many tiles to guess for at once. By default all."""
        return len(self.pending)

    def guess(self, tiles: Sequence[Tile]) -> Sequence[Finding]:
        """Candidates for each tile. By default none: the guesses come ready-made."""
        return [Finding([])] * len(tiles)

    def merge(self, guesses: list[Guess]) -> list[Guess]:
        """The guesses to prove in place of these. By default the same."""
        return guesses

    @abstractmethod
    def prove(self, guesses: Sequence[Guess]) -> Sequence[Cell | NearMiss]:
        """For each guess its cell, or what stopped the proof."""

    def no_pattern(self, failed: Sequence[Guess]) -> Failure | None:
        """The policy for the tiles of a batch that got no candidate. By default they are lost."""
        return None

    @abstractmethod
    def unproved(self, guess: Guess, miss: NearMiss) -> Failure | None:
        """The policy for a tile whose candidates all failed their proofs."""


class GoalRefinement(Refinement):
    """A refinement whose cells all lead into one goal."""

    def __init__(self, session: Session, goal: Goal, tight: bool = False) -> None:
        """With `tight`, posts are stored with little slack, since a region is made of them."""
        super().__init__()
        self.session, self.goal, self.tight = session, goal, tight
        self.sought = goal
        """What the floats aim for: the goal, or a part of it."""

    def merge(self, guesses: list[Guess]) -> list[Guess]:
        if self.session.problem.cost:  # a merged cell's pattern may be dearer than its parts'
            return guesses
        return merge_guesses(self.session, guesses, self.sought)

    def prove(self, guesses: Sequence[Guess]) -> Sequence[Cell | NearMiss]:
        return self.session.prove(
            [Claim(each.tile.box, each.finding.patterns, self.goal, self.tight) for each in guesses]
        )
