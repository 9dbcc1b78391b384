"""Proves many claims from one flow, which starts from a block that holds them all.

A block may be as wide as it likes along the states that act linearly. Along the others it is cut
until its remainder fits into the claims' slack. Claims that no block serves are left to be proved
alone.
"""

from collections.abc import Sequence
from typing import NamedTuple

from checker.flow.chain import Flow
from checker.flow.claim import Ledger, Split
from checker.steering import session
from checker.steering.blocks import Block, Item, gathered
from checker.steering.effort import Allowance
from checker.steering.floats import middle
from checker.steering.forecast import Forecast, Slack
from checker.steering.refinement import WORTH_A_CUT
from checker.steering.run import Method, MissError, Run

STEPS_PER_SLICE = 4
"""For each claim: the allowance for flows that prove nothing, about what a few tries alone cost."""
TOP_LEVEL = 3
"""Claims that need more are hard, and are better tried alone, where a miss is explained."""
GATHERED = 64
"""Up to so many claims are gathered into full blocks. Halving is quicker, but wastes room."""
WEIGHTY = 0.25
"""Claims are not parted along an axis that adds less than this share of what the worst one adds."""
HOPELESS = 1.5
"""Claims are cut untried if they are expected to bend this many times more than they may."""
MOST_CUTS_THROUGH = 6
"""Of the claims themselves, once they are all as wide as their block."""
PATIENCE = 8
"""A flow is offered to no more claims once it has failed so many more than it has proved."""


class _Task(NamedTuple):
    """How the pieces at hand came about, and how they are to be tried."""

    method: Method
    cuts: int = 0  # through the claims themselves


_Plans = dict[int, Split | Flow]  # by the number of the claim


def prove_together(ledger: Ledger, numbers: Sequence[int], slack: Slack) -> None:
    """Confirms what it can of claims that have the same pattern, slices and frames."""
    if len(numbers) == 1:
        return
    items = [Item.of(n, [*ledger.claims[n].starts[0], *ledger.plant.parameters]) for n in numbers]
    first = ledger.claims[numbers[0]]
    allowance = Allowance(STEPS_PER_SLICE * sum(map(len, first.tube)) * len(items))
    sharing = _Sharing(ledger, allowance, slack, leans=bool(first.post_frame.label))
    for number, plan in sharing.plans(items, _Task(Method(is_hasty=True))).items():
        if isinstance(plan, Split):  # a whole flow has been offered already
            ledger.offer(number, plan)


