"""A smooth stand-in, for one step, for kinks, jumps, infinite slopes and steep terms."""

from collections.abc import Collection
from typing import NamedTuple

from flint import arb, fmpq

from certify.flow.functions import Function
from certify.flow.intervals import Range, Side, outward
from certify.flow.lowering import signal
from certify.flow.program import Combination, Node, Program, Ranges, combine
from certify.flow.steep import is_settled, is_steep, stand_in

_PIECES = 32
_ONE = fmpq(1)


class StandIn(NamedTuple):
    program: Program
    relaxed: list[int]
    """The nodes that have a signal of their own. With any, `program` has further solutions than
    the field, and needs an a priori box of its own."""
    steep: list[int]
    """Those of them that are steep terms, and that have not settled."""
    jumps: list[int]
    """Those of them that are a `sign` whose argument may be 0."""


def smooth(program: Program, ranges: Ranges, steep: Collection[int] = ()) -> StandIn:
    """A smooth program that has every solution of `program` whose slots keep to `ranges`.

    A kink that is not crossed becomes its branch. Any other rough node becomes a line plus a new
    signal that covers the difference, and so do those in `steep`. A node that nothing reads then
    becomes 0: `ranges` has shown that it is defined.

    A `sign` becomes a signal over its range, which is a constant unless its argument may be 0. Then
    the field's derivative is a convex combination of the stand-in's, for several values of the
    signals. `a_priori` and `deviation` bound those by intervals, so they hold the combination too.
    """
    n, nodes = len(program.derivatives), list(program.nodes)
    derivatives = (
        program.branches.decided(ranges.slots) if program.branches else program.derivatives
    )
    read = {slot for f in derivatives for slot, _ in f.terms}
    mild: list[int] = []
    sharp: list[int] = []
    jumps: list[int] = []
    for index, node in reversed(list(enumerate(program.nodes))):
        argument, line = ranges.arguments[index][-1], None
        if n + index not in read:
            line = Combination(fmpq(0))
        elif node.op == "sign":
            line = signal(-1 - index, *program.value(index, ranges))
            jumps += [index] if line.signals else []
        elif node.function is not None and _nears_edge(node.function, argument):
            line = _secant(node.function, node.args[0], outward(*argument), -1 - index)
            sharp += [index] if line.signals else []
        elif index in steep or is_steep(program, index, ranges):
            line = stand_in(program, index, ranges)
            (mild if index not in steep and is_settled(node, line) else sharp).append(index)
        elif node.op in ("abs", "min", "max"):
            line, crossed = _kink(node, argument, -1 - index)
            mild += [index] if crossed else []
        if line is not None:
            nodes[index] = Node("line", (line,), node.term)
        read.update(slot for arg in nodes[index].args for slot, _ in arg.terms)
    changed = any(new is not old for new, old in zip(nodes, program.nodes, strict=True))
    smoothed = Program(tuple(nodes), derivatives) if changed else program
    return StandIn(smoothed, mild + sharp + jumps, sharp, jumps)


def flatten(field: Program, smoothed: StandIn, ranges: Ranges) -> Program:
    """The stand-in with just a signal, over the node's whole range, at each relaxed node."""
    nodes = list(smoothed.program.nodes)
    for index in smoothed.relaxed:
        nodes[index] = nodes[index]._replace(
            args=(signal(-1 - index, *field.value(index, ranges)),)
        )
    return Program(tuple(nodes), smoothed.program.derivatives)


def _nears_edge(function: Function, argument: Range) -> bool:
    """Whether the argument comes close to a point where some derivative is infinite."""
    if function.closed_domain is None:
        return False
    (low, high), (floor, ceiling) = argument, function.closed_domain
    margin = (high - low) * function.edge_margin
    return not (low - floor > margin and (ceiling is None or ceiling - high > margin))


def is_lipschitz(program: Program, whole: Ranges, section: Ranges) -> bool:
    """Whether each derivative on a box is within L times the distance of one in `section`.

    `section` holds the ranges on a section of that box. With the value of each `sign` held, the
    field is Lipschitz, except at the edge of the domain of a root or of asin. So `section` must
    allow all those values.
    """
    for index, (node, args) in enumerate(zip(program.nodes, whole.arguments, strict=True)):
        function = node.function
        if function and _nears_edge(function, args[0]) and not (function.exponent or 0) >= 1:
            return False
        if node.op == "sign" and program.value(index, whole) != program.value(index, section):
            return False
    return True


def _kink(node: Node, switch: Range, number: int) -> tuple[Combination, bool]:
    """Each kink is base + factor max(u, 0), where u is its last argument.

    On [low, high] around 0, max(u, 0) - s u is convex. With s = high/(high - low) it is 0 at the
    kink and -s low at both ends.
    """
    u = node.args[-1]
    base, factor = {
        "abs": ((-_ONE, u), 2 * _ONE),
        "max": ((_ONE, node.args[len(node.args) // 2]), _ONE),
        "min": ((_ONE, node.args[0]), -_ONE),
    }[node.op]
    if switch[1] <= 0:
        return combine([base]), False
    if switch[0] >= 0:
        return node.args[1 if node.op == "min" else 0], False
    low, high = outward(*switch)
    low, high = min(low, fmpq(0)), max(high, fmpq(0))
    slope = high / (high - low)
    rest = signal(number, fmpq(0), -slope * low)
    return combine([base, (factor * slope, u), (factor, rest)]), True


def _secant(function: Function, u: Combination, side: Side, number: int) -> Combination:
    """For an increasing f and s >= 0, f(u) - s u lies in [f(a) - s b, f(b) - s a] on [a, b]."""
    floor, ceiling = function.closed_domain or (None, None)
    low = side[0] if floor is None else max(side[0], fmpq(floor))
    high = side[1] if ceiling is None else min(side[1], fmpq(ceiling))
    knots = [low + (high - low) * fmpq(k, _PIECES) for k in range(_PIECES + 1)]
    values = [outward(*map(arb, function.image(knot, knot))) for knot in knots]
    slope = max((values[-1][0] - values[0][1]) / (high - low), fmpq(0)) if low < high else fmpq(0)
    rest = signal(
        number,
        min(values[k][0] - slope * knots[k + 1] for k in range(_PIECES)),
        max(values[k + 1][1] - slope * knots[k] for k in range(_PIECES)),
    )
    return combine([(slope, u), (_ONE, rest)])
