"""The paper's `Decomposition`: bisect boxes until each has a pattern into the goal.

The paper is Le Coënt, Alexandre dit Sandretto, Chapoutot and Fribourg, "Control of Nonlinear
Switched Systems Based on Validated Simulation".
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from certify.certificate.model import Cell
from certify.model.specification import Specification, Target
from certify.sets.boxes import Box
from certify.sets.zones import erode
from synth import tuning
from synth.patterns.finding import Finding, NearMiss
from synth.patterns.goals import Goal, Survival
from synth.solvers.effort import Effort
from synth.solvers.leg import goal_of, leg_solution, start_boxes
from synth.solvers.protocol import Failure, Solution
from synth.solvers.refinement import GoalRefinement
from synth.solvers.session import Session
from synth.solvers.tiles import Guess, Tile, sample_states


class Decomposition:
    """Solves a leg with no waypoint: each cell's pattern goes all the way."""

    def solve(
        self, session: Session, specification: Specification, effort: Effort
    ) -> Solution | Failure:
        boxes = start_boxes(session, specification.start.region)
        goal = goal_of(session, specification.targets)
        cells = Bisection(session, goal, effort).cover(boxes)
        is_too_short = isinstance(cells, Failure) and cells.reason == "state"
        # Where K is free, longer patterns are simpler than waypoints.
        is_free = not (session.problem.search.max_length or effort.haste)
        if is_too_short and is_free and not session.is_past():
            work = tuning.LONGER_WORK * effort.work
            longer = replace(effort, length=2 * effort.length, work=work)
            cells = Bisection(session, goal, longer).cover(boxes)
        return leg_solution(specification, cells)


