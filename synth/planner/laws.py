"""For which problems a small law with a proof by parts is worth seeking, and how soon."""

from enum import Enum, auto

from synth.planner.plain.reduction import beyond_plain
from synth.solvers.session import Session
from synth.tuning import law as tuning


class Prospect(Enum):
    NONE = auto()
    LATE = auto()
    """After the solvers whose cells have one tube each."""
    DEFERRED = auto()
    """As good as `FIRST`, but after them, since they write format 1 and that may be enough."""
    FIRST = auto()
    ONLY = auto()
    """Those solvers cannot take the problem."""

    @property
    def is_likely(self) -> bool:
        """Whether both kinds of solver have turns, and a law is the better hope."""
        return self in (Prospect.DEFERRED, Prospect.FIRST)


def prospect_of_a_law(session: Session) -> Prospect:
    """A problem of format 1 gets a law only if it has a sensor error, and never first."""
    problem = session.problem
    states, is_noisy = len(problem.states), any(problem.error_bounds)
    if states > tuning.MOST_STATES:
        return Prospect.NONE
    if beyond_plain(problem):
        return Prospect.ONLY
    is_new = problem.goes_beyond_format_1
    is_free = session.search == "guided" and problem.search.waypoints
    if not (is_free and (is_new or is_noisy)):
        return Prospect.NONE
    if problem.cost or states > tuning.FAVOURED_STATES:  # only the others choose the cheapest
        return Prospect.LATE
    if is_noisy and (session.plant.error > session.plant.motion).any():
        return Prospect.FIRST if is_new else Prospect.DEFERRED
    is_likely = is_noisy or problem.switching or states < tuning.FAVOURED_STATES
    return Prospect.FIRST if is_new and is_likely else Prospect.LATE
