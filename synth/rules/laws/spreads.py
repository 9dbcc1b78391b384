"""How far the uncertainty of a plant spreads each state. It only guides the choice of a frame."""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import islice, product

from certify.errors import NoEnclosureError
from certify.flow.integrator import Integrator
from certify.model.problem import Problem
from certify.sets.boxes import Interval

_SHARES = Fraction(1, 3), Fraction(3, 4)
"""Of each extent. The middle is often 0, where a parameter that is a factor has no effect."""
_MODES = 4
"""The first few stand for all."""


def spreads(problem: Problem, extents: Sequence[Interval]) -> list[Fraction]:
    """For each state, the widest range that it has one period after some points of the extents."""
    widest = [Fraction(0)] * len(extents)
    ranges = (*problem.parameters.values(), *problem.disturbances.values())
    if all(low == high for low, high in ranges):
        return widest
    integrator = Integrator(problem, for_proof=False)
    for share, mode in product(_SHARES, islice(problem.modes, _MODES)):
        point = [low + share * (high - low) for low, high in extents]
        with suppress(NoEnclosureError):  # the plant need not be defined there
            post = integrator.advance(integrator.start(tuple((x, x) for x in point)), mode).box
            widest = [max(own, high - low) for own, (low, high) in zip(widest, post, strict=True)]
    return widest
