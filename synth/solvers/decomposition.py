"""The paper's `Decomposition`: bisect boxes until each has a pattern into the goal.

It guesses patterns for all the pieces first, then merges and proves them. So an attempt that
fails has cost no proofs.
"""

import itertools
import math
import random
from collections.abc import Iterable, Sequence

from certify.certificate.model import Cell
from certify.sets.boxes import Box
from synth.patterns.finding import Finding, NearMiss
from synth.patterns.goals import Goal, Survival
from synth.solvers.effort import Effort
from synth.solvers.merging import merge_guesses
from synth.solvers.pieces import Guess, Piece
from synth.solvers.session import Session
from synth.solvers.stuck import StuckError
from synth.solvers.tasks import Claim

_BATCH = 128
_SECOND_LOOK = 8  # how much broader the search is before a box or a state is given up


def sample_states(box: Box) -> list[Box]:
    """The centre and up to eight corners, as flat boxes."""
    corners: Iterable[Sequence[int]] = itertools.product((0, 1), repeat=len(box))
    if len(box) > 3:
        draws = random.Random(0)
        mixed = ([draws.randrange(2) for _ in box] for _ in range(4))
        corners = [[0] * len(box), [1] * len(box), *mixed]
    points = [[side[end] for side, end in zip(box, ends, strict=True)] for ends in corners]
    points.append([(low + high) / 2 for low, high in box])
    return list(dict.fromkeys(tuple((x, x) for x in point) for point in points))


class Decomposition:
    def __init__(
        self,
        session: Session,
        goal: Goal,
        effort: Effort,
        tight: bool = False,
        retries: float = math.inf,
    ) -> None:
        """With `tight`, posts are stored with little slack, since a region is made of them.

        `retries` is how many pieces may be split because their proofs failed.
        """
        self.session, self.goal, self.effort, self.tight = session, goal, effort, tight
        self.breadth, self.retries = effort.breadth, retries
        self.allowance = session.work + effort.work
        self.cells: list[Cell] = []
        self.guesses: list[Guess] = []
        self.pending: list[Piece] = []
        self.probed: set[Box] = set()

    def run(self, boxes: Sequence[Box], guesses: Sequence[Guess] = ()) -> list[Cell]:
        """Cells that cover the boxes, and the pieces already guessed. Raises StuckError."""
        self.pending, self.guesses = [Piece.whole(box) for box in reversed(boxes)], list(guesses)
        self.session.focus(boxes[0] if boxes else guesses[0].piece.box, self.effort.length)
        while self.pending or self.guesses:
            self.sketch()
            self.prove()
        return sorted(self.cells, key=lambda cell: cell.box)

    def sketch(self) -> None:
        """Turn the pending pieces into guesses, the smallest first, so that a failure is early."""
        least = _BATCH if self.session.search == "guided" else 16
        while self.pending:
            # The more have succeeded, the less likely a failure, and the more workers get a task.
            size = max(least, min(len(self.guesses), 16 * least))
            batch, self.pending = self.pending[-size:], self.pending[:-size]
            findings = self.find([piece.box for piece in batch])
            failed = list[Guess]()
            for guess in map(Guess, batch, findings):
                (self.guesses if guess.finding.patterns else failed).append(guess)
            if failed:
                self.refine(failed)

    def refine(self, failed: list[Guess]) -> None:
        """Split the pieces that have no pattern, unless that cannot help."""
        piece, finding, _ = max(failed, key=lambda guess: sum(guess.piece.cuts))
        self.session.focus(piece.box, self.effort.length, finding.miss)
        if self.session.work > self.allowance:
            raise self.stuck(piece.box, "work", finding.miss)
        if not any(piece.cuts) or sum(piece.cuts) >= 2 * len(piece.cuts):
            self.probe(piece.box)
        for piece, finding, _ in failed:
            if halves := piece.split(finding.influence, self.effort.depth):
                self.pending += halves
                continue
            finding = self.second_look(piece.box, finding)
            if not finding.patterns:
                self.probe(piece.box)
                raise self.stuck(piece.box, "depth", finding.miss)
            self.guesses.append(Guess(piece, finding))

    def probe(self, box: Box) -> None:
        """Give up if a single state of the box has no pattern."""
        if self.session.search != "guided":
            return
        states = [state for state in sample_states(box) if state not in self.probed]
        self.probed.update(states)
        found = zip(states, self.find(states), strict=True)
        lost = [(state, finding) for state, finding in found if not finding.patterns]
        if not lost:
            return
        state, finding = max(lost, key=lambda pair: self.severity(pair[1]))
        finding = self.second_look(state, finding)
        if not finding.patterns:
            error = self.stuck(box, "state", finding.miss)
            error.state, error.hopeless = state, finding.trapped and self.is_doomed(state, finding)
            raise error
        self.breadth = min(2 * self.breadth, _SECOND_LOOK * self.effort.breadth)

    def is_doomed(self, state: Box, trapped: Finding) -> bool:
        """Whether feedback could not keep the state safe either."""
        if trapped.miss and len(trapped.miss.pattern) == 1:
            return True
        length = self.effort.length
        (found,) = self.session.find([state], Survival(length), length, self.breadth * _SECOND_LOOK)
        return found.trapped and found.complete

    def prove(self) -> None:
        """Turn the guesses into cells. A piece whose candidates all fail is split."""
        guesses, self.guesses = self.guesses, []
        if not self.session.problem.cost:  # a merged cell's pattern may be dearer than its parts'
            guesses = merge_guesses(self.session, guesses, self.goal)
        while guesses:
            claims = [
                Claim(guess.piece.box, guess.finding.patterns, self.goal, self.tight)
                for guess in guesses
            ]
            results, unmerged = self.session.prove(claims), list[Guess]()
            for guess, result in zip(guesses, results, strict=True):
                if isinstance(result, Cell):
                    self.cells.append(result)
                elif guess.parts:
                    unmerged += guess.parts
                else:
                    self.unproved(guess, result)
            guesses = unmerged

    def unproved(self, guess: Guess, miss: NearMiss) -> None:
        self.session.focus(guess.piece.box, self.effort.length, miss)
        self.retries -= 1
        if self.retries < 0 or self.session.work > self.allowance + 2 * self.effort.work:
            raise self.stuck(guess.piece.box, "work", miss)
        if not (halves := guess.piece.split(guess.finding.influence, self.effort.depth)):
            raise self.stuck(guess.piece.box, "depth", miss)
        self.pending += halves

    def find(self, boxes: Sequence[Box], broader: int = 1) -> list[Finding]:
        return self.session.find(boxes, self.goal, self.effort.length, self.breadth * broader)

    def second_look(self, box: Box, finding: Finding) -> Finding:
        return finding if finding.complete else self.find([box], _SECOND_LOOK)[0]

    def severity(self, finding: Finding) -> tuple[bool, float]:
        miss = finding.miss
        if miss is None or miss.axis is None:
            return finding.trapped, 0
        return finding.trapped, miss.amount / self.session.plant.scale[miss.axis, 0]

    def stuck(self, box: Box, reason: str, miss: NearMiss | None) -> StuckError:
        controlled = [cell.box for cell in self.cells] + [guess.piece.box for guess in self.guesses]
        return StuckError(box, reason, self.effort.length, miss, controlled=controlled)
