"""How far uncertainty and the modes spread each state. It only guides the choice of a frame."""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from certify.errors import NoEnclosureError
from certify.flow.integrator import Integrator
from certify.model.problem import Problem
from certify.sets.boxes import Box, Interval

_SHARES = Fraction(1, 3), Fraction(3, 4)
"""Of each extent. The middle is often 0, where a parameter that is a factor has no effect."""
_MODES = 4
"""So many stand for all: the first two and the last two, as inputs are listed in order."""


class Spreads(NamedTuple):
    """For each state, the widest range that it has one period after some points."""

    by_uncertainty: list[Fraction]
    by_modes: list[Fraction]
    """What the choice of a mode adds to that."""


def spreads(problem: Problem, extents: Sequence[Interval]) -> Spreads:
    """From points within the extents. All are 0 if nothing is uncertain."""
    by_uncertainty = [Fraction(0)] * len(extents)
    by_modes = [Fraction(0)] * len(extents)
    ranges = (*problem.parameters.values(), *problem.disturbances.values())
    if all(low == high for low, high in ranges):
        return Spreads(by_uncertainty, by_modes)
    integrator = Integrator(problem, for_proof=False)
    for share in _SHARES:
        point = [low + share * (high - low) for low, high in extents]
        posts = _posts(problem, integrator, tuple((x, x) for x in point))
        for axis, sides in enumerate(zip(*posts, strict=True)):
            middles = [(low + high) / 2 for low, high in sides]
            by_uncertainty[axis] = max(by_uncertainty[axis], *(high - low for low, high in sides))
            by_modes[axis] = max(by_modes[axis], max(middles) - min(middles))
    return Spreads(by_uncertainty, by_modes)


def _posts(problem: Problem, integrator: Integrator, start: Box) -> list[Box]:
    modes, posts = list(problem.modes), []
    for mode in dict.fromkeys([*modes[: _MODES // 2], *modes[-_MODES // 2 :]]):
        with suppress(NoEnclosureError):  # the plant need not be defined there
            posts.append(integrator.advance(integrator.start(start), mode).box)
    return posts
