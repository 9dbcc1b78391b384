"""Replaces a square by a line where something that moves multiplies it, as in w^2*sin(a).

Taylor's remainder is three times too large for such a term near 0, and it is bounded in each state
alone. The gap of a line is nearly exact, and keeps its direction, which a leaning post needs.
"""

import math
from collections.abc import Callable
from functools import lru_cache, partial

from flint import fmpq

from checker.boxes import Box, Interval
from checker.equations.derivatives import jacobian
from checker.equations.graph import MOVING, Graph
from checker.equations.program import Program, Ranges
from checker.flow.curves import Curve, Strip
from checker.flow.extension import EXTENDED
from checker.flow.variant import Variant
from checker.steering.floats import fraction, magnitude, near, width
from checker.steering.steep import extensible

WORTH_A_LINE = 1
"""Times the defect that a step may have. A line makes a step a quarter dearer."""
PIECES = 4
"""A span has at least so many strips, and about twice that at most. They add 5 to 20 % to a gap."""
REMEMBERED = 4096
"""Strips of one square."""


class Squares:
    """Those of a mode that are of linear expressions, and whose effect on some rate moves."""

    def __init__(self, variant: Variant) -> None:
        self._variant = variant
        graph = extensible(variant.graph)
        self._squares = []
        for root in filter(partial(_is_square_of_a_line, graph), graph.beneath(variant.rates)):
            entries = jacobian(graph, variant.rates, [root])
            if gains := {row: place for row, _, place in entries if graph.kinds[place] == MOVING}:
                self._squares.append(_Square(variant, root, gains))
        pivots = [square.curve.pivot for square in self._squares]
        places = [place for square in self._squares for place in square.gains.values()]
        self._for_pivots = Program(graph, pivots, EXTENDED)
        self._for_all = Program(graph, pivots + places, EXTENDED)

    def lines(
        self, now: Box, soon: Callable[[], Box], length: float, tolerances: list[float]
    ) -> dict[Curve, fmpq]:
        """The squares that are worth a line in a step, each with its chord.

        `soon` says where the step is expected to go. It is asked only if a line may be worth it.
        """
        if not self._squares:
            return {}
        try:
            values = self._variant.ranges(self._for_all, now)
        except ArithmeticError:
            return {}
        least = [WORTH_A_LINE * tolerance / (length or 1) for tolerance in tolerances]
        slopes = {}
        for square in self._squares:
            pivot = square.curve.pivot
            if square.saves(least, values, values[pivot]):
                low, high = self._variant.ranges(self._for_pivots, soon())[pivot]
                if square.saves(least, values, (low, high)):
                    slopes[square.curve] = fraction(near(low + high))
        return slopes


def _is_square_of_a_line(graph: Graph, place: int) -> bool:
    operation, operands, data = graph.nodes[place]
    if (operation, data) != ("power", (2,)) or graph.kinds[place] != MOVING:
        return False
    return all(graph.is_linear(p) for p in graph.beneath(operands) if graph.kinds[p] == MOVING)


class _Square:
    """One curve. Its strips are on dyadic intervals, so that each is proved once."""

    def __init__(self, variant: Variant, root: int, gains: dict[int, int]) -> None:
        """`gains` has, for some states, the place of the derivative of the rate by the square."""
        (pivot,) = variant.graph.nodes[root].operands
        self.curve, self.gains = Curve(variant, root, pivot, self._pieces), gains
        self._strip = lru_cache(REMEMBERED)(self._new_strip)

    def saves(self, least: list[float], values: Ranges, span: Interval) -> bool:
        """Whether a line over this span saves some rate more than the least that counts.

        The remainder overshoots by the gain's width times the radius squared. But it is taken
        about a centre that moves, while a line must hold on all that the step sweeps.
        """
        now, swept = (width(own) * width(own) / 4 for own in (values[self.curve.pivot], span))
        return any(
            width(values[place]) * now - magnitude(values[place]) * (swept - now) / 2 > least[row]
            for row, place in self.gains.items()
        )

    def _pieces(self, span: Interval, slope: fmpq) -> list[Strip]:
        length = width(span) / PIECES
        if not (slope and length):  # the range of a square is exact
            return [Strip(self.curve, span, None)]
        scale = math.floor(math.log2(length))
        first, last = (int((end / fmpq(2) ** scale).floor()) for end in span)
        return [self._strip(number, scale) for number in range(first, last + 1)]

    def _new_strip(self, number: int, scale: int) -> Strip:
        low, high = (end * fmpq(2) ** scale for end in (number, number + 1))
        return Strip(self.curve, (low, high), low + high)
