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
from functools import reduce
from typing import NamedTuple

from flint import fmpq

from checker.boxes import ZERO, Box, Interval
from checker.equations.derivatives import jacobian
from checker.equations.graph import MOVING, UNCERTAIN, Graph, Node, Places
from checker.equations.program import Points, Program, Ranges
from checker.equations.ranges import subtract
from checker.equations.syntax import SIGN
from checker.flow.curves import Curve
from checker.flow.extension import EXTENDED
from checker.flow.series import Matrices
from checker.flow.variant import Variant
from checker.require import genuine, require

# max(u, v) is (u + v + |u - v|)/2, so its gap is that of |t| at t = u - v.
_LINES = {"curve": "s*u + gap", "abs": "s*u + gap", "max": "((1 + s)*u + (1 - s)*v + gap)/2"}
_WITH_CURVES = EXTENDED | {"curve": lambda span, curve: curve.gap(span, ZERO)}


class Term(NamedTuple):
    """A node of f that was replaced, and the variables of g that stand in for it."""

    place: int
    signal: int
    slope: int  # which g reads only if the node is replaced by a line
    is_line: bool


class Field:
    """The two forms of a variant's extended equations: f for ranges, and g for derivatives."""

    def __init__(self, variant: Variant, curves: Iterable[Curve]):
        """Steering chooses the curves."""
        self.variant = genuine(variant, Variant)
        self.f = f = _with_curves(variant, curves)
        self.g = g = Graph()
        self.terms: list[Term] = []
        states = [g.variable() for _ in variant.rates]
        equal = dict(enumerate(states))  # for a node of f, the node of g that equals it
        places = f.beneath(variant.rates)
        for place in places:
            if place not in equal:
                equal[place] = self._smooth(place, equal)
        self.rates = rates = [equal[place] for place in variant.rates]  # the places of g
        # If so, g = a·x + w + b·u for constant a, b and w, and no signal depends on the state.
        self.is_affine = all(f.is_linear(place) for place in places if f.kinds[place] == MOVING)

        # Derivatives are by the states, then by the signals.
        variables = states + [term.signal for term in self.terms]
        first = jacobian(g, rates, variables)
        second = jacobian(g, [place for _, _, place in first], variables)
        self.matrices = Matrices(g, rates, first, len(self.terms))
        # Each is (i, j, k, the place of ∂²gᵢ/∂vⱼ∂vₖ).
        self.hessian = [(*first[row][:2], k, place) for row, k, place in second]
        # Where the partial nodes all have a range, g is smooth. They include some whose value
        # is not used, such as the division in the derivative of a sqrt.
        self.for_hessian = Program(g, g.partial() + [place for _, _, place in second])

        self._for_terms = Program(f, [term.place for term in self.terms], _WITH_CURVES)
        self._for_rates = [Program(f, [place], _WITH_CURVES) for place in variant.rates]

    def _smooth(self, place: int, equal: Places) -> int:
        """The node of g that equals a node of f, given those that equal its operands."""
        f, g = self.f, self.g
        operation, operands, _ = f.nodes[place]
        inner = [equal[operand] for operand in operands]
        g.text = f.texts[place]
        is_disturbed = f.kinds[place] == UNCERTAIN and not f.is_linear(place)
        is_whole = is_disturbed or operation in ("variable", SIGN)
        is_line = f.kinds[place] == MOVING and operation in _LINES
        if is_whole or is_line:
            gap, slope = g.variable(), g.variable()
            self.terms.append(Term(place, gap, slope, is_line))
            return g.formula(_LINES[operation], inner, s=slope, gap=gap) if is_line else gap
        if f.kinds[place] == MOVING and operation == "^":
            return g.formula("exp(v*log(u))", inner)  # which needs u > 0
        return g.copy_node(f, place, equal)

    def rate(self, axis: int, box: Box) -> Interval:
        """Holds one component of f all over a box."""
        return self.variant.ranges(self._for_rates[axis], box)[self.variant.rates[axis]]

    def signals(self, box: Box, slopes: Points) -> Ranges:
        """The range of each signal while the state is in a box, given the value of each slope."""
        values = self.variant.ranges(self._for_terms, box)
        ranges = {}
        for place, signal, slope, is_line in self.terms:
            operation, operands, data = self.f.nodes[place]
            if is_line:
                t = reduce(subtract, [values[operand] for operand in operands])
                gap = data[0].gap if operation == "curve" else _gap_at_kink
                ranges[signal] = gap(t, slopes[slope])
            else:
                ranges[signal] = values[place]
        return ranges


def _with_curves(variant: Variant, curves: Iterable[Curve]) -> Graph:
    """The variant's graph, only to be read, with the root of each curve as one operation."""
    graph = copy(variant.graph)
    graph.nodes = list(graph.nodes)
    for curve in curves:
        require(genuine(curve, Curve).variant is variant, "the curve is of another variant")
        graph.nodes[curve.root] = Node("curve", (curve.pivot,), (curve,))
    return graph


def _gap_at_kink(span: Interval, slope: fmpq) -> Interval:
    """The range of |t| - slope·t. It is linear on each side of 0, so three points decide it."""
    nearest_to_zero = min(max(span[0], ZERO), span[1])
    gaps = [abs(t) - slope * t for t in (*span, nearest_to_zero)]
    return min(gaps), max(gaps)
