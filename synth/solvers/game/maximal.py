"""The game for `--maximal`: refine while that gains, and prove the level that is worth its size."""

import itertools
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from certify import deadline
from certify.certificate.model import Stage
from certify.sets.boxes import Box
from synth.solvers.game.resolution import with_short_start
from synth.solvers.game.sizes import spare_memory
from synth.solvers.game.solver import play_level
from synth.solvers.session import Session
from synth.tuning import game as tuning

if TYPE_CHECKING:
    from synth.solvers.game.level import Level


class Outcome(NamedTuple):
    """Of one level. Shares are of the start, and estimates."""

    number: int
    share: float
    winnable: float
    """What ever finer grids might win."""
    play_work: float
    proof_work: float
    proof_bytes: float


class Most(NamedTuple):
    stages: Sequence[Stage]
    readings: Sequence[Box]
    """The part of the start's readings that the stages hold."""
    winnable: float


class MaximalGame:
    def __init__(self, session: Session, safe: float, seconds: float) -> None:
        """`safe` is the share of the start that is not unsafe from the outset.

        A certificate may be the larger, the more `seconds` the user has allowed.
        """
        self.session, self.safe = session, safe
        self.specification = with_short_start(session.specification)
        self.work = min(seconds, tuning.LONGEST_PLAN) * tuning.WORK_PER_SECOND
        self.outcomes: list[Outcome] = []
        self.is_cut_short = False
        """Whether the time limit had a part in the result."""
        self._kept: dict[int, Level] = {}

    def solve(self) -> Most | None:
        """None if nothing is won and proved."""
        try:
            with deadline.reserving(tuning.PROOF_TIME):
                self._refine()
        except deadline.OutOfTimeError:
            self.is_cut_short = True
        won = [each for each in self.outcomes if each.share]
        choices = [each for each in won if self._is_affordable(each)] or won[:1]
        choices.sort(key=self._worth, reverse=True)
        for outcome in choices:
            is_fallback = any(other.number < outcome.number for other in choices)
            reserve = tuning.FALLBACK_TIME if is_fallback else 0
            try:
                with deadline.unreserved(), deadline.reserving(reserve):
                    if most := self._prove(outcome.number):
                        return most
            except deadline.OutOfTimeError:
                self.is_cut_short = True
                # Only the smallest is likely to be proved in the time that is left.
                choices[choices.index(outcome) + 1 :] = won[:1] * is_fallback
        return None

    def _refine(self) -> None:
        for number in itertools.count():
            key = f"outcome of level {number}"
            if known := self.session.journal.get(key):
                outcome = Outcome(*known)
            elif found := self._assess(number):
                outcome = found
                self.session.journal.put(key, outcome)
            else:
                return
            self.outcomes.append(outcome)
            if not self._is_worth_refining():
                return

    def _assess(self, number: int) -> Outcome | None:
        before = self.session.work
        if (level := self._level(number)) is None:
            return None
        work, share, safe = self.session.work - before, level.share, self.safe
        size = level.extraction.size
        # The second game is not worth playing where little that is safe is lost.
        winnable = safe if safe - share < tuning.LITTLE_LOST else min(safe, level.winnable_share())
        return Outcome(number, share, winnable, work, size.work, size.bytes)

    def _is_worth_refining(self) -> bool:
        """Whether the next level is expected to gain more than the price of its work."""
        last, states = self.outcomes[-1], len(self.session.problem.states)
        if self.safe - last.share < tuning.LEAST_GAIN or not self._is_affordable(last):
            return False
        playing = tuning.LEVEL_GROWTH * last.play_work
        played = sum(each.play_work for each in self.outcomes)
        if last.proof_work and played + playing > tuning.PLAY_TIME * self.work:
            return False
        is_cheap = playing < tuning.CHEAP_LEVEL * self.work
        work = (playing + last.proof_work) / self.work
        undecided = last.winnable - last.share
        # A coarse grid says little, and a narrow passage opens all at once.
        if not last.proof_work or is_cheap or undecided > tuning.MUCH_UNDECIDED:
            return True
        # What is lost to the grid is in proportion to the width of its cells.
        expected = undecided * (1 - tuning.LEVEL_GROWTH ** (-1 / states))
        recent = last.share - min([0.0, *(each.share for each in self.outcomes)][-3:])
        return bool(min(expected, recent) > max(tuning.LEAST_GAIN, tuning.PRICE_OF_TIME * work))

    def _is_affordable(self, outcome: Outcome) -> bool:
        fits = outcome.proof_bytes < spare_memory()
        return fits and outcome.proof_work < tuning.PROOF_TIME * self.work

    def _worth(self, outcome: Outcome) -> float:
        return outcome.share - tuning.PRICE_OF_TIME * outcome.proof_work / self.work

    def _level(self, number: int) -> "Level | None":
        """Only the two latest are kept, since each takes much memory."""
        if number not in self._kept:
            self._kept = {key: kept for key, kept in self._kept.items() if key == number - 1}
            with self.session.counting():
                level = play_level(
                    self.session, self.specification, number, self.specification.is_timed
                )
            if level:
                self._kept[number] = level
        return self._kept.get(number)

    def _prove(self, number: int) -> Most | None:
        from synth.solvers.game.controller import prove_controller

        level = self._level(number)
        if level is None or not (stages := prove_controller(self.session, level, whole=False)):
            return None
        readings = level.grid.boxes(level.won_start)
        winnable = max(self.outcomes[-1].winnable, *(each.share for each in self.outcomes))
        return Most(stages, readings, winnable)
