"""Which fixed points each objective takes."""

from typing import NamedTuple

from certify.model.specification import Specification
from synth.solvers.game.abstraction import Abstraction
from synth.solvers.game.arena import ANY_RANK, Mask, Ranks
from synth.solvers.game.fixed_points import FixedPoints, rank_above, won_cells


class Winning(NamedTuple):
    ranks: list[Ranks]
    """Toward each target. The controller begins by heading for the first."""
    entry: int = ANY_RANK
    """The first target's ranks from this one up are those on the way into the zone to stay in."""

    @property
    def cells(self) -> Mask:
        return won_cells(self.ranks[0])


def play(abstraction: Abstraction, specification: Specification) -> Winning:
    """It may stop short, once all that is safe of the start is won."""
    game = FixedPoints(abstraction, abstraction.arena)
    free, targets = abstraction.free, abstraction.targets
    wanted = abstraction.start & free
    if not specification.recurrent:
        return Winning([game.reach(targets[0], free, wanted)])
    if specification.stay:
        first, *others = FixedPoints(abstraction, abstraction.settled).recur(targets, free)
        return Winning([game.extend(first, free, wanted), *others], rank_above(first))
    # A part of a single target that can be held is quick to find, and is all that most plants need.
    if len(targets) == 1 and (core := game.invariant(targets[0])).any():
        held = Winning([game.reach(core, free, wanted)])
        if held.cells[wanted].all():
            return held
        free = game.invariant(free)
        if not (targets[0] & free & ~held.cells).any():
            return held
    return Winning(game.recur(targets, free))
