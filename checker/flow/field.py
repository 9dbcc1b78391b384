"""A mode's rates f(x, d), rewritten as a smooth function g(x, u) of bounded *signals* u.

Each node that is uncertain, not smooth or too steep is replaced, in one of two ways:

- whole: the node is a signal. That is done to a disturbance, to a nonlinear function of
  disturbances, and to a sign.
- by a line: the node is slope·t + gap, where t is its operand or its pivot, the slope is any
  number, and the gap is a signal. That is done to abs, to max, and to the curves of steering.

Along each solution the signals have values for which g(x, u) = f(x, d). A step lets them vary
freely within their ranges, which only adds solutions.
"""

from collections.abc import Iterable
from copy import copy
from typing import NamedTuple

from flint import fmpq

from checker.boxes import ZERO, Box, Interval
from checker.equations.derivatives import jacobian
from checker.equations.graph import Graph, Node
from checker.equations.program import Program, Ranges
from checker.equations.ranges import subtract
from checker.equations.syntax import SIGN
from checker.flow.curves import Curve
from checker.flow.extension import EXTENDED, SINGULAR
from checker.flow.series import Matrices
from checker.flow.trust import genuine
from checker.flow.variant import Variant

# max(u, v) is (u + v + |u - v|)/2, so its gap is that of |t| at t = u - v.
_LINES = {"curve": "s*u + gap", "abs": "s*u + gap", "max": "((1 + s)*u + (1 - s)*v + gap)/2"}
_WITH_CURVES = EXTENDED | {"curve": lambda span, curve: curve.gap(span)}
_TOTAL = ("+", "-", "*", "sin", "cos", "atan", "tanh", "exp")  # smooth everywhere


class Term(NamedTuple):
    """A node of f that was replaced, and the variables of g that stand in for it."""

    place: int
    signal: int
    slope: int | None  # None if the node is replaced whole


