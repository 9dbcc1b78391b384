"""Proves many claims from one flow, which starts from a block that holds them all.

A block may be as wide as it likes along the states that act linearly. Along the others it is cut
until its remainder fits into the claims' slack. Claims that no block serves are left to be proved
alone.
"""

from collections.abc import Sequence
from typing import NamedTuple

from flint import fmpq

from checker.boxes import Box, with_side
from checker.deadline import Deadline
from checker.flow.chain import Flow
from checker.flow.claim import Ledger, Split
from checker.steering.effort import Allowance
from checker.steering.floats import middle, near, width
from checker.steering.refinement import WORTH_A_CUT
from checker.steering.run import Method, MissError, Run

FEWEST = 3
"""Claims in a block. For fewer, a shared flow that fails costs more than one that works saves."""
STEPS_PER_SLICE = 4
"""For each claim: the allowance for shared flows, about what a few tries alone would cost."""
TOP_LEVEL = 3
"""Claims that need more are hard, and are better tried alone, where a miss is explained."""
MOST_CUTS_THROUGH = 6
"""Of the claims themselves, once they are all as wide as their block."""
PATIENCE = 8
"""A flow is offered to no more claims once it has failed so many more than it has proved."""


class _Item(NamedTuple):
    """A piece of the start of a claim."""

    number: int
    piece: Box
    centre: list[float]


_Plans = dict[int, Split | Flow]  # by the number of the claim


def prove_together(ledger: Ledger, numbers: Sequence[int], deadline: Deadline) -> None:
    """Confirms what it can of claims that have the same pattern, slices and frames."""
    items = []
    for number in numbers:
        piece = [*ledger.claims[number].start, *ledger.plant.parameters]
        items.append(_Item(number, piece, [near(low + high) for low, high in piece]))
    slices = sum(map(len, ledger.claims[numbers[0]].tube))
    allowance = Allowance(STEPS_PER_SLICE * slices * len(items), deadline)
    for number, plan in _Sharing(ledger, allowance).plans(items, Method(), 0).items():
        if isinstance(plan, Split):  # a whole flow has been offered already
            ledger.offer(number, plan)


class _Sharing:
    def __init__(self, ledger: Ledger, allowance: Allowance) -> None:
        self._ledger, self._allowance = ledger, allowance

    def plans(self, items: list[_Item], method: Method, cuts: int) -> _Plans:
        """Plans for some of the pieces, which `cuts` cuts have made from whole claims."""
        if len(items) < FEWEST or self._allowance.left < 0:
            return {}
        block = _hull(items)
        # The steps are fitted to one claim. One in a corner of the block has the least room.
        leader = items[0]
        claim = self._ledger.claims[leader.number]
        run = Run(self._ledger, claim, leader.piece, method, self._allowance)
        try:
            plans = self._served(run.follow(block), items, cuts)
        except MissError:
            plans = {}
        rest = [item for item in items if item.number not in plans]
        if run.is_apart:  # that claim is false, and says nothing about the block
            return plans | self.plans(rest[1:], method, cuts)
        if not rest:
            return plans
        is_wide = run.bend > WORTH_A_CUT / 4**method.level or run.time == 0
        if is_wide and max(run.blame) > 0:
            return plans | self._halves(rest, run.blame.index(max(run.blame)), method, cuts)
        if method.level < TOP_LEVEL:
            return plans | self.plans(rest, method._replace(level=method.level + 1), cuts)
        return plans

    def _served(self, flow: Flow, items: list[_Item], cuts: int) -> _Plans:
        plans: _Plans = {}
        for tried, (number, piece, _) in enumerate(items):
            if tried - len(plans) > len(plans) + PATIENCE:
                break
            self._allowance.deadline.check()
            if cuts:
                is_proved = self._ledger.proves(flow, self._ledger.claims[number], piece)
            else:
                is_proved = self._ledger.offer(number, flow)
            if is_proved:
                plans[number] = flow
        return plans

    def _halves(self, items: list[_Item], axis: int, method: Method, cuts: int) -> _Plans:
        """Parts the claims if they lie apart along the axis, and otherwise cuts through them."""
        side = (
            min(item.piece[axis][0] for item in items),
            max(item.piece[axis][1] for item in items),
        )
        at = middle(side)
        twice = near(2 * at)
        below = [item for item in items if item.centre[axis] < twice]
        above = [item for item in items if item.centre[axis] >= twice]
        widest = max(width(item.piece[axis]) for item in items)
        if below and above and widest < 0.75 * width(side):
            return self.plans(below, method, cuts) | self.plans(above, method, cuts)
        if cuts == MOST_CUTS_THROUGH:
            return {}
        through = [item for item in items if item.piece[axis][0] < at < item.piece[axis][1]]
        lower = [_cut(item, axis, item.piece[axis][0], at) for item in through]
        lower_plans = self.plans(lower, method, cuts + 1)
        upper = [_cut(item, axis, at, item.piece[axis][1]) for item in through]
        upper = [item for item in upper if item.number in lower_plans]
        plans: _Plans = {
            number: Split(axis, at, lower_plans[number], plan)
            for number, plan in self.plans(upper, method, cuts + 1).items()
        }
        if through:
            aside = [item for item in items if not item.piece[axis][0] < at < item.piece[axis][1]]
            plans |= self.plans(aside, method, cuts)
        return plans


def _cut(item: _Item, axis: int, low: fmpq, high: fmpq) -> _Item:
    piece = with_side(item.piece, axis, low, high)
    return _Item(item.number, piece, [near(low + high) for low, high in piece])


def _hull(items: list[_Item]) -> Box:
    sides = []
    for intervals in zip(*(item.piece for item in items), strict=True):
        sides.append((min(low for low, _ in intervals), max(high for _, high in intervals)))
    return sides
