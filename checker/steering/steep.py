"""Finds the sub-expressions of a mode that may be steep, and judges them in each step."""

from typing import NamedTuple

from flint import fmpq

from checker.boxes import ZERO, Box, Interval
from checker.equations.derivatives import jacobian
from checker.equations.graph import Graph
from checker.equations.program import Program, Ranges
from checker.flow.extension import EXTENDED
from checker.flow.variant import Variant
from checker.steering.floats import LARGEST, fraction, magnitude, middle, near, width
from checker.steering.strips import Strips

GENTLE = {"variable", "number", "pi", "+", "-", "*", "sin", "cos", "abs", "max"}
"""Operations that Taylor steps handle well at any width. So are small positive powers."""
GENTLE_POWERS = range(5)
MILD = 0.5
"""A curve whose slope changes by less than this share during a step is left to Taylor's theorem."""
STIFF = 4.0
"""At the first level, a curve that damps the state this many times over in a step is replaced."""
NEGLIGIBLE = 1 / 8
"""Strips may add this share of the error that does not matter in a step."""
STEEPEST_LINE = 0.25
"""The damping in a step that a curve's line may cause. More would only shorten the steps."""


def find_curves(variant: Variant) -> list[tuple[int, int]]:
    """The root and the pivot of each largest function of one node that is not gentle."""
    graph = variant.graph
    states = range(len(variant.rates) - len(variant.parameters))
    pivots = {place: place for place in states}  # of each node that reads a state
    harsh: set[int] = set()  # nodes with an operation that is not gentle above their pivot
    places = graph.beneath(variant.rates)
    for place in places:
        operation, operands, data = graph.nodes[place]
        moving = [operand for operand in operands if operand in pivots]
        if len({pivots[operand] for operand in moving}) > 1:
            pivots[place] = place
        elif moving:
            pivots[place] = pivots[moving[0]]
            is_gentle = data[0] in GENTLE_POWERS if operation == "power" else operation in GENTLE
            if not is_gentle or harsh.intersection(moving):
                harsh.add(place)
    # From the rates down, a curve begins at the first node that is more than a sum or a multiple.
    curves, reached = [], set(variant.rates)
    for place in reversed(places):
        if place not in reached:
            continue
        operation, operands, _ = graph.nodes[place]
        is_multiple = operation == "*" and not all(operand in pivots for operand in operands)
        if place in harsh and operation not in ("+", "-") and not is_multiple:
            curves.append((place, pivots[place]))
            reached.add(pivots[place])
        else:
            reached.update(operands)
    return curves[::-1]


class Situation(NamedTuple):
    """What is known of a step before it is taken."""

    now: Box  # holds the state
    soon: Box  # is expected to hold it throughout
    length: float
    tolerances: list[float]  # for each state, an error that does not matter


class Steep:
    """One curve of a mode, with what is needed to judge it."""

    def __init__(self, variant: Variant, root: int, pivot: int, level: int) -> None:
        self.strips = Strips(variant, root, pivot, level)
        self._variant, self._pivot, self._level = variant, pivot, level
        graph = extensible(variant.graph)
        self._slope = _derivative(graph, root, pivot)
        self._curvature = _derivative(graph, self._slope, pivot)
        # How strongly the curve drives each state, and how the pivot follows each state.
        self._gains = {row: place for row, _, place in jacobian(graph, variant.rates, [root])}
        axes = list(range(len(variant.rates)))
        self._follows = {column: place for _, column, place in jacobian(graph, [pivot], axes)}
        self._for_pivot = Program(graph, [pivot], EXTENDED)
        self._for_shape = Program(graph, [self._slope, self._curvature], EXTENDED)
        self._for_loop = Program(graph, [*self._gains.values(), *self._follows.values()], EXTENDED)

    def line(self, step: Situation, insist: bool) -> fmpq | None:
        """The slope of the line that should replace the curve, or None if it is better kept."""
        span = self._values(self._for_pivot, step.soon)[self._pivot]
        radius = width(self._values(self._for_pivot, step.now)[self._pivot]) / 2
        loop, harmless = self._feedback(step)
        self.strips.neglect(min(harmless * NEGLIGIBLE, LARGEST))
        try:
            shape = self._values(self._for_shape, step.soon)
            steepness, curvature = magnitude(shape[self._slope]), magnitude(shape[self._curvature])
        except ArithmeticError:
            return self._slope_of_line(span, loop)
        is_stiff = abs(loop) * steepness > STIFF * 4**self._level
        is_mild = curvature < LARGEST and curvature * width(span) / 2 <= MILD * steepness
        if is_mild and not insist:
            return None
        slope = self._slope_of_line(span, loop)
        if insist or is_stiff:
            return slope
        gap = width(self.strips.curve.gap(span, slope))
        taylor_error = curvature * radius**2 / 2
        return slope if gap <= max(taylor_error, harmless) else None

    def _values(self, program: Program, box: Box) -> Ranges:
        return program.ranges(self._variant.uncertain | dict(enumerate(box)))

    def _feedback(self, step: Situation) -> tuple[float, float]:
        """How far a unit of the curve moves its own pivot in a step, and how much is harmless."""
        try:
            values = self._values(self._for_loop, [(middle(side),) * 2 for side in step.now])
        except ArithmeticError:
            return 0.0, 0.0
        gains = {axis: near(middle(values[p])) * step.length for axis, p in self._gains.items()}
        loop = sum(
            gains.get(axis, 0) * near(middle(values[p])) for axis, p in self._follows.items()
        )
        harmless = [step.tolerances[axis] / abs(gain) for axis, gain in gains.items() if gain]
        return loop, min(harmless, default=0.0)

    def _slope_of_line(self, span: Interval, loop: float) -> fmpq:
        """The chord, unless it is steep, or leaves most of the gap and damps nothing."""
        chord = self.strips.chord(span)
        if abs(chord * loop) > STEEPEST_LINE:
            chord *= STEEPEST_LINE / abs(chord * loop)
        slope, curve = fraction(chord), self.strips.curve
        if chord * loop < 0 or width(curve.gap(span, slope)) <= width(curve.gap(span, ZERO)) / 2:
            return slope
        return ZERO


def extensible(graph: Graph) -> Graph:
    """A copy to which nodes may be added, since the mode's own graph is the kernel's."""
    twin = Graph()
    for node in graph.nodes:
        twin.add(node)
    return twin


def _derivative(graph: Graph, root: int, variable: int) -> int:
    entries = jacobian(graph, [root], [variable])
    return entries[0][2] if entries else graph.number(ZERO)
