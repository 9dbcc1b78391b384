"""Bounds on a sub-expression that reads the states through one node alone, its *pivot*.

Such a *curve* φ(t) may be steep, as tanh(100*t) is. It may name t twice, as t/sqrt(t^2 + 0.001)
does, and then its range over a wide interval comes out far too large. Both are mended by holding
it between two parallel lines, which are found on pieces of the interval.

All of this is about the *extended* φ, as in `extension`: sqrt(t) has a value here at t < 0. That
the true equations are defined is shown apart, by `Flow.defined`.
"""

from collections.abc import Callable, Iterable

from flint import fmpq

from checker.boxes import Interval, hull
from checker.equations.derivatives import jacobian
from checker.equations.graph import MOVING, Graph, Node
from checker.equations.program import Program
from checker.equations.ranges import add, multiply, subtract
from checker.flow.extension import EXTENDED
from checker.flow.variant import Variant
from checker.require import genuine, require

# Steering that is asked for strips to cover a span, for a gap with this slope.
Pieces = Callable[[Interval, fmpq], Iterable["Strip"]]


class Curve:
    """The node `root` of a variant, as a function φ(t) of the value t of the node `pivot`.

    φ may read parameters and disturbances: each bound holds for all their values. If it reads a
    state other than through the pivot, every attempt to bound it raises a KeyError.
    """

    def __init__(self, variant: Variant, root: int, pivot: int, pieces: Pieces):
        """Copies the nodes between the two into a graph in which the pivot is a variable."""
        require(0 <= genuine(pivot, int) < genuine(root, int), "the pivot must come first")
        self.variant, self.root, self.pivot, self._pieces = variant, root, pivot, pieces
        graph = Graph()
        self._t = graph.add(Node("variable", (), (None, MOVING)))  # unlike any of the mode's
        copies = {pivot: self._t}
        for place in variant.graph.beneath([root]):
            copies.setdefault(place, graph.copy_node(variant.graph, place, copies))
        uncertain = variant.uncertain.items()
        self._uncertain = {copies[place]: side for place, side in uncertain if place in copies}
        self._value = copies[root]
        self._for_value = Program(graph, [self._value], EXTENDED)
        size = len(graph.nodes)
        ((_, _, self._derivative),) = jacobian(graph, [self._value], [self._t])
        # Any of the new nodes may be the one that divides by zero where φ is not Lipschitz.
        roots = [self._value, self._derivative, *range(size, len(graph.nodes))]
        self._for_derivative = Program(graph, roots, EXTENDED)

    def value(self, span: Interval) -> Interval:
        """Holds φ(t) for each t in the span, and shows that the extended φ has a value there."""
        return self._for_value.ranges(self._uncertain | {self._t: span})[self._value]

    def derivative(self, span: Interval) -> Interval:
        """Holds φ'(t) for almost every t in the span, and shows that φ is Lipschitz there."""
        return self._for_derivative.ranges(self._uncertain | {self._t: span})[self._derivative]

    def gap(self, span: Interval, slope: fmpq) -> Interval:
        """Holds φ(t) - slope·t for each t in the span."""
        return _by_pieces(self, span, slope, self._pieces(span, slope))


class Strip:
    """The fact that φ(t) - slope·t has a value, which lies in `gap`, for each t in `span`."""

    def __init__(
        self, curve: Curve, span: Interval, slope: fmpq | None, pieces: Iterable["Strip"] = ()
    ):
        """From pieces if there are any; else by the derivative; without a slope, by the range."""
        self.curve = genuine(curve, Curve)
        self.span = min(map(fmpq, span)), max(map(fmpq, span))
        self.slope = fmpq(slope or 0)
        if pieces:
            self.gap = _by_pieces(curve, self.span, self.slope, pieces)
        elif slope is None:
            self.gap = curve.value(self.span)
        else:
            self.gap = _by_mean_value(curve, self.span, self.slope)


def _by_mean_value(curve: Curve, span: Interval, slope: fmpq) -> Interval:
    """The gap of a curve that is Lipschitz on the span.

    With m the middle, φ(t) - slope·t = φ(m) - slope·m + ∫ₘᵗ (φ' - slope).
    """
    middle = (span[0] + span[1]) / 2
    radius = span[1] - middle
    at_middle = subtract(curve.value((middle, middle)), (slope * middle,) * 2)
    tilt = subtract(curve.derivative(span), (slope, slope))
    return add(at_middle, multiply(tilt, (-radius, radius)))


def _by_pieces(curve: Curve, span: Interval, slope: fmpq, pieces: Iterable[Strip]) -> Interval:
    """The gap, from strips that cover the span from left to right.

    On a strip with slope s, φ(t) - slope·t lies in its gap plus (s - slope)·t.
    """
    reached, high = span  # all below `reached` is covered
    gaps = []
    for strip in pieces:
        first, last = genuine(strip, Strip).span
        require(strip.curve is curve and first <= reached <= last, "the strip does not fit")
        covered = reached, min(last, high)
        gaps.append(add(strip.gap, multiply((strip.slope - slope,) * 2, covered)))
        if last >= high:
            return hull(*gaps)
        reached = last
    raise ValueError("the strips do not cover the interval")
