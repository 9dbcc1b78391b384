"""A Taylor step: bounds how far solutions are from the polynomial part, and shows they last."""

from flint import arb, arb_mat

from checker.boxes import hull
from checker.equations.program import Ranges
from checker.equations.ranges import ball, subtract
from checker.flow.balls import UNIT, Balls, Kept, box_of, vector
from checker.flow.expansion import Expansion
from checker.flow.motion import Motion, combine
from checker.flow.response import respond


class SmallGuessError(ArithmeticError):
    """The bound on the response, which is the argument, is not strictly inside the guess."""


def taylor_motion(expansion: Expansion, guess: Balls, kept: Kept) -> Motion:
    """Bounds the response r = x - c, given a guess at its magnitude in each state.

    With v = (x - z, u - u₀), and a and b the Jacobians of g along z, Taylor's theorem gives
        r' = a·r + b·(u - u₀) + defect + vᵀ·Hessian·v/2.
    While r stays within the guess, the state is in a known box, on which all of this is bounded.
    That bounds r. If this bound is strictly inside the guess, r can never reach the guess's edge,
    so the state never leaves that box.

    Where the operand of a sign is 0, x' is a convex combination of values g(x, u), each with its u
    in the ranges of the signals. The bounds on r' are convex, so they hold for it too.

    It remains that a solution exists. Fix the disturbances, and let F(t, x) be the set of all the
    values that x' may take. On the box the extended f is defined and bounded, so F is not empty,
    compact and convex. It is measurable in t. It is upper semicontinuous in x, since only a sign
    jumps, and at its jump F has both sides. By Filippov's existence theorem a solution then starts
    from each inner point of the box, and can be continued until it meets a face. None does meet
    one, so each lasts the step. Uniqueness is not needed.
    """
    field, held = expansion.field, expansion.held
    room = vector([arb(size).abs_upper() * UNIT for size in guess])
    box = box_of(expansion.calm + room)
    signals = field.signals(box, held)
    # The Hessian is taken somewhere on the way from (z, u₀) to (x, u), and the box holds z too.
    points = {place: (value, value) for place, value in held.items()}
    way = points | {place: hull(side, points[place]) for place, side in signals.items()}
    hessian = field.for_hessian.ranges(way | dict(enumerate(box)))
    moves = [ball(subtract(side, points[place])) for place, side in signals.items()]
    bend = _quadratic(expansion, hessian, (expansion.offset + room).entries() + moves)
    response = respond(expansion.a, expansion.defect + bend, expansion.b, vector(moves), kept)
    for found, edge in zip(response.during.entries(), room.entries(), strict=True):
        if not abs(found) < edge.rad():
            raise SmallGuessError(response.during)
    expansion.notes = response.during, bend, moves  # for steering to learn from; no lemma reads it
    return combine(expansion.controls, expansion.calm, response)


def _quadratic(expansion: Expansion, hessian: Ranges, v: Balls) -> arb_mat:
    """Holds vᵀ·Hessian·v/2, times the length of the step, for each component of g.

    On the diagonal, vⱼ² lies between 0 and the square of its magnitude.
    """
    total = arb_mat(expansion.a.nrows(), 1)
    for i, j, k, place in expansion.field.hessian:
        entry = ball(hessian[place])
        if j == k:
            total[i, 0] += (entry * v[j].abs_upper() ** 2).union(arb(0))
        else:
            total[i, 0] += entry * v[j] * v[k]
    return total * arb(expansion.length / 2)
