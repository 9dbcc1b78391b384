"""For which problems frames are worth seeking, and how soon."""

from enum import Enum, auto

import numpy as np

from certify.model.specification import start_states
from certify.sets.zones import all_bounded
from synth.solvers.frames.equilibrium import poles_at
from synth.solvers.frames.solver import errand_of
from synth.solvers.session import Session
from synth.tuning import GAME_STATES
from synth.tuning import frames as tuning


class Place(Enum):
    """Where in a round the search for frames has its turn."""

    NONE = auto()
    BARRED = auto()
    """None, although the plant needs them: the format lets no frame lean along an angle."""
    FIRST = auto()
    SECOND = auto()
    """After the quick solvers, which write format 1 and heed `[cost]`."""
    BRIEF = auto()
    """There too, but short, since the game may win as well."""
    LAST = auto()

    @property
    def is_early(self) -> bool:
        return self in (Place.FIRST, Place.SECOND, Place.BRIEF)


def place_of_frames(session: Session) -> Place:
    """They come early where upright boxes would wrap faster than the plant contracts."""
    problem = session.problem
    states = len(problem.states)
    is_free = session.search == "guided" and problem.search.waypoints
    is_suited = all(problem.measured) and tuning.FEWEST_STATES <= states <= tuning.MOST_STATES
    if not (is_free and is_suited) or all_bounded(start_states(problem)) is None:
        return Place.NONE
    errand = errand_of(session)
    if not 0 < errand.blend.inputs <= tuning.MOST_INPUTS or (errand.is_held and not errand.rest):
        return Place.NONE
    with np.errstate(all="ignore"):
        poles = poles_at(errand.blend, errand.rest) if errand.rest else np.zeros(0)
    is_unstable = (poles.real > tuning.UNSTABLE).any()
    if problem.periodic:
        return Place.BARRED if is_unstable else Place.NONE
    undamped = poles[poles.real + tuning.LIGHT_DAMPING * np.abs(poles) > -tuning.ROUNDING]
    # With few states, a swing defeats upright boxes only if they must hold it for ever.
    swings = errand.goal.recurrent and (undamped.imag > tuning.UNSTABLE).any()
    if not (is_unstable or swings or (undamped.size and states >= tuning.MANY_STATES)):
        return Place.LAST
    is_pressing = errand.goal.recurrent and (is_unstable or problem.goes_beyond_format_1)
    if is_pressing and not problem.cost:
        return Place.FIRST
    return Place.SECOND if is_unstable or states > GAME_STATES else Place.BRIEF