class Bisection(GoalRefinement):
    """Splits every tile that fails, and gives up once that cannot help."""

    def __init__(
        self,
        session: Session,
        goal: Goal,
        effort: Effort,
        tight: bool = False,
        retries: float = math.inf,
    ) -> None:
        """`retries` is how many tiles may be split because their proofs failed."""
        super().__init__(session, goal, tight)
        self.effort, self.breadth, self.retries = effort, effort.breadth, retries
        self.began, self.boxes = session.work, 0
        self.most_work = tuning.TURN_OVERRUN * session.work_left
        self.guess_allowance = session.work + effort.work
        self.proof_allowance = session.work + tuning.PROOF_OVERRUN * effort.work
        self.probed: set[Box] = set()
        self.touches: Counter[int] = Counter()

    def cover(self, boxes: Sequence[Box], guesses: Sequence[Guess] = ()) -> list[Cell] | Failure:
        """Cells that cover the boxes, and the tiles already guessed."""
        self.pending, self.guesses = [Tile.whole(box) for box in reversed(boxes)], list(guesses)
        self.boxes = len(boxes)
        if boxes:
            self.session.focus(boxes[0], self.effort.length)
        return self.run() or self.cells

    def batch_size(self) -> int:
        least = tuning.GUIDED_BATCH if self.effort.search == "guided" else tuning.VALIDATED_BATCH
        # The more have succeeded, the less likely a failure, and the more workers get a task.
        return max(least, min(len(self.guesses), tuning.BATCH_GROWTH * least))

    def guess(self, tiles: Sequence[Tile]) -> list[Finding]:
        return self.find([tile.box for tile in tiles])

    def is_on_course(self, failed: Sequence[Guess]) -> bool:
        """Whether it has many cells, and at its pace so far will finish about within the turn."""
        if not self.boxes or len(self.guesses) + len(self.proved) < tuning.MANY_CELLS:
            return False
        tiles = [*self.pending, *(guess.tile for guess in failed)]
        left = sum(0.5 ** sum(tile.cuts) for tile in tiles) / self.boxes
        spent = self.session.work - self.began
        if left < tuning.NEARLY_DONE:
            return spent < tuning.TURN_OVERRUN * self.most_work
        return spent < (1 - left) * self.most_work

    def no_pattern(self, failed: Sequence[Guess]) -> Failure | None:
        tile, finding, _ = max(failed, key=lambda guess: sum(guess.tile.cuts))
        self.session.focus(tile.box, self.effort.length, finding.miss)
        if self.session.is_past(self.guess_allowance) and not self.is_on_course(failed):
            return self.failure(tile.box, "work", finding.miss)
        is_small = sum(tile.cuts) >= tuning.CUTS_BEFORE_PROBING * len(tile.cuts)
        if (is_small or not any(tile.cuts)) and (failure := self.probe(tile.box)):
            return failure
        for tile, finding, _ in failed:
            if halves := tile.split(finding.influence, self.effort.depth):
                self.pending += halves
                continue
            if self.session.is_past():
                return self.failure(tile.box, "work", finding.miss)
            finding = self.search_broadly(tile.box, finding)
            if not finding.patterns:
                return self.probe(tile.box) or self.failure(tile.box, "depth", finding.miss)
            self.guesses.append(Guess(tile, finding))
        return None

    def unproved(self, guess: Guess, miss: NearMiss) -> Failure | None:
        self.session.focus(guess.tile.box, self.effort.length, miss)
        self.retries -= 1
        is_spent = self.session.is_past(self.proof_allowance) and not self.is_on_course([guess])
        if self.retries < 0 or is_spent:
            return self.failure(guess.tile.box, "work", miss)
        self.note_touch(miss)
        if not (halves := guess.tile.split(guess.finding.influence, self.effort.depth)):
            return self.failure(guess.tile.box, "depth", miss)
        self.pending += halves
        return None

    def note_touch(self, miss: NearMiss) -> None:
        """Floats pass a post that ends exactly on the goal's face, which a proof seldom can.

        The halves of its tile would touch again. So once that is common, searches keep off.
        """
        hairs = tuning.HAIR * self.session.plant.scale[:, 0]
        if miss.cause != "target" or miss.axis is None or miss.amount > hairs[miss.axis]:
            return
        self.touches[miss.axis] += 1
        if self.touches[miss.axis] == tuning.COMMON_TOUCHES:
            by = [Fraction(hair) * (axis == miss.axis) for axis, hair in enumerate(hairs)]
            if inner := erode(self.sought.zone, by):
                self.sought = replace(self.sought, stages=(Target("", inner),))

    def probe(self, box: Box) -> Failure | None:
        """A failure if a single state of the box has no pattern."""
        if self.effort.search != "guided":
            return None
        states = [state for state in sample_states(box) if state not in self.probed]
        self.probed.update(states)
        found = zip(states, self.find(states), strict=True)
        lost = [(state, finding) for state, finding in found if not finding.patterns]
        if not lost:
            return None
        state, finding = max(lost, key=lambda pair: self.severity(pair[1]))
        finding = self.search_broadly(state, finding)
        if finding.patterns:
            self.breadth = min(2 * self.breadth, tuning.BROAD_SEARCH * self.effort.breadth)
            return None
        suspects = {state: finding} if finding.trapped else {}
        suspects |= {other: own for other, own in lost if other != state and own.trapped}
        for suspect, own in suspects.items():
            if self.is_doomed(suspect, own):
                return replace(self.failure(box, "doomed", own.miss), state=suspect, hopeless=True)
        return replace(self.failure(box, "state", finding.miss), state=state)

    def is_doomed(self, state: Box, trapped: Finding) -> bool:
        """Whether feedback could neither keep the state safe nor get it to the goal."""
        if trapped.miss and len(trapped.miss.pattern) == 1:
            return True
        if not trapped.complete:  # without the uncertainty, there are only more patterns to try
            return False
        length, breadth = self.effort.length, self.breadth * tuning.BROAD_SEARCH
        (found,) = self.session.find([state], Survival(length, self.goal), length, breadth)
        return not found.patterns and found.trapped and found.complete

    def find(self, boxes: Sequence[Box], broader: int = 1) -> list[Finding]:
        length, breadth = self.effort.length, self.breadth * broader
        return self.session.find(boxes, self.sought, length, breadth, search=self.effort.search)

    def search_broadly(self, box: Box, finding: Finding) -> Finding:
        """A last search for a box, unless the one that failed was complete."""
        return finding if finding.complete else self.find([box], tuning.BROAD_SEARCH)[0]

    def severity(self, finding: Finding) -> tuple[bool, float]:
        """Orders failed findings: a trapped state is worst, then the widest miss."""
        miss = finding.miss
        if miss is None or miss.axis is None:
            return finding.trapped, 0
        return finding.trapped, miss.amount / self.session.plant.scale[miss.axis, 0]

    def failure(self, box: Box, reason: str, miss: NearMiss | None) -> Failure:
        controlled = [cell.box for _, cell in self.proved]
        controlled += [guess.tile.box for guess in self.guesses]
        return Failure(box, reason, self.effort.length, miss, controlled=controlled)
