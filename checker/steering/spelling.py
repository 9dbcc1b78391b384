"""Respells a curve so that a ratio names its variable once, which makes its range tight.

For example, e/(1 + e) is 1 - 1/(1 + e). The kernel checks that the two are the same function.
"""

from collections import defaultdict

from flint import fmpq

from checker.boxes import ONE
from checker.equations.graph import ARITHMETIC, Graph

MOST_NODES = 60
"""Of a curve that is respelled. A text repeats what a graph shares, so it could grow fast."""
MOST_TEXT = 2_000

_Sum = dict[int | None, fmpq]  # the coefficient of each node; that of None is the constant


def respelled(graph: Graph, root: int, pivot: int) -> str | None:
    """A formula for the root, in which n7 is node 7; or None if there is nothing to gain."""
    texts = {pivot: f"n{pivot}"}
    places = [place for place in graph.beneath([root]) if place != pivot]
    if len(places) > MOST_NODES:
        return None
    has_gained = False
    for place in places:
        operation, operands, data = graph.nodes[place]
        if better := _divided(graph, place, pivot):
            texts[place], has_gained = better, True
        elif operation in ARITHMETIC and pivot in graph.beneath([place]):
            texts[place] = f"({texts[operands[0]]} {operation} {texts[operands[1]]})"
        elif operation == "power":
            texts[place] = f"({texts[operands[0]]}^{data[0]})"
        else:
            texts[place] = f"n{place}"
        if len(texts[place]) > MOST_TEXT:
            return None
    return texts[root] if has_gained else None


def _divided(graph: Graph, place: int, pivot: int) -> str | None:
    """A quotient p/q as c + r/q, if that leaves r without what p and q have in common."""
    operation, operands, _ = graph.nodes[place]
    if operation != "*" or pivot not in graph.beneath([place]):
        return None
    top, inverse = operands if graph.nodes[operands[1]].data == (-1,) else operands[::-1]
    if graph.nodes[inverse].operation != "power" or graph.nodes[inverse].data != (-1,):
        return None
    bottom = graph.nodes[inverse].operands[0]
    p, q = _as_sum(graph, top, pivot), _as_sum(graph, bottom, pivot)

    def moving(terms: _Sum) -> list[int]:
        return [n for n, c in terms.items() if c and n is not None and pivot in graph.beneath([n])]

    shared = [node for node in moving(p) if node in moving(q)]
    if not shared:
        return None
    factor = p[shared[0]] / q[shared[0]]
    rest = {node: p.get(node, 0) - factor * q.get(node, 0) for node in [*p, *q]}
    if not moving(rest):
        return f"({factor} + {_text(rest)}/n{bottom})"
    # With one exponential left, dividing through by it leaves only terms that move together.
    last, *others = moving(rest)
    if others or graph.nodes[last].operation != "exp":
        return None
    return f"({factor} + {_text(rest, last)}/{_text(q, last)})"


def _as_sum(graph: Graph, place: int, pivot: int) -> _Sum:
    """A node as a sum of rational multiples of other nodes."""
    operation, operands, _ = graph.nodes[place]
    if place in graph.numbers:
        return {None: graph.numbers[place]}
    if place != pivot and operation in ("+", "-"):
        parts = [(operands[0], ONE), (operands[1], ONE if operation == "+" else -ONE)]
    elif place != pivot and operation == "*" and graph.numbers.keys() & operands:
        number, other = operands if operands[0] in graph.numbers else operands[::-1]
        parts = [(other, graph.numbers[number])]
    else:
        return {place: ONE}
    total: _Sum = defaultdict(fmpq)
    for part, factor in parts:
        for node, coefficient in _as_sum(graph, part, pivot).items():
            total[node] += factor * coefficient
    return dict(total)


def _text(terms: _Sum, divisor: int | None = None) -> str:
    """The sum as a formula, with each term divided by a node if one is given."""
    texts = []
    for node, coefficient in terms.items():
        if coefficient and node == divisor:
            texts.append(f"{coefficient}")
        elif coefficient:
            times = "" if node is None else f"*n{node}"
            texts.append(f"{coefficient}{times}" + ("" if divisor is None else f"/n{divisor}"))
    return f"({' + '.join(texts) or 0})"
