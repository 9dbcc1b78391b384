"""Proves one claim alone: cuts its start and raises the effort, until it is proved or given up."""

from checker.boxes import Box, with_side
from checker.flow.chain import Flow
from checker.flow.claim import Ledger, Split
from checker.node import Node
from checker.steering import effort, session
from checker.steering.effort import Allowance
from checker.steering.floats import middle
from checker.steering.run import Method, MissError, Run
from checker.steering.witness import find_witness

STEPS = 10_000
STEPS_PER_SLICE = 1_000
"""The allowance of one claim, which the budget multiplies."""
SHARE_FOR_A_BOX = 4
SHARE_FOR_A_WITNESS = 10
"""Each run as a plain box, and each search for a witness, gets this fraction of that besides."""
DEEPEST = 60
"""Cuts of one piece."""
WORTH_A_CUT = 0.004
"""At the first level, a piece is cut if nonlinearity added this share of a width."""
CUTS_PER_LEVEL = 3
"""Cuts of each axis before the level rises too. A disturbance needs short steps, and gets fewer."""
TOUCHING = 1e-6
"""A miss by less than this share of a width may be mere rounding, at a face that is touched."""
TIMES_TO_LOOK_UP = (8, 32, 128, 512)
"""Misses after which refinement pauses, for a witness and for a run as a plain box."""
FIRST_STEPS_OF_A_BOX = 8
"""To a slice. A steep plant is tried as a plain box at its first miss, with this many."""


class GiveUpError(Exception):
    """The claim is not confirmed."""

    def __init__(self, is_false: bool, detail: str) -> None:
        self.is_false, self.detail = is_false, detail


class _WholeBoxError(Exception):
    """No failure: one flow proves the whole claim, so the pieces are not needed."""

    def __init__(self, flow: Flow) -> None:
        self.flow = flow


def find_plan(ledger: Ledger, claim: Node) -> Split | Flow:
    """A plan that should prove the claim. Raises GiveUpError."""
    search = _Search(ledger, claim)
    try:
        return search.plan(search.start, Method(), 0)
    except _WholeBoxError as found:
        return found.flow


class _Search:
    def __init__(self, ledger: Ledger, claim: Node) -> None:
        self._ledger, self._claim = ledger, claim
        self._budget = session.terms().budget
        self.start = [*claim.starts[0], *ledger.plant.parameters]
        self._steps = STEPS + STEPS_PER_SLICE * sum(map(len, claim.tube))
        self._allowance = Allowance(self._budget * self._steps)
        self._misses: list[str] = []

    def plan(self, piece: Box, method: Method, depth: int) -> Split | Flow:
        run = Run(self._ledger, self._claim, piece, method, self._allowance)
        try:
            return run.follow()
        except MissError as miss:
            self._misses.append(str(miss))
        if self._allowance.left < 0:
            self._look_up(run)
            # The miss before the lack of budget says more.
            raise GiveUpError(False, "; then ".join(self._misses[-2:]))
        if run.is_apart:
            self._try_witness(run)
        if len(self._misses) in TIMES_TO_LOOK_UP:
            self._look_up(run)
        elif len(self._misses) == 1 and run.was_steep:
            self._try_box(FIRST_STEPS_OF_A_BOX)
        if run.excess < TOUCHING and not method.is_exact:
            return self.plan(piece, method._replace(is_exact=True), depth)
        is_wide = run.bend > WORTH_A_CUT / 4**method.level or run.time == 0
        if is_wide and max(run.blame) > 0 and depth < DEEPEST:
            return self._halves(run, method, depth)
        if method.level < effort.TOP_LEVEL:
            return self.plan(piece, method._replace(level=method.level + 1), depth)
        self._look_up(run)
        raise GiveUpError(False, self._misses[-1])

    def _halves(self, run: Run, method: Method, depth: int) -> Split:
        axis = run.blame.index(max(run.blame))
        axes = sum(blame > 0 for blame in run.blame)
        cuts = axes + 1 if run.modes[0].disturbances else CUTS_PER_LEVEL * axes
        if (depth + 1) % cuts == 0:
            method = method._replace(level=min(method.level + 1, effort.TOP_LEVEL))
        low, high = run.piece[axis]
        at = middle((low, high))
        above = self.plan(with_side(run.piece, axis, at, high), method, depth + 1)
        below = self.plan(with_side(run.piece, axis, low, at), method, depth + 1)
        return Split(axis, at, below, above)

    def _look_up(self, run: Run) -> None:
        self._try_witness(run)
        self._try_box(max(4 * len(self._misses), FIRST_STEPS_OF_A_BOX))

    def _try_witness(self, run: Run) -> None:
        if reason := find_witness(run, self._steps // SHARE_FOR_A_WITNESS):
            raise GiveUpError(*reason)

    def _try_box(self, steps: int) -> None:
        """Where the flow keeps the order of states, barriers are tight at any width."""
        work = self._budget * self._steps // SHARE_FOR_A_BOX
        allowance = Allowance(work)
        method = Method(is_exact=True, steps=steps)
        try:
            flow = Run(self._ledger, self._claim, self.start, method, allowance).follow()
        except MissError:
            return
        raise _WholeBoxError(flow)
