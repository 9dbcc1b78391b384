"""The largest part of the start zone from which a small law is proved."""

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
        plant = self.session.plant
        allowance = plant.work + self.work
        for number in range(tuning.ATTEMPTS):
            self.session.activity = f"looking for a law that wins most, attempt {number + 1}"
            self.session.report()
            attempt = Attempt(self.survey, number)
            learner = attempt.learner(self.cells.sample(), whole=False)
            if isinstance(learner, Sought):
                continue
            for law, is_hopeful in self._hopes(attempt, learner):
                self._try_law(attempt, learner, law, is_hopeful)
            if self._best and (
                plant.work > allowance or self._winnable - self._share < tuning.LITTLE_LEFT
            ):
                return

    def _hopes(self, attempt: Attempt, learner: Learner) -> Iterator[tuple[Law, Mask]]:
        """Laws that promise clearly more than any before, each with the cells that it may win."""
        within = self.survey.setting.periods_in(self.survey.setting.objective.within)
        best = learner.best
        outlook = best.outlook(self.cells.centres)
        is_winnable = self.cells.usable & (outlook < min(best.hopeless, tuning.LATE * within))
        self._winnable = max(self._winnable, self.cells.share(is_winnable))
        hoped = self._share
        for law, losses in attempt.laws(learner):
            if np.median(losses) > tuning.PROMISING:
                continue
            is_hopeful = is_winnable & (learner.costs(self.cells.centres) < best.hopeless)
            if self.cells.share(is_hopeful) > hoped + tuning.LITTLE_LEFT:
                yield law, is_hopeful
                hoped = (self.cells.share(is_hopeful) + self._share) / 2

    def _try_law(self, attempt: Attempt, learner: Learner, law: Law, is_hopeful: Mask) -> None:
        places = np.flatnonzero(is_hopeful)
        chosen = places[:: len(places) // closure_tuning.RUNS + 1]
        trial = attempt.trial(law, learner, self.cells.centres[:, chosen])
        closure = Closure(attempt.setting, law, trial, self.cells.boxes)
        closure.partition.keep_starts(is_hopeful)
        if closure.refine(attempt.size) or closure.give_up_starts():
            share = self.cells.share(self._is_won(closure))
            if share > self._share:
                self._best, self._share = closure, share

    def _is_won(self, closure: Closure) -> Mask:
        return np.bincount(closure.partition.starts.owners, minlength=len(self.cells.boxes)) > 0
