"""Proves one claim alone: cuts its start and raises the effort, until it is proved or given up."""

from checker.boxes import Box, with_side
from checker.flow.claim import Ledger, Plan, Split
from checker.node import Node
from checker.sets.bisection import halves
from checker.steering import effort, session
from checker.steering.corners import Overhang
from checker.steering.effort import Allowance
from checker.steering.floats import LARGEST, middle
from checker.steering.plain_boxes import PlainBoxes, WholeBoxError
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
HELPED = 0.9
"""A cut has helped if it leaves less than this share of the miss. Otherwise the cuts *stall*."""
ENOUGH = 0.6
"""The corners of a piece are followed as one if that leaves at most this share of its bend."""
SHARE_FOR_A_POINT = 2
SHARE_FOR_A_STEEP_POINT = 24
"""The fraction of the allowance in which one point must pass. A steep step costs several."""


class GiveUpError(Exception):
    """The claim is not confirmed."""

    def __init__(self, is_false: bool, detail: str) -> None:
        self.is_false, self.detail = is_false, detail


def find_plan(ledger: Ledger, claim: Node) -> Plan:
    """A plan that should prove the claim. Raises GiveUpError."""
    search = _Search(ledger, claim)
    try:
        return search.plan(search.start, Method(), 0)
    except WholeBoxError as found:
        return found.flow


class _Search:
    def __init__(self, ledger: Ledger, claim: Node) -> None:
        self._ledger, self._claim = ledger, claim
        self._budget = session.terms().budget
        self.start = [*claim.starts[0], *ledger.plant.parameters]
        self._steps = STEPS + STEPS_PER_SLICE * sum(map(len, claim.tube))
        self._allowance = Allowance(self._budget * self._steps)
        self._misses: list[str] = []
        work = self._budget * self._steps // SHARE_FOR_A_BOX
        self._boxes = PlainBoxes(ledger, claim, self.start, work)

    def plan(self, piece: Box, method: Method, depth: int, whole: Run | None = None) -> Plan:
        """`whole` is the miss for which the piece was cut."""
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
            self._boxes.up_to(1)
        if run.excess < TOUCHING and not method.is_exact:
            return self.plan(piece, method._replace(is_exact=True), depth)
        has_stalled = whole is not None and not run.improves(whole, HELPED)
        has_no_cut = run.was_steep and not any(run.blame)
        if run.distance < LARGEST and (has_stalled or has_no_cut):
            level = self._level_for_a_point(run)
            if level > method.level:
                return self.plan(piece, method._replace(level=level), depth)
        is_wide = run.bend > WORTH_A_CUT / 4**method.level or run.time == 0
        if is_wide and max(run.blame) > 0 and depth < DEEPEST:
            return self._halves(run, method, depth)
        if method.level < effort.TOP_LEVEL:
            return self.plan(piece, method._replace(level=method.level + 1), depth)
        self._look_up(run)
        raise GiveUpError(False, self._misses[-1])

    def _halves(self, run: Run, method: Method, depth: int) -> Plan:
        axes = sum(blame > 0 for blame in run.blame)
        cuts = axes + 1 if run.modes[0].disturbances else CUTS_PER_LEVEL * axes
        if (depth + 1) % cuts == 0:
            method = method._replace(level=min(method.level + 1, effort.TOP_LEVEL))
        if run.overhang:
            return self._around_corners(run, run.overhang, method, depth + 1)
        axis = run.blame.index(max(run.blame))
        low, high = run.piece[axis]
        at = middle((low, high))
        above = self.plan(with_side(run.piece, axis, at, high), method, depth + 1, run)
        below = self.plan(with_side(run.piece, axis, low, at), method, depth + 1, run)
        return Split(axis, at, below, above)

    def _around_corners(self, run: Run, overhang: Overhang, method: Method, depth: int) -> Plan:
        """Leaves to the flow that missed all that it proves, and follows only the rest again."""

        def plan(piece: Box) -> Plan:
            trims, rest = overhang.trimmed(piece)
            found = overhang.flow if rest is None else self.plan(rest, method, depth, run)
            for axis, at, keeps_above in reversed(trims):
                sides = (overhang.flow, found) if keeps_above else (found, overhang.flow)
                found = Split(axis, at, *sides)
            return found

        _, rest = overhang.trimmed(run.piece)
        if rest is None or overhang.blame(rest) ** 2 <= ENOUGH:
            return plan(run.piece)
        axis = overhang.axis_to_halve(run.piece)
        at = middle(run.piece[axis])
        below, above = map(plan, halves(run.piece, axis, at))
        return Split(axis, at, below, above)

    def _level_for_a_point(self, run: Run) -> int:
        """The least level at which the suspect corner passes. Below it no cut can help."""
        point = [(value, value) for value in run.corner]
        share = SHARE_FOR_A_STEEP_POINT if run.was_steep else SHARE_FOR_A_POINT
        allowance = Allowance(self._budget * self._steps // share)
        reason, cost = self._misses[-1], 0
        for level in range(run.method.level, effort.TOP_LEVEL + 1):
            left = allowance.left
            if left < 2 * cost:  # each level takes about twice the steps
                reason += "; then the budget ran out"
                break
            method = run.method._replace(level=level)
            probe = Run(self._ledger, self._claim, point, method, allowance)
            try:
                probe.follow()
            except MissError as miss:
                reason = f"from {run.corner}: {miss}"
            else:
                return level
            if probe.is_stuck:  # which says nothing of the level that a piece needs
                return run.method.level
            cost = left - allowance.left
            if probe.is_apart:
                self._try_witness(probe)
            self._boxes.climb()
        self._try_witness(run)
        raise GiveUpError(False, reason)

    def _look_up(self, run: Run) -> None:
        self._try_witness(run)
        self._boxes.up_to(4 * len(self._misses))
        self._boxes.climb()

    def _try_witness(self, run: Run) -> None:
        if reason := find_witness(run, self._steps // SHARE_FOR_A_WITNESS):
            raise GiveUpError(*reason)
