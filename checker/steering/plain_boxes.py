"""Follows the whole start of a claim as a plain box, with barriers at every step.

Where the flow keeps the order of states, that is tight at any width, if the steps are short enough.
"""

from checker.boxes import Box
from checker.flow.chain import Flow
from checker.flow.claim import Ledger
from checker.node import Node
from checker.steering.effort import Allowance
from checker.steering.run import Method, MissError, Run

STEPS = (8, 32, 128, 512)
"""To a slice, in one run after another."""
CONVERGING = 0.5
"""Four times the steps should leave less than this share of a miss, or more will not mend it."""


class WholeBoxError(Exception):
    """No failure: one flow proves the whole claim, so the pieces are not needed."""

    def __init__(self, flow: Flow) -> None:
        self.flow = flow


class PlainBoxes:
    """The runs of one claim. One that passes raises a WholeBoxError."""

    def __init__(self, ledger: Ledger, claim: Node, start: Box, work: int) -> None:
        """`work` is the allowance of each run."""
        self._ledger, self._claim, self._start, self._work = ledger, claim, start, work
        slices = sum(map(len, claim.tube))
        self._untried = [steps for steps in STEPS if steps * slices <= work]
        self._missed: list[Run] = []

    def up_to(self, steps: int) -> None:
        """Takes the runs with at most so many steps to a slice, and the first in any case."""
        while self._untried and (not self._missed or self._untried[0] <= steps):
            self._next()

    def climb(self) -> None:
        """Takes further runs for as long as each comes much nearer to passing."""
        missed = self._missed
        while self._untried and (len(missed) < 2 or missed[-1].improves(missed[-2], CONVERGING)):
            self._next()

    def _next(self) -> None:
        method = Method(is_exact=True, steps=self._untried.pop(0))
        run = Run(self._ledger, self._claim, self._start, method, Allowance(self._work))
        try:
            flow = run.follow()
        except MissError:
            self._missed.append(run)
        else:
            raise WholeBoxError(flow)
