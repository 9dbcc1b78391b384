"""Which fixed points each objective takes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from certify.model.specification import Specification
from synth.solvers.game.abstraction import Abstraction
from synth.solvers.game.arena import ANY_RANK, NEVER, Mask, Ranks
from synth.solvers.game.fixed_points import FixedPoints, rank_above, won_cells


class Winning(NamedTuple):
    ranks: list[Ranks]
    """Toward each target. The controller begins by heading for the first."""
    entry: int = ANY_RANK
    """The first target's ranks from this one up are those on the way into the zone to stay in."""
    limits: Sequence[int] = ()
    """The most ticks from each target to the next, if time counts."""
    latest: int = ANY_RANK - 1
    """The highest rank from which `within` may hold."""
    far: int = ANY_RANK
    """The first target's ranks from this one up are too far from a visit to touch a zone."""

    @property
    def cells(self) -> Mask:
        return self.ranks[0] <= self.latest


def play(abstraction: Abstraction, specification: Specification) -> Winning:
    """It may stop short, once all that is safe of the start is won."""
    winning = _play(abstraction, specification)
    if abstraction.tick and specification.every is not None:
        winning = _with_approach(abstraction, winning)
    if abstraction.tick is None or specification.within is None:
        return winning
    # The way in has ranks above the others. The other targets take at least their shortest legs.
    offset = winning.entry - 1 if specification.stay else 0
    rest = sum(int(leg.min()) for leg in _legs(winning.ranks)[:-1] if leg.size)
    return winning._replace(latest=specification.within // abstraction.tick + offset - rest)


def _play(abstraction: Abstraction, specification: Specification) -> Winning:
    game = FixedPoints(abstraction, abstraction.arena)
    free, targets = abstraction.free, abstraction.targets
    wanted = abstraction.start & free
    if not specification.recurrent:
        return Winning([game.reach(targets[0], free, wanted)])
    if specification.stay:
        inside = free & abstraction.grid.overlapping(specification.stay)
        core = _recur(FixedPoints(abstraction, abstraction.settled), specification, inside)
        first, *others = core.ranks
        if core.limits and specification.every is not None:  # the rest is part of the way in
            first = np.where(first <= core.limits[-1], first, np.int32(NEVER))
        return Winning([game.extend(first, free, wanted), *others], rank_above(first), core.limits)
    # A part of a single target that can be held is quick to find, and is all that most plants need.
    if len(targets) == 1 and not abstraction.tick and (kept := game.invariant(targets[0])).any():
        held = Winning([game.reach(kept, free, wanted)])
        if held.cells[wanted].all():
            return held
        free = game.invariant(free)
        if not (targets[0] & free & ~held.cells).any():
            return held
    return _recur(game, specification, free)


def _with_approach(abstraction: Abstraction, winning: Winning) -> Winning:
    """`every` also counts from a touch of a zone. So the way in keeps off them, but for its end."""
    if not winning.limits:
        return winning
    first, *others = winning.ranks
    near = np.where(first <= winning.limits[-1], first, np.int32(NEVER))
    game, free = FixedPoints(abstraction, abstraction.approach), abstraction.free
    ranks, far = game.extend(near, free, abstraction.start & free), rank_above(near)
    entry = ANY_RANK if winning.entry == ANY_RANK else min(winning.entry, far)
    return winning._replace(ranks=[ranks, *others], entry=entry, far=far)


def _recur(game: FixedPoints, specification: Specification, within: Mask) -> Winning:
    """If time counts, `every` is shared among the legs as they typically need it."""
    targets, tick = game.abstraction.targets, game.abstraction.tick
    ranks = game.recur(targets, within)
    legs = _legs(ranks)
    if tick is None or not all(leg.size for leg in legs):
        return Winning(ranks)
    if specification.every is None:
        # A cell that is in the next target too has a move, but its rank does not say how long.
        return Winning(ranks, limits=[int(leg.max()) if leg.min() else ANY_RANK for leg in legs])
    needs = np.array([max(1.0, np.median(leg)) for leg in legs])
    ends = np.round(needs.cumsum() / needs.sum() * (specification.every // tick))
    limits = np.diff(ends, prepend=0).astype(int).tolist()
    ranks = game.recur([own == 0 for own in ranks], won_cells(ranks[-1]), limits)
    return Winning(ranks, limits=limits)


def _legs(ranks: list[Ranks]) -> list[Ranks]:
    """For each target, the ranks of its cells toward the next."""
    return [ahead[own == 0] for own, ahead in zip(ranks, ranks[1:] + ranks[:1], strict=True)]
