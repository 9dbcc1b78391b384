"""The largest part of the start zone from which a small law is proved."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from certify import deadline
from certify.certificate.law import Law
from certify.certificate.model import PartedCell, Stage
from certify.proof.parts.lattice import Mask
from certify.sets.boxes import Zone
from synth.closure.closure import Closure
from synth.closure.partition import Partition
from synth.solvers.law.attempt import Attempt
from synth.solvers.law.learning import Learner
from synth.solvers.law.solver import prove_law
from synth.solvers.law.start_cells import StartCells
from synth.solvers.law.survey import Survey
from synth.solvers.protocol import Sought
from synth.solvers.session import Session
from synth.tuning import closure as closure_tuning
from synth.tuning import law as tuning


class Most(NamedTuple):
    stages: tuple[Stage[PartedCell], ...]
    initial: tuple[str, ...]
    start: Zone
    share: Fraction
    winnable: float
    """An estimate of the share that a controller which saw the true state could win."""


class MaximalLaw:
    """Attempts are made while much that the values win is left, and the work allows."""

    def __init__(self, session: Session, survey: Survey, seconds: float) -> None:
        self.session, self.survey = session, survey
        self.cells = StartCells(self.survey.setting)
        self.work = min(seconds, tuning.LONGEST_PLAN) * tuning.WORK_PER_SECOND
        self.is_cut_short = False
        self._best: Closure | None = None
        self._share, self._winnable = 0.0, 0.0

    def solve(self) -> Most | None:
        """None if nothing is won and proved."""
        try:
            with deadline.reserving(tuning.PROOF_TIME), self.session.counting():
                self._search()
        except deadline.OutOfTimeError:
            self.is_cut_short = True
        if (closure := self._best) is None:
            return None
        most = closure_tuning.ROOM_TO_MEND * closure.size

        def mend() -> bool:
            return closure.refine(most) or closure.give_up_starts()

        if (stages := prove_law(self.session, closure, mend)) is None:
            return None
        is_won = self._is_won(closure)
        won = self.cells.zone(is_won), self.cells.least_share(is_won)
        return Most(stages, closure.law.initial, *won, self._winnable)

    def _search(self) -> None:
        allowance = self.session.plant.work + self.work
        for number in range(tuning.ATTEMPTS):
            self.session.activity = f"looking for a law that wins most, attempt {number + 1}"
            self.session.report()
            attempt, before = Attempt(self.survey, number), self._share
            learner = attempt.learner(self.cells.sample(), whole=False)
            if isinstance(learner, Sought):
                if not self._winnable and number + 1 >= tuning.BARREN_ATTEMPTS:
                    return
                continue
            for law, is_hopeful in self._hopes(attempt, learner):
                self._try_law(attempt, learner, law, is_hopeful)
                is_little_left = self._winnable - self._share < tuning.LITTLE_LEFT
                if self._best and (is_little_left or self.session.plant.work > allowance):
                    return
            if before and self._share - before < tuning.LITTLE_LEFT:
                return

    def _hopes(self, attempt: Attempt, learner: Learner) -> Iterator[tuple[Law, Mask]]:
        """Laws that promise clearly more than those before, each with the cells that it may win."""
        setting, best, cells = self.survey.setting, learner.best, self.cells
        in_time = tuning.LATE * setting.periods_in(setting.objective.within)
        is_winnable = cells.usable & (best.outlook(cells.centres) < min(best.hopeless, in_time))
        self._winnable = max(self._winnable, cells.share(is_winnable))
        hoped, least = self._share, math.inf
        for law, losses in attempt.laws(learner):
            is_hopeful = is_winnable & (learner.costs(cells.centres) < best.hopeless)
            share, loss = cells.share(is_hopeful), float(np.quantile(losses, tuning.MOST_STARTS))
            is_better = share > hoped + tuning.LITTLE_LEFT or loss < least / 2
            if is_better and loss < 2 * tuning.PROMISING and share > self._share:
                yield law, is_hopeful
                hoped, least = max(hoped, share), min(least, loss)

    def _try_law(self, attempt: Attempt, learner: Learner, law: Law, is_hopeful: Mask) -> None:
        places = np.flatnonzero(is_hopeful)
        chosen = places[:: len(places) // closure_tuning.RUNS + 1]
        trial = attempt.trial(law, learner, self.cells.centres[:, chosen])
        partition = Partition(attempt.setting, law, self.cells.boxes)
        closure = Closure(attempt.setting, law, trial, partition)
        closure.partition.keep_starts(is_hopeful)
        if closure.refine(attempt.size) or closure.give_up_starts():
            share = self.cells.share(self._is_won(closure))
            if share > self._share:
                self._best, self._share = closure, share

    def _is_won(self, closure: Closure) -> Mask:
        return np.bincount(closure.partition.starts.owners, minlength=len(self.cells.boxes)) > 0
