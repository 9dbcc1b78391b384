"""A smooth stand-in, for one step, for a field with kinks or infinite slopes."""

from collections.abc import Sequence

from flint import arb, fmpq

from certify.flow.functions import Function
from certify.flow.intervals import Range, Side, outward
from certify.flow.lowering import signal
from certify.flow.program import Combination, Node, Program, Ranges, combine

_PIECES = 32
_STEEP = 64  # an argument this many times nearer to a domain's edge than it is wide is not smooth
_ONE = fmpq(1)


def smooth(program: Program, ranges: Ranges) -> tuple[Program, list[int]]:
    """A smooth program that has every solution of `program` whose arguments keep to `ranges`.

    A kink that is not crossed becomes its branch. Any other rough node becomes a line plus a new
    signal that covers the difference. Those nodes are listed: with any, the stand-in has further
    solutions, and needs an a priori box of its own.
    """
    nodes, relaxed = list(program.nodes), []
    for index, (node, args) in enumerate(zip(program.nodes, ranges.arguments, strict=True)):
        if node.op in ("abs", "min", "max"):
            line, crossed = _kink(node, args[-1], -1 - index)
        elif node.function is not None and is_steep(node.function, args[0]):
            line, crossed = (
                _secant(node.function, node.args[0], outward(*args[0]), -1 - index),
                True,
            )
        else:
            continue
        nodes[index] = Node("line", (line,), node.term)
        if crossed:
            relaxed.append(index)
    changed = any(new is not old for new, old in zip(nodes, program.nodes, strict=True))
    return Program(tuple(nodes), program.derivatives) if changed else program, relaxed


def flatten(program: Program, stand_in: Program, relaxed: list[int], ranges: Ranges) -> Program:
    """`stand_in` with just a signal, over the node's whole range, at each relaxed node."""
    nodes = list(stand_in.nodes)
    for index in relaxed:
        image = program.nodes[index].image(ranges.arguments[index])
        nodes[index] = nodes[index]._replace(args=(signal(-1 - index, *image),))
    return Program(tuple(nodes), program.derivatives)


def is_steep(function: Function, argument: Range) -> bool:
    """Whether the argument comes close to a point where the slope is infinite."""
    if function.closed_domain is None:
        return False
    (low, high), (floor, ceiling) = argument, function.closed_domain
    clear = (low - floor) * _STEEP > high - low
    return not (clear and (ceiling is None or (ceiling - high) * _STEEP > high - low))


def is_lipschitz(program: Program, arguments: Sequence[Sequence[Range]]) -> bool:
    pairs = zip(program.nodes, arguments, strict=True)
    return not any(node.function and is_steep(node.function, args[0]) for node, args in pairs)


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
