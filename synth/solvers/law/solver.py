"""The solver: one attempt after another, until a law is proved."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from certify import deadline
from certify.certificate.model import PartedCell, Stage
from certify.model.specification import Specification, start_states
from synth.solvers.effort import Effort
from synth.solvers.protocol import Failure, Solution, Sought
from synth.solvers.session import Session
from synth.tuning import closure as closure_tuning
from synth.tuning import law as tuning

if TYPE_CHECKING:
    from synth.closure.closure import Closure
    from synth.solvers.law.survey import Survey


class Laws:
    def __init__(self) -> None:
        self.number = 0
        """Of the next attempt."""
        self.sought: Sought | None = None
        """The furthest that an attempt has got."""
        self._survey: Survey | None = None

    def solve(
        self, session: Session, specification: Specification, effort: Effort
    ) -> Solution[PartedCell] | Failure:
        """An attempt is made to its end, even if that takes more than the turn's work."""
        start = specification.start
        while not session.is_past() and not self._is_hopeless:
            key = f"no law in attempt {self.number}"
            if (lost := session.journal.get(key)) is None:
                before = session.work
                with session.counting():
                    found = self._attempt(session)
                if not isinstance(found, Sought):
                    return found
                lost = [found, session.work - before]
                session.journal.put(key, lost)
            else:
                session.work += lost[1]
            self.sought = Sought(*lost[0]).further(self.sought)
            self.number += 1
        return Failure(
            start_states(session.problem)[0], "law", hopeless=self._is_hopeless, source=start.name
        )

    @property
    def _is_hopeless(self) -> bool:
        is_barren = self.sought is not None and self.sought.is_barren
        return self.number >= (tuning.BARREN_ATTEMPTS if is_barren else tuning.ATTEMPTS)

    def survey(self, session: Session) -> "Survey":
        from synth.closure.setting import Setting
        from synth.solvers.law.survey import Survey

        self._survey = self._survey or Survey(Setting(session.problem, session.plant))
        return self._survey

    def _attempt(self, session: Session) -> Solution[PartedCell] | Failure | Sought:
        from synth.solvers.law.attempt import Attempt
        from synth.solvers.law.whole import find_whole, unproved

        session.activity = f"looking for a small law, attempt {self.number + 1}"
        session.report()
        survey = self.survey(session)
        if box := survey.setting.start_beyond_domain():
            return Failure(
                box, "start beyond", hopeless=True, source=session.specification.start.name
            )
        attempt = Attempt(survey, self.number)
        closure = find_whole(attempt, survey.starts)
        if isinstance(closure, Sought):
            return closure
        with deadline.unreserved():
            closure = closure.polished()
        most = closure_tuning.ROOM_TO_MEND * max(closure.size, attempt.size)
        stages = prove_law(session, closure, partial(closure.refine, most))
        return (
            unproved(closure) if stages is None else Solution(stages, initial=closure.law.initial)
        )


def prove_law(
    session: Session, closure: "Closure", mend: Callable[[], bool]
) -> tuple[Stage[PartedCell], ...] | None:
    """As `Closure.prove`, and with the time that was kept for a diagnosis too."""

    def tell(activity: str) -> None:
        session.activity = activity
        session.report()

    with deadline.unreserved(), session.timing("_prove"):
        return closure.prove(session.shared, session.workers, mend, tell)
