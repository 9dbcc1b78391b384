"""Whether a rate could make a state blow up. It only words a refusal, and no bound rests on it."""

from flint import arb, fmpq

from certify.flow.intervals import Bounds
from certify.flow.program import Program, UndefinedError

_FAR = fmpq(2**400)  # so far out that no constant of a plant hides how its rate grows
_LINEAR = arb(2**440)  # above a rate that grows linearly, and below one that grows as x^1.1


def may_blow_up(program: Program, box: Bounds) -> list[bool]:
    """For each variable, false if its rate is bounded, or grows no faster than the states do.

    Each moving side of `box` is stretched far away from 0, but not across it, where the poles are.
    """
    far = [
        (-_FAR if low < 0 else low, _FAR if high > 0 else high) if moving else (low, high)
        for (low, high), moving in zip(box, program.moving, strict=True)
    ]
    try:
        rates = program.ranges(far, extended=True).derivatives
    except UndefinedError:
        return list(program.moving)
    return [not (abs(arb(slow)) < _LINEAR and abs(arb(fast)) < _LINEAR) for slow, fast in rates]
