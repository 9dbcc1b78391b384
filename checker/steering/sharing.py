"""Proves many claims from one flow, which starts from a block that holds them all.

A block may be as wide as it likes along the states that act linearly. Along the others it is cut
until its remainder fits into the claims' slack. Claims that no block serves are left to be proved
alone.
"""

from collections.abc import Sequence
from typing import NamedTuple

from flint import fmpq

from checker.boxes import Box, with_side
from checker.flow.chain import Flow
from checker.flow.claim import Ledger, Split
from checker.steering import session
from checker.steering.effort import Allowance
from checker.steering.floats import middle, near, width
from checker.steering.refinement import WORTH_A_CUT
from checker.steering.run import Method, MissError, Run

FEWEST = 2
"""Claims in a block."""
STEPS_PER_SLICE = 4
"""For each claim: the allowance for shared flows, about what a few tries alone would cost."""
TOP_LEVEL = 3
"""Claims that need more are hard, and are better tried alone, where a miss is explained."""
HOPELESS = 0.06
"""A block is not tried if nonlinearity is expected to add this share of a stored width."""
APART = 0.75
"""Claims lie apart along an axis if one is narrower than this share of them all."""
MOST_CUTS_THROUGH = 6
"""Of the claims themselves, once they are all as wide as their block."""
PATIENCE = 8
"""A flow is offered to no more claims once it has failed so many more than it has proved."""


class _Item(NamedTuple):
    """A piece of the start of a claim, and its ends as floats."""

    number: int
    piece: Box
    low: list[float]
    high: list[float]


class _Forecast:
    """What a run says about smaller blocks: the bend falls with the square of the widths."""

    def __init__(self, run: Run, block: Box) -> None:
        total = sum(run.blame)
        shares = zip(run.blame, block, strict=True)
        self._weights = [blame / total / (width(side) or 1) for blame, side in shares]
        self._bend = run.bend

    def _shares(self, block: Box) -> list[float]:
        return [weight * width(side) for weight, side in zip(self._weights, block, strict=True)]

    def bend(self, block: Box) -> float:
        return self._bend * sum(self._shares(block)) ** 2

    def axis(self, block: Box) -> int:
        shares = self._shares(block)
        return shares.index(max(shares))


class _Task(NamedTuple):
    """How the pieces at hand came about, and how they are to be tried."""

    method: Method
    cuts: int = 0  # through the claims themselves
    forecast: _Forecast | None = None


_Plans = dict[int, Split | Flow]  # by the number of the claim


def prove_together(ledger: Ledger, numbers: Sequence[int]) -> None:
    """Confirms what it can of claims that have the same pattern, slices and frames."""
    items = [_item(n, [*ledger.claims[n].starts[0], *ledger.plant.parameters]) for n in numbers]
    slices = sum(map(len, ledger.claims[numbers[0]].tube))
    sharing = _Sharing(ledger, Allowance(STEPS_PER_SLICE * slices * len(items)))
    for number, plan in sharing.plans(items, _Task(Method(is_hasty=True))).items():
        if isinstance(plan, Split):  # a whole flow has been offered already
            ledger.offer(number, plan)


class _Sharing:
    def __init__(self, ledger: Ledger, allowance: Allowance) -> None:
        self._ledger, self._allowance = ledger, allowance

    def plans(self, items: list[_Item], task: _Task) -> _Plans:
        """Plans for some of the pieces."""
        if len(items) < FEWEST or self._allowance.left < 0:
            return {}
        block = _hull(items)
        if task.forecast and task.forecast.bend(block) > HOPELESS:
            plans = self._parted(items, task.forecast.axis(block), task)
            if plans is not None:
                return plans
        # The steps are fitted to the boxes of one claim.
        leader = items[0]
        claim = self._ledger.claims[leader.number]
        run = Run(self._ledger, claim, leader.piece, task.method, self._allowance)
        try:
            plans = self._served(run.follow(block), items, task.cuts)
        except MissError:
            plans = {}
        rest = [item for item in items if item.number not in plans]
        if run.is_apart:  # that claim is false, and says nothing about the block
            return plans | self.plans(rest[1:], task)
        level = task.method.level
        is_wide = run.bend > WORTH_A_CUT / 4**level or run.time == 0
        if len(rest) >= FEWEST and is_wide and max(run.blame) > 0:
            forecast = _Forecast(run, block)
            task = task._replace(forecast=forecast)
            axis = forecast.axis(_hull(rest))
            parted = self._parted(rest, axis, task)
            return plans | (self._cut_through(rest, axis, task) if parted is None else parted)
        if level < TOP_LEVEL:
            finer = task.method._replace(level=level + 1)
            return plans | self.plans(rest, task._replace(method=finer))
        return plans

    def _served(self, flow: Flow, items: list[_Item], cuts: int) -> _Plans:
        plans: _Plans = {}
        for tried, (number, piece, *_) in enumerate(items):
            if tried - len(plans) > len(plans) + PATIENCE:
                break
            session.check_time()
            if cuts:
                is_proved = self._ledger.proves(flow, self._ledger.claims[number], piece)
            else:
                is_proved = self._ledger.offer(number, flow)
            if is_proved:
                plans[number] = flow
        return plans

    def _parted(self, items: list[_Item], axis: int, task: _Task) -> _Plans | None:
        """Plans from two blocks, or None if the claims do not lie apart along the axis."""
        low = min(item.low[axis] for item in items)
        high = max(item.high[axis] for item in items)
        below = [item for item in items if item.low[axis] + item.high[axis] < low + high]
        above = [item for item in items if item.low[axis] + item.high[axis] >= low + high]
        narrowest = min(item.high[axis] - item.low[axis] for item in items)
        if not (below and above and narrowest < APART * (high - low)):
            return None
        return self.plans(below, task) | self.plans(above, task)

    def _cut_through(self, items: list[_Item], axis: int, task: _Task) -> _Plans:
        """Plans that split each claim at one value of an axis."""
        at = middle(items[0].piece[axis])
        through = [item for item in items if item.piece[axis][0] < at < item.piece[axis][1]]
        if task.cuts == MOST_CUTS_THROUGH:
            return {}
        # The error that a disturbance adds in a step shrinks only with the step.
        level = min(task.method.level + task.cuts % 2, TOP_LEVEL)
        task = task._replace(cuts=task.cuts + 1, method=task.method._replace(level=level))
        below = self.plans([_cut(i, axis, i.piece[axis][0], at) for i in through], task)
        through = [item for item in through if item.number in below]
        above = self.plans([_cut(i, axis, at, i.piece[axis][1]) for i in through], task)
        return {number: Split(axis, at, below[number], plan) for number, plan in above.items()}


def _item(number: int, piece: Box) -> _Item:
    return _Item(number, piece, [near(a) for a, _ in piece], [near(b) for _, b in piece])


def _cut(item: _Item, axis: int, low: fmpq, high: fmpq) -> _Item:
    return _item(item.number, with_side(item.piece, axis, low, high))


def _hull(items: list[_Item]) -> Box:
    """A box that holds the pieces. Floats find its ends, so it may miss one by a hair."""
    sides = []
    for axis in range(len(items[0].piece)):
        lows = [item.low[axis] for item in items]
        highs = [item.high[axis] for item in items]
        lowest, highest = items[lows.index(min(lows))], items[highs.index(max(highs))]
        sides.append((lowest.piece[axis][0], highest.piece[axis][1]))
    return sides