class Field:
    """The two forms of a mode's extended equations: f for ranges, and g for derivatives."""

    def __init__(self, variant: Variant, curves: Iterable[Curve] = ()) -> None:
        """Steering chooses the curves."""
        self.variant = genuine(variant, Variant)
        self.size = variant.size
        self.f = _with_curves(variant, curves)
        self.g = Graph()
        self.terms: list[Term] = []
        states = [self.g.variable(axis) for axis in range(self.size)]
        equal = dict(enumerate(states))  # for a node of f, the node of g that equals it
        for place in self.f.beneath(variant.rates):
            if place not in equal:
                equal[place] = self._smooth(place, equal)
        rates = [equal[place] for place in variant.rates]

        # g = a·x + c + b·u for constant a, b and c, and no signal depends on the state.
        self.is_affine = not any(self.variant.moves(term.place) for term in self.terms) and all(
            self.g.is_linear(p) or not self.g.reads[p] for p in self.g.beneath(rates)
        )

        # Derivatives are by the states, then by the signals.
        variables = states + [term.signal for term in self.terms]
        first = jacobian(self.g, rates, variables)
        self.matrices = Matrices(self.g, rates, first, len(self.terms))
        # Each is (i, j, k, the place of ∂²gᵢ/∂vⱼ∂vₖ). By symmetry those with j ≤ k are enough.
        self.hessian = [
            (first[row][0], first[row][1], k, place)
            for row, k, place in jacobian(self.g, [place for _, _, place in first], variables)
            if first[row][1] <= k
        ]
        # Where these nodes all have a range, g is smooth. That includes those whose value is not
        # used: sqrt is guarded by the division in its derivative.
        guards = [p for p, node in enumerate(self.g.nodes) if node.operation not in _TOTAL]
        self.for_hessian = Program(self.g, guards + [entry[-1] for entry in self.hessian])
        wholes = [term.place for term in self.terms if term.slope is None]
        operands = [p for term in self.terms for p in self.f.nodes[term.place].operands]
        self._for_terms = Program(self.f, wholes + operands, _WITH_CURVES)
        self._for_rates = [Program(self.f, [place], _WITH_CURVES) for place in variant.rates]
        nodes = variant.graph.nodes
        self._singular = [
            p for p in variant.graph.beneath(variant.rates) if nodes[p].operation in SINGULAR
        ]
        self._for_domain = Program(variant.graph, self._singular + variant.originals)

    def _smooth(self, place: int, equal: dict[int, int]) -> int:
        """The node of g that equals a node of f, given those that equal its operands."""
        operation, operands, _ = self.f.nodes[place]
        g, inner = self.g, [equal[operand] for operand in operands]
        g.text = self.f.texts[place]
        if not self.f.reads[place]:
            return g.copy_node(self.f, place, equal)
        is_disturbed = not self.variant.moves(place) and not self.f.is_linear(place)
        index = self.size + 2 * len(self.terms)  # this and the next are new to g
        if is_disturbed or operation in ("variable", SIGN):
            self.terms.append(Term(place, g.variable(index), None))
            return g.variable(index)
        if operation in _LINES:
            gap, slope = g.variable(index), g.variable(index + 1)
            self.terms.append(Term(place, gap, slope))
            return g.formula(_LINES[operation], inner, s=slope, gap=gap)
        if operation == "^":
            return g.apply("^", *inner)  # as exp(v*log(u)), which needs u > 0
        return g.copy_node(self.f, place, equal)

    def _ranges(self, program: Program, box: Box) -> Ranges:
        """The ranges of some nodes of f over a box, for all disturbances."""
        return program.ranges(self.variant.uncertain | dict(enumerate(box)))

    def rate(self, axis: int, box: Box) -> Interval:
        """Holds one component of f all over a box."""
        return self._ranges(self._for_rates[axis], box)[self.variant.rates[axis]]

    def signals(self, box: Box, slopes: dict[int, fmpq]) -> Ranges:
        """The range of each signal while the state is in a box, given the value of each slope."""
        values = self._ranges(self._for_terms, box)
        ranges = {}
        for place, signal, slope in self.terms:
            operation, operands, data = self.f.nodes[place]
            spans = [values[operand] for operand in operands]
            if slope is None:
                ranges[signal] = values[place]
            elif operation == "curve":
                ranges[signal] = data[0].gap(spans[0], slopes[slope])
            else:
                span = subtract(*spans) if operation == "max" else spans[0]
                ranges[signal] = _gap_at_kink(span, slopes[slope])
        return ranges

    def require_defined(self, box: Box) -> None:
        """Raises an ArithmeticError unless the mode's own equations are defined in a box.

        Assumes that the extended f is. That leaves the edges, and what the variant replaced.
        """
        self._ranges(self._for_domain, box)

    def is_lipschitz(self, box: Box) -> bool:
        """True only if f is Lipschitz in a box on which the extended f is defined.

        Each operation is Lipschitz on a compact part of its domain without a singular operand.
        """
        values = self._ranges(self._for_domain, box)
        for place in self._singular:
            operation, operands, _ = self.variant.graph.nodes[place]
            low, high = values[operands[0]]
            if any(low <= point <= high for point in SINGULAR[operation]):
                return False
        return True


def _with_curves(variant: Variant, curves: Iterable[Curve]) -> Graph:
    """The variant's graph, only to be read, with the root of each curve as one operation."""
    graph = copy(variant.graph)
    graph.nodes = list(graph.nodes)
    for curve in curves:
        if genuine(curve, Curve).variant is not variant or not 0 <= curve.pivot < curve.root:
            raise ValueError("the curve is no part of this variant")
        graph.nodes[curve.root] = Node("curve", (curve.pivot,), (curve,))
    return graph


def _gap_at_kink(span: Interval, slope: fmpq) -> Interval:
    """The range of |t| - slope·t. It is linear on each side of 0, so three points decide it."""
    nearest_to_zero = min(max(span[0], ZERO), span[1])
    gaps = [abs(t) - slope * t for t in (*span, nearest_to_zero)]
    return min(gaps), max(gaps)