class _Sharing:
    def __init__(self, ledger: Ledger, allowance: Allowance, slack: Slack, leans: bool) -> None:
        self._ledger, self._allowance, self._slack = ledger, allowance, slack
        self._leans = leans  # whether the posts are in a frame
        self._forecast: Forecast | None = None
        self._latest: Run | None = None  # that reached its end
        self._has_met_a_line = False

    def plans(self, items: list[Item], task: _Task) -> _Plans:
        """Plans for some of the pieces."""
        if not items or self._allowance.left < 0:
            return {}
        if len(items) == 1 and not task.cuts and self._leans:
            return {}  # alone, a flow that misses a leaning post is not wasted
        block = Block(items)
        if self._forecast and self._forecast.bend(block.widths) > self._slack.bend:
            plans = self._narrower(block, self._forecast, task, has_missed=False)
            if plans is not None:
                return plans
        run, plans = self._tried(block, task)
        rest = [item for item in items if item.number not in plans]
        if run.is_apart:  # that claim is false, and says nothing about the block
            return plans | self.plans(rest[1:], task)
        level = task.method.level
        is_wide = run.bend > WORTH_A_CUT / 4**level or run.time == 0
        # In a frame the bend is that of one coordinate, and the rest may lack room in another.
        is_wide |= self._leans and bool(plans)
        if run.steep_axes:
            self._has_met_a_line = True
            return plans | self._across_a_line(rest, run, task, has_missed=not plans)
        if max(run.blame) > 0:
            self._forecast = Forecast(run)
            if is_wide or not rest:
                self._slack.learn(run, served_all=not rest)
            if is_wide and rest:
                narrower = self._narrower(Block(rest), self._forecast, task, has_missed=not plans)
                return plans | (self.plans(rest, task) if narrower is None else narrower)
        if level < TOP_LEVEL:
            finer = task.method._replace(level=level + 1)
            return plans | self.plans(rest, task._replace(method=finer))
        return plans

    def _across_a_line(self, rest: list[Item], run: Run, task: _Task, has_missed: bool) -> _Plans:
        """A line's gap does not shrink with the block as a bend does, so it forecasts nothing.

        The claims are parted, but never cut through: one that misses alone is a hard one.
        """
        if not (rest and has_missed):
            return self.plans(rest, task)
        block = Block(rest)
        ranks = [(axis in run.steep_axes, blame) for axis, blame in enumerate(run.blame)]
        axes = sorted(range(len(ranks)), key=ranks.__getitem__, reverse=True)
        halves = next(filter(None, map(block.halves, axes)), [])
        return {n: plan for half in halves for n, plan in self.plans(half, task).items()}

    def _tried(self, block: Block, task: _Task) -> tuple[Run, _Plans]:
        """One flow from the block, whose steps are fitted to the boxes of its first claim."""
        leader, left = block.items[0], self._allowance.left
        claim = self._ledger.claims[leader.number]
        run = Run(self._ledger, claim, leader.piece, task.method, self._allowance)
        try:
            flow = run.follow(block.exact(), self._latest)
        except MissError:
            return run, {}
        self._latest = run
        plans = self._served(flow, block.items, task.cuts)
        if plans:
            self._allowance.refund(left - self._allowance.left)
        return run, plans

    def _served(self, flow: Flow, items: list[Item], cuts: int) -> _Plans:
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

    def _narrower(
        self, block: Block, forecast: Forecast, task: _Task, has_missed: bool
    ) -> _Plans | None:
        """Plans from two narrower blocks, or None if this one is worth a try as it is."""
        bend = forecast.bend(block.widths)
        if bend <= self._slack.bend and not has_missed:
            return None
        if 1 < len(block.items) <= GATHERED and not has_missed:
            first = Block(block.items[:1])
            if forecast.bend(first.widths) <= self._slack.bend:
                return self._block_by_block(block.items, task)
        shares = forecast.shares(block.widths)
        axes = sorted(range(len(shares)), key=shares.__getitem__, reverse=True)
        for axis in axes:
            is_weighty = shares[axis] > WEIGHTY * shares[axes[0]]
            if is_weighty and (halves := block.halves(axis)):
                return self.plans(halves[0], task) | self.plans(halves[1], task)
        # Near a steep term a forecast can be far too high, and each needless cut doubles the work.
        is_hopeless = bend > max(HOPELESS * self._slack.bend, WORTH_A_CUT)
        is_hopeless &= not self._has_met_a_line
        if has_missed or (is_hopeless and task.cuts < MOST_CUTS_THROUGH):
            return self._cut_through(block.items, axes[0], task)
        return None

    def _block_by_block(self, items: list[Item], task: _Task) -> _Plans:
        """Starts each block at the rim of what is left, so that few claims end up alone."""
        plans: _Plans = {}
        left = sorted(items, key=lambda item: item.low)
        while left and self._forecast:
            block = gathered(left, self._forecast.bend, self._slack.bend)
            plans |= self.plans(block.items, task)
            taken = {item.number for item in block.items}
            left = [item for item in left if item.number not in taken]
        return plans

    def _cut_through(self, items: list[Item], axis: int, task: _Task) -> _Plans:
        """Plans that split each claim at one value of an axis."""
        at = middle(items[0].piece[axis])
        through = [item for item in items if item.piece[axis][0] < at < item.piece[axis][1]]
        if task.cuts == MOST_CUTS_THROUGH:
            return {}
        # The error that a disturbance adds in a step shrinks only with the step.
        is_disturbed = any(mode.disturbances for mode in self._ledger.plant.modes.values())
        level = min(task.method.level + (task.cuts % 2 if is_disturbed else 0), TOP_LEVEL)
        task = task._replace(cuts=task.cuts + 1, method=task.method._replace(level=level))
        below = self.plans([i.cut(axis, i.piece[axis][0], at) for i in through], task)
        through = [item for item in through if item.number in below]
        above = self.plans([i.cut(axis, at, i.piece[axis][1]) for i in through], task)
        return {number: Split(axis, at, below[number], plan) for number, plan in above.items()}
