"""The paper's two searches, on validated sets: `Find_Pattern` and `Find_Pattern2`."""

import heapq
import itertools
import math
from collections.abc import Callable, Iterator
from fractions import Fraction

from certify.errors import NoEnclosureError
from certify.flow.integrator import FlowState, Integrator
from certify.model.problem import Cost, Problem
from certify.proof.cell import Proof, prove_cell
from certify.sets.boxes import Box, Zone, covers, meets, widen
from synth.patterns.finding import Finding, Modes, NearMiss


def pattern_cost(problem: Problem, pattern: tuple[str, ...]) -> Fraction:
    cost = problem.cost or Cost()
    switches = sum(one != other for one, other in itertools.pairwise(pattern))
    return cost.switch * switches + sum(cost.modes.get(mode, 0) for mode in pattern)


class ValidatedSearch:
    """The search for one box. `tick` is called between periods, and may raise to end it."""

    def __init__(
        self,
        problem: Problem,
        integrator: Integrator,
        box: Box,
        target: Zone,
        tick: Callable[[], None],
    ) -> None:
        self.problem, self.integrator, self.tick = problem, integrator, tick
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
            self.tick()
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
            if not queue:
                return self._finding([])
            _, _, pattern, before = heapq.heappop(queue)
            state = self._advance(before, pattern)
            if state and self._lands(state, pattern):
                return self._finding([pattern])

    def _finding(self, patterns: list[tuple[int, ...]]) -> Finding:
        lists: list[Modes] = [list(pattern) for pattern in patterns]
        return Finding(lists, miss=None if patterns else self.miss, complete=True)

    def _cost(self, pattern: tuple[int, ...]) -> Fraction:
        return pattern_cost(self.problem, tuple(self.names[mode] for mode in pattern))

    def _advance(self, state: FlowState, pattern: tuple[int, ...]) -> FlowState | None:
        """The set after the pattern's last mode, if its tube is safe."""
        self.tick()
        try:
            state = self.integrator.advance(state, self.names[pattern[-1]])
        except NoEnclosureError:
            return None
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

    def _lands(self, state: FlowState, pattern: tuple[int, ...]) -> bool:
        readings = widen(state.box, self.problem.reading_error)
        if not covers(self.target, readings):
            self._note(0, "target", _excess(readings, self.target), pattern)
            return False
        # The stored boxes need a little slack as well.
        names = tuple(self.names[mode] for mode in pattern)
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
