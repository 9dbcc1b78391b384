"""Tubes and posts for many boxes under one pattern, from as few flows as will do."""

from typing import NamedTuple

import numpy as np
from flint import ctx

from certify.certificate.model import Pattern
from certify.errors import NoEnclosureError
from certify.flow.integrator import Integrator
from certify.flow.intervals import UnboundedError
from certify.flow.state import FlowState
from certify.proof.framed import in_frame, leaning_start
from certify.proof.parts.atlas import carry
from certify.proof.parts.lattice import OUTWARD, Lattice, Mask, hulls
from certify.proof.shared.integers import HIGH, LARGEST, LOW, Integers, TooLargeError
from certify.proof.shared.restriction import Restriction

_GAIN = 0.85
"""A narrower flow has gained, if a box then exceeds its limits by less than this share as much."""
_PATIENCE = 3
"""After so many flows in a row with no gain, a box keeps the enclosure that it has."""


class Passage(NamedTuple):
    """The lattices of some parts' boxes, of their tubes and of their posts."""

    source: Lattice
    plain: Lattice
    target: Lattice


class Enclosures(NamedTuple):
    tubes: Integers
    """As (boxes, periods, slices, low and high, states)."""
    posts: Integers
    is_found: Mask
    """The tubes and posts of the other boxes mean nothing."""
    axes: Integers
    """A guess at the one of each box that most feeds the nonlinear terms; -1 if none does."""
    flows: int = 0
    """How many were followed."""


class Wishes(NamedTuple):
    """What is hoped to hold each tube and each post. It only decides how hard to try."""

    tubes: Integers
    posts: Integers
    are_firm: bool = False
    """Whether a box that exceeds them gets a flow of its own in the end, gain or no gain."""

    def at(self, places: Integers) -> "Wishes":
        return self._replace(tubes=self.tubes[places], posts=self.posts[places])


def enclose_together(
    integrator: Integrator,
    passage: Passage,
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
    found = Enclosures(tubes, np.zeros_like(starts), np.zeros(count, bool), np.full(count, -1))
    excess, stalls = np.full(count, np.inf), np.zeros(count, np.int64)
    pending, flows = [(np.arange(count), 0)], 0
    while pending:
        group, effort = pending.pop()
        flow, flows = _BlockFlow(integrator, passage, starts[group]), flows + 1
        if (enclosed := flow.follow(pattern, effort, level)) is not None:
            own = _excess(*enclosed, wishes.at(group))
            stalls[group] = np.where(own < _GAIN * excess[group], 0, stalls[group] + 1)
            is_better = own < excess[group]
            better = group[is_better]
            found.tubes[better], found.posts[better] = (each[is_better] for each in enclosed)
            found.is_found[better], excess[better] = True, own[is_better]
        found.axes[group] = np.argmax(flow.blame()) if any(flow.blame()) else -1
        rest = group[(excess[group] > 0) & ((stalls[group] < _PATIENCE) | wishes.are_firm)]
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

    def __init__(self, integrator: Integrator, passage: Passage, starts: Integers) -> None:
        self.integrator, self.passage, self.starts = integrator, passage, starts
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
        (source, plain, _), states = self.passage, self.starts.shape[2]
        upright = carry(self.starts, source, plain)
        if np.abs(upright).max() >= LARGEST:
            raise TooLargeError
        flow = Restriction(plain.units, self.starts, upright)
        (block,) = source.units.boxes(flow.block[None])
        if source.frame:
            state = leaning_start(self.integrator, block, source.frame)
        else:
            state = self.integrator.start(block)
        self._blame += self.integrator.blame(state, pattern[0])[:states]
        periods, has_moved = [], np.zeros(states, bool)
        for mode in pattern:
            state = self.integrator.advance(state, mode, effort, level)
            has_moved |= [self.integrator.moves(mode, axis) for axis in range(states)]
            # A state that has not moved is where it began, with no error of rounding.
            periods.append(np.where(has_moved, flow.tube(state, level), upright[:, None]))
        self._blame += self.integrator.blame(state, pattern[-1])[:states]
        posts, last = np.where(has_moved, flow.post(state), upright), periods[-1][:, -1]
        # The state at the end lies in the last slice too.
        posts = np.clip(posts, last[:, None, LOW], last[:, None, HIGH])
        return np.stack(periods, axis=1), self._in_target(flow, state, posts)

    def _in_target(self, flow: Restriction, state: FlowState, posts: Integers) -> Integers:
        """From the forms of the target's coordinates, so the set is not boxed before.

        The plain posts hold it too. They are the tighter where a wall has stopped a state.
        """
        _, plain, target = self.passage
        if target.frame is None:
            return posts
        with ctx.workprec(self.integrator.precision):
            image, bounds = in_frame(state, target.frame)
            leaning = flow.post_in(target.units, image.matrix, bounds)
        upright = carry(posts, plain, target)
        return np.clip(leaning, upright[:, None, LOW], upright[:, None, HIGH])
