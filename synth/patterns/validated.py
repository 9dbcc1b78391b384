"""The paper's two searches, on validated sets: `Find_Pattern` and `Find_Pattern2`.

The paper is Le Coënt, Alexandre dit Sandretto, Chapoutot and Fribourg, "Control of Nonlinear
Switched Systems Based on Validated Simulation".
"""

import heapq
import itertools
import math
from collections.abc import Iterator
from fractions import Fraction

from certify import deadline
from certify.flow.integrator import FlowState, Integrator, StoppedError
from certify.model.problem import Cost, Problem
from certify.proof.cell import Proof, prove_cell
from certify.sets.boxes import Box, Zone, covers, meets, widen
from synth import tuning
from synth.patterns.finding import Finding, Modes, NearMiss


def pattern_cost(problem: Problem, pattern: tuple[str, ...]) -> Fraction:
    """By the problem's `[cost]`; 0 without one."""
    cost = problem.cost or Cost()
    switches = sum(one != other for one, other in itertools.pairwise(pattern))
    return cost.switch * switches + sum(cost.modes.get(mode, 0) for mode in pattern)


class ValidatedSearch:
    """The search for one box. It gives up, as incomplete, once it has done `allowance` of work."""

    def __init__(
        self,
        problem: Problem,
        integrator: Integrator,
        box: Box,
        target: Zone,
        allowance: float = math.inf,
    ) -> None:
        self.problem, self.integrator = problem, integrator
        self.work, self.allowance = 0, allowance
        self.box, self.target, self.names = box, target, tuple(problem.modes)
        self.start = integrator.start(widen(box, problem.reading_error))
        self.miss = NearMiss("enclosure")
        self.nearest = (2, math.inf)

    def exhaustive(self, length: int, cheapest: bool) -> Finding:
        """`Find_Pattern`: simulate every pattern from the box, the shortest first."""
        patterns: Iterator[tuple[int, ...]] = itertools.chain.from_iterable(
            itertools.product(range(len(self.names)), repeat=size) for size in range(1, length + 1)
        )
        best, bound = [], math.inf
        for pattern in patterns:
            deadline.check()
            if self.work > self.allowance:
                break
            if cheapest and self._cost(pattern) >= bound:
                continue
            state: FlowState | None = self.start
            for size in range(1, len(pattern) + 1):
                state = state and self._advance(state, pattern[:size])
            if state and self._lands(state, pattern):
                best, bound = [pattern], float(self._cost(pattern))
                if not cheapest:
                    break
        return self._finding(best)

    def pruned(self, length: int, cheapest: bool) -> Finding:
        """`Find_Pattern2`: extend only the patterns that are still safe, reusing their sets.

        Unlike the paper's, it drops only the branch that fails, and carries the affine set along
        rather than its box. Costs are not negative, so taken in order the first to land is best.
        """
        queue: list[tuple[Fraction, int, tuple[int, ...], FlowState]] = []
        pattern: tuple[int, ...] = ()
        state: FlowState | None = self.start
        while True:
            for mode in range(len(self.names) if len(pattern) < length else 0):
                longer = (*pattern, mode)
                if state:
                    cost = self._cost(longer) if cheapest else Fraction(0)
                    heapq.heappush(queue, (cost, len(longer), longer, state))
            if not queue or self.work > self.allowance:
                return self._finding([])
            _, _, pattern, before = heapq.heappop(queue)
            state = self._advance(before, pattern)
            if state and self._lands(state, pattern):
                return self._finding([pattern])

    def _finding(self, patterns: list[tuple[int, ...]]) -> Finding:
        lists: list[Modes] = [list(pattern) for pattern in patterns]
        miss = None if patterns else self.miss
        return Finding(lists, miss=miss, complete=self.work <= self.allowance)

    def _cost(self, pattern: tuple[int, ...]) -> Fraction:
        return pattern_cost(self.problem, tuple(self.names[mode] for mode in pattern))

    def _advance(self, state: FlowState, pattern: tuple[int, ...]) -> FlowState | None:
        """The set after the pattern's last mode, if its tube is safe."""
        mode = self.names[pattern[-1]]
        try:
            state = self.integrator.advance(state, mode)
        except StoppedError as stop:
            self._charge(mode, tuning.FAILED_PROOF_FACTOR * (stop.steps + 1))
            return None
        self._charge(mode, state.work)
        safe = self.problem.safe_zone
        for box in state.slices:
            if safe and not covers(safe, box):
                self._note(1, "safe", _excess(box, safe), pattern)
                return None
            for obstacle in self.problem.obstacles:
                if meets(obstacle, box):
                    overlaps = (
                        min(b - c, d - a) for (a, b), (c, d) in zip(box, obstacle, strict=True)
                    )
                    self._note(
                        1, "obstacle", min(zip(map(float, overlaps), itertools.count())), pattern
                    )
                    return None
        return state

    def _charge(self, mode: str, steps: int) -> None:
        self.work += tuning.VALIDATED_STEP_WORK * steps * self.integrator.step_cost(mode)

    def _lands(self, state: FlowState, pattern: tuple[int, ...]) -> bool:
        """Whether the set is in the target, so that the box makes a cell with this pattern."""
        readings = widen(state.box, self.problem.reading_error)
        if not covers(self.target, readings):
            self._note(0, "target", _excess(readings, self.target), pattern)
            return False
        # The stored boxes need a little slack as well.
        names = tuple(self.names[mode] for mode in pattern)
        self.work += tuning.PROOF_WORK * len(names)
        return isinstance(prove_cell(self.integrator, self.box, names, self.target), Proof)

    def _note(self, rank: int, cause: str, excess: tuple[float, int], pattern: Modes) -> None:
        """Keep the nearest miss. A safe pattern is nearer than any unsafe one."""
        if (rank, excess[0]) < self.nearest:
            self.nearest, self.miss = (rank, excess[0]), NearMiss(cause, *excess, list(pattern))


def _excess(box: Box, zone: Zone) -> tuple[float, int]:
    """How far, and along which axis, a box sticks out of the zone's box that fits it best."""
    return min(
        max(
            (float(max(c - a, b - d)), axis)
            for axis, ((a, b), (c, d)) in enumerate(zip(box, outer, strict=True))
        )
        for outer in zone
    )
