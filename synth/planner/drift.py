"""A state that grows for ever, such as a clock, which no proof in bounded boxes can follow."""

import math
from fractions import Fraction

from certify.model.problem import Problem
from certify.model.specification import objective_of, state_bounds
from certify.sets.boxes import Interval, ZoneBox, everywhere, hull, intersection, meets
from synth.solvers.protocol import Failure
from synth.solvers.session import Session

_FAR = Fraction(2**800)
"""Stands for infinity: the integrator takes no box that reaches further."""


def endless_drift(session: Session) -> Failure | None:
    """If the controller must run for ever, and a state that is not periodic moves only one way.

    Its derivative then keeps away from 0 on any bounded set of the states in which a run may
    remain. So each run leaves that set.
    """
    problem, start = session.problem, session.specification.start
    if not objective_of(problem).recurrent:
        return None
    for axis in session.plant.one_way:
        if problem.states[axis] not in problem.periodic and _is_like_a_clock(problem, axis):
            return Failure(start.region[0], "drift", hopeless=True, source=start.name, axis=axis)
    return None


def _is_like_a_clock(problem: Problem, axis: int) -> bool:
    """Whether its derivative is shown to be above 0 in all modes, or below 0 in all.

    A state that the modes steer between safe bounds is left to the search, which tells more.
    """
    rates = _rates(problem, axis)
    low, high = hull(problem.safe_zone or [everywhere(len(problem.states))])[axis]
    if not rates or (len(set(rates)) > 1 and high - low < math.inf):
        return False
    return all(least > 0 for least, _ in rates) or all(most < 0 for _, most in rates)


def _rates(problem: Problem, axis: int) -> list[Interval]:
    """For each mode, bounds on a derivative where a run may remain. None, if one has no bounds."""
    from flint import ctx

    from certify.flow.intervals import UnboundedError, outward, rational, to_box
    from certify.flow.lowering import lower_mode
    from certify.flow.program import UndefinedError

    states = [
        (-_FAR if low == -math.inf else low, _FAR if high == math.inf else high)
        for low, high in _lasting_states(problem)
    ]
    sides = (*states, *problem.parameters.values())
    box = [(rational(Fraction(low)), rational(Fraction(high))) for low, high in sides]
    try:
        with ctx.workprec(64):
            rates = [lower_mode(problem, mode).rate(axis, box) for mode in problem.modes]
            return list(to_box([outward(*rate) for rate in rates]))
    except (UndefinedError, UnboundedError):
        return []


def _lasting_states(problem: Problem) -> ZoneBox:
    """Holds the states in which a run may remain. It leaves the periodic ones free."""
    goal, whole = objective_of(problem), everywhere(len(problem.states))
    box = whole
    for label in filter(None, (goal.safe, goal.stay)):
        sides = zip(problem.states, hull(state_bounds(problem, problem.zones[label])), strict=True)
        own = tuple(whole[0] if state in problem.periodic else side for state, side in sides)
        box = intersection(box, own) if meets(box, own) else box
    return box
