"""For which problems manoeuvres are worth seeking."""

from synth.solvers.protocol import Failure
from synth.solvers.session import Session


def suits_manoeuvres(session: Session, quick: Failure | None) -> bool:
    """Whether a route leads to the goal, but the quick solvers could keep no box on it.

    A manoeuvre has no feedback, so it is no answer to a disturbance.
    """
    if session.specification.recurrent or session.problem.disturbances:
        return False
    return quick is not None and quick.reason in ("funnel", "funnel work")
