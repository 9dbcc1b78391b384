"""Terms that turn too sharply, over the set at hand, for a Taylor series to follow.

Such a term is replaced by a line plus a bounded signal, as a kink is. Which terms count as steep
is a guess: each stand-in is sound for any term.
"""

import math

from flint import arb, fmpq

from certify.flow.functions import DomainError, Function
from certify.flow.intervals import Side, UnboundedError, ball, lower, magnitude, upper
from certify.flow.lowering import signal
from certify.flow.picard import APriori
from certify.flow.program import Combination, Node, Program, Ranges, combine

_HALVINGS = 7  # of the search for where a function is furthest from its chord
_CHORD_GAIN = fmpq(3, 4)  # a line can be stiff, so it must leave at most this share of the signal
_REMAINDER = 0.25  # a product's remainder: this, times its range, times its divisor's swing less 1
_SETTLED = fmpq(1, 2000)  # a signal under this share of its term is not worth the faces' cost
_STIFF = 2  # rate times step, from which a variable counts as held in place


def can_be_steep(node: Node) -> bool:
    """True for a kink, a root, a divisor or a sigmoid; false for a polynomial or a wave."""
    if node.function is None:
        return node.op != "mul"
    return node.function.closed_domain is not None or math.isfinite(node.function.span(1.0))


def pinned_axes(region: APriori, step: arb) -> set[int]:
    """The variables whose rates differ far more than their range in the step would allow."""
    pairs = enumerate(zip(region.box, region.ranges.derivatives, strict=True))
    return {
        i
        for i, ((low, high), (slow, fast)) in pairs
        if step * (fast - slow) > _STIFF * (high - low)
    }


def stiff_nodes(program: Program, pinned: set[int]) -> set[int]:
    """The nodes that may be what holds these variables in place."""
    n, reading, found = len(program.derivatives), set(pinned), set()
    for index, node in enumerate(program.nodes):
        if any(slot in reading for arg in node.args for slot, _ in arg.terms):
            reading.add(n + index)
            if can_be_steep(node) or index in program.ratios:
                found.add(index)
    return found


def is_steep(program: Program, index: int, ranges: Ranges) -> bool:
    """Whether a series is likely to bound this node worse than its plain range does."""
    node, args = program.nodes[index], ranges.arguments[index]
    if node.function is not None:
        (low, high), centre = args[0], node.function.centre
        distance = float(arb(magnitude(low - centre, high - centre)[0]))
        return float(arb(high - low)) > node.function.span(distance)
    if index not in program.ratios:
        return False
    remainder = _REMAINDER * (program.ratios[index].swing(ranges.slots) - 1)
    sharp, plain = ball(*program.value(index, ranges)), ball(*node.image(args))
    return float(sharp.rad() / plain.rad()) < remainder


def is_settled(node: Node, line: Combination) -> bool:
    """Whether a stand-in's signal is too small to matter, as far out on a sigmoid.

    A power or a ratio has units, so only its own size can tell. Any other function is of size 1.
    """
    is_pure = node.function is not None and node.function.exponent is None
    return bool(line.spread < _SETTLED * (abs(line.constant) + int(is_pure)))


def stand_in(program: Program, index: int, ranges: Ranges) -> Combination:
    """A line plus a signal that takes each value that the node takes within `ranges`."""
    node = program.nodes[index]
    flat = signal(-1 - index, *program.value(index, ranges))
    if node.function is None:
        return flat
    low, high = ranges.arguments[index][0]
    if chord := _chord(node.function, arb(low).lower(), arb(high).upper()):
        slope, rest = chord[0], signal(-1 - index, *chord[1])
        if rest.spread < flat.spread * _CHORD_GAIN:
            return combine([(slope, node.args[0]), (fmpq(1), rest)])
    return flat


def _chord(function: Function, low: arb, high: arb) -> tuple[fmpq, Side] | None:
    """A slope s and the range of f(u) - s u on [low, high], if f's convexity there is known."""
    centre, (below, above) = arb(function.centre), function.convexity
    pieces = [(low, centre.min(high), below)] if low < centre else []
    pieces += [(centre.max(low), high, above)] if high > centre else []
    if not (low < high and all(sign for _, _, sign in pieces)):
        return None
    try:
        function.image(low, high)  # rounding the ends may have left the domain
        slope = lower(((function.at(high, 2)[0] - function.at(low, 2)[0]) / (high - low)).mid())
        gaps = [_gap(function, slope, *piece) for piece in pieces]
    except (DomainError, UnboundedError):
        return None
    return slope, (min(gap[0] for gap in gaps), max(gap[1] for gap in gaps))


def _gap(function: Function, slope: fmpq, low: arb, high: arb, sign: int) -> Side:
    """The range of f(u) - slope u on [low, high], where g, which is `sign` times that, is convex.

    g is greatest at an end, and lies above each tangent. A tangent at a covers [low, b], and one at
    b covers [b, high]. That holds for any a and b, and is tight where they bracket g's least point.
    """

    def tangent(point: arb) -> tuple[arb, arb]:
        value, derivative = function.at(point, 2)
        return sign * (value - point * slope), sign * (derivative - slope)

    def floor(point: arb, first: arb, last: arb) -> arb:
        value, derivative = tangent(point)
        return (value + derivative * (first - point)).min(value + derivative * (last - point))

    a, b = low, high
    for _ in range(_HALVINGS):
        middle = ((a + b) / 2).mid()
        if a < middle < b:
            a, b = (middle, b) if tangent(middle)[1] < 0 else (a, middle)
    bottom = lower(floor(a, low, b).min(floor(b, b, high)))
    top = upper(tangent(low)[0].max(tangent(high)[0]))
    return (bottom, top) if sign > 0 else (-top, -bottom)
