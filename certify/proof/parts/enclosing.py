"""Tubes and posts for many boxes under one pattern, from as few flows as will do."""

from typing import NamedTuple

import numpy as np

from certify.certificate.model import Pattern
from certify.errors import NoEnclosureError
from certify.flow.integrator import Integrator
from certify.flow.intervals import UnboundedError
from certify.proof.parts.lattice import OUTWARD, Mask, hulls
from certify.proof.shared.integers import HIGH, LOW, Integers, TooLargeError, Units
from certify.proof.shared.restriction import Restriction

_GAIN = 0.85
"""A narrower flow has gained, if a box then exceeds its limits by less than this share as much."""
_PATIENCE = 3
"""After so many flows in a row with no gain, a box keeps the enclosure that it has."""


class Enclosures(NamedTuple):
    tubes: Integers
    """As (boxes, periods, slices, low and high, states)."""
    posts: Integers
    is_found: Mask
    """The tubes and posts of the other boxes mean nothing."""
    flows: int = 0
    """How many were followed."""


class Wishes(NamedTuple):
    """What is hoped to hold each tube and each post. It only decides how hard to try."""

    tubes: Integers
    posts: Integers


def enclose_together(
    integrator: Integrator,
    units: Units,
    pattern: Pattern,
    starts: Integers,
    wishes: Wishes,
    level: int,
) -> Enclosures:
    """For all solutions from each of the boxes `starts`. A period has 2^`level` slices.

    The boxes that one flow leaves beyond their wishes get a finer one, and then one for each half
    of them, for as long as that gains.
    """
    count, _, states = starts.shape
    tubes = np.zeros((count, len(pattern), 1 << level, 2, states), np.int64)
    found = Enclosures(tubes, np.zeros_like(starts), np.zeros(count, bool))
    excess, stalls = np.full(count, np.inf), np.zeros(count, np.int64)
    pending, flows = [(np.arange(count), 0)], 0
    while pending:
        group, effort = pending.pop()
        flow, flows = _BlockFlow(integrator, units, starts[group]), flows + 1
        if (enclosed := flow.follow(pattern, effort, level)) is not None:
            own = _excess(*enclosed, Wishes(wishes.tubes[group], wishes.posts[group]))
            stalls[group] = np.where(own < _GAIN * excess[group], 0, stalls[group] + 1)
            is_better = own < excess[group]
            better = group[is_better]
            found.tubes[better], found.posts[better] = (each[is_better] for each in enclosed)
            found.is_found[better], excess[better] = True, own[is_better]
        rest = group[(excess[group] > 0) & (stalls[group] < _PATIENCE)]
        if len(rest) > 1 and (effort or enclosed is None or flow.is_bent(starts[rest])):
            pending += [(rest[half], effort) for half in _halves(starts[rest], flow.blame())]
        elif len(rest) and (len(group) > 1 or (enclosed is not None and not effort)):
            pending.append((rest, 1))
    return found._replace(flows=flows)


def _excess(tubes: Integers, posts: Integers, wishes: Wishes) -> np.ndarray:
    """The most that a face sticks out of its wish, in widths of the wish."""
    shares = [
        (own - wish) * OUTWARD / (1 + np.diff(wish, axis=1))
        for own, wish in ((hulls(tubes, (1, 2)), wishes.tubes), (posts, wishes.posts))
    ]
    return np.asarray(np.max(shares, axis=(0, 2, 3)))


def _halves(starts: Integers, blame: list[float]) -> list[Integers]:
    """Of the axes along which the boxes differ, along that which most feeds nonlinear terms."""
    middles = starts.sum(axis=1)
    spreads = np.ptp(middles, axis=0) / (1 + np.ptp(starts, axis=(0, 1)))
    axis = max(range(len(blame)), key=lambda each: (blame[each] * spreads[each], spreads[each]))
    return np.array_split(middles[:, axis].argsort(kind="stable"), 2)


class _BlockFlow:
    """One flow, from the hull of some boxes."""

    def __init__(self, integrator: Integrator, units: Units, starts: Integers) -> None:
        self.integrator, self.units, self.starts = integrator, units, starts
        self._blame = np.zeros(starts.shape[2])

    def follow(self, pattern: Pattern, effort: int, level: int) -> tuple[Integers, Integers] | None:
        """The tubes and the posts; None if the flow is lost."""
        try:
            return self._follow(pattern, effort, level)
        except (NoEnclosureError, TooLargeError, UnboundedError):
            return None

    def blame(self) -> list[float]:
        """A guess at how much each axis has fed the nonlinear terms."""
        return [float(share) for share in self._blame]

    def is_bent(self, starts: Integers) -> bool:
        """Whether the block is much wider than its boxes along the axis that is most to blame."""
        sides = starts[:, :, self._blame.argmax()]
        return bool(self._blame.any() and np.ptp(sides) > 2 * np.diff(sides).mean())

    def _follow(self, pattern: Pattern, effort: int, level: int) -> tuple[Integers, Integers]:
        flow, states = Restriction(self.units, self.starts), self.starts.shape[2]
        state = self.integrator.start(self.units.boxes(flow.block[None])[0])
        self._blame += self.integrator.blame(state, pattern[0])[:states]
        periods, has_moved = [], np.zeros(states, bool)
        for mode in pattern:
            state = self.integrator.advance(state, mode, effort, level)
            has_moved |= [self.integrator.moves(mode, axis) for axis in range(states)]
            # A state that has not moved is where it began, with no error of rounding.
            periods.append(np.where(has_moved, flow.tube(state, level), self.starts[:, None]))
        self._blame += self.integrator.blame(state, pattern[-1])[:states]
        posts, last = np.where(has_moved, flow.post(state), self.starts), periods[-1][:, -1]
        # The state at the end lies in the last slice too.
        return np.stack(periods, axis=1), np.clip(posts, last[:, None, LOW], last[:, None, HIGH])
