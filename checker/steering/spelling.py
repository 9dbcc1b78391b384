"""Respells products and ratios so that they name a variable once, which makes bounds tight.

So y*x/(1 + x) becomes y*(1 - 1/(1 + x)). The kernel checks that the two are the same function.
"""

from collections import defaultdict
from functools import reduce
from operator import or_

from flint import fmpq

from checker.boxes import ONE, ZERO
from checker.equations.graph import Graph
from checker.equations.program import Program
from checker.equations.system import Mode

DEEPEST = 6
"""Of the products and sums that are looked into. Real terms are far shallower."""
MOST_NODES = 5_000
"""Of a mode that is respelled at all, since each formula costs time in proportion to that."""

_Sum = dict[int | None, fmpq]  # the coefficient of each node; that of None is the constant


def formulas(mode: Mode) -> dict[int, str]:
    """A better spelling for some nodes of a mode. In it, n7 stands for node 7."""
    if len(mode.graph.nodes) > MOST_NODES:
        return {}
    speller = _Speller(mode)
    found = {place: speller.product(place) for place in mode.graph.beneath(mode.rates)}
    return {place: text for place, text in found.items() if text}


class _Speller:
    def __init__(self, mode: Mode) -> None:
        self._mode, self._graph = mode, mode.graph
        states = len(mode.rates) - len(mode.parameters)
        self._reads = [1 << axis for axis in range(states)]  # for each node, a mask of states
        for node in mode.graph.nodes[states:]:
            self._reads.append(reduce(or_, [self._reads[operand] for operand in node.operands], 0))

    def product(self, place: int) -> str | None:
        """The factors that read the same states are put together, and divided out if possible."""
        groups = defaultdict(list)
        for factor in _factors(self._graph, place, DEEPEST):
            groups[self._states(factor)].append(factor)
        if not any(states and len(factors) > 1 for states, factors in groups.items()):
            return None
        texts = [self._divided(factors) or _product(factors) for factors in groups.values()]
        if len(texts) == 1 and texts[0] == _product(*groups.values()):
            return None
        return "*".join(texts)

    def _states(self, place: int | None) -> int:
        return 0 if place is None else self._reads[place]

    def _divided(self, factors: list[int]) -> str | None:
        """A quotient p/q as c + r/q, if that leaves r without what p and q have in common."""
        nodes = self._graph.nodes
        for inverse in factors:
            if nodes[inverse].operation != "power" or nodes[inverse].data != (-1,):
                continue
            for top in factors:
                if top != inverse and (text := self._quotient(top, nodes[inverse].operands[0])):
                    others = list(factors)
                    others.remove(top)
                    others.remove(inverse)
                    return f"({text}*{_product(others)})" if others else text
        return None

    def _quotient(self, top: int, bottom: int) -> str | None:
        p, q = _terms(self._graph, top, DEEPEST), _terms(self._graph, bottom, DEEPEST)
        shared = [node for node in p if node in q and self._states(node)]
        if not shared:
            return None
        factor = p[shared[0]] / q[shared[0]]
        rest = {node: p.get(node, ZERO) - factor * q.get(node, ZERO) for node in [*p, *q]}
        rest = {node: coefficient for node, coefficient in rest.items() if coefficient}
        last = [node for node in rest if node is not None]
        if len(rest) == len(last) == 1 and last[0] in q and self._is_never_zero(last[0]):
            # It is named twice now, but not once all is divided by it.
            return f"({factor} + {_sum(rest, last[0])}/{_sum(q, last[0])})"
        if any(map(self._states, last)):
            return None
        return f"({factor} + {_sum(rest)}/n{bottom})"

    def _is_never_zero(self, place: int) -> bool:
        if self._states(place):
            return self._graph.nodes[place].operation == "exp"
        try:
            uncertain = self._mode.parameters | self._mode.disturbances
            low, high = Program(self._graph, [place]).ranges(uncertain)[place]
        except ArithmeticError:
            return False
        return low > 0 or high < 0


def _factors(graph: Graph, place: int, depth: int) -> list[int]:
    operation, operands, _ = graph.nodes[place]
    if operation != "*" or depth == 0:
        return [place]
    return [factor for operand in operands for factor in _factors(graph, operand, depth - 1)]


def _terms(graph: Graph, place: int, depth: int) -> _Sum:
    """A node as a sum of rational multiples of other nodes, none of them zero."""
    operation, operands, _ = graph.nodes[place]
    if place in graph.numbers:
        return {None: graph.numbers[place]}
    if depth and operation in ("+", "-"):
        parts = [(operands[0], ONE), (operands[1], ONE if operation == "+" else -ONE)]
    elif depth and operation == "*" and graph.numbers.keys() & operands:
        number, other = operands if operands[0] in graph.numbers else operands[::-1]
        parts = [(other, graph.numbers[number])]
    else:
        return {place: ONE}
    total: _Sum = defaultdict(fmpq)
    for part, factor in parts:
        for node, coefficient in _terms(graph, part, depth - 1).items():
            total[node] += factor * coefficient
    return {node: coefficient for node, coefficient in total.items() if coefficient}


def _product(factors: list[int]) -> str:
    return f"({'*'.join(f'n{factor}' for factor in factors)})"


def _sum(terms: _Sum, divisor: int | None = None) -> str:
    """The sum as a formula, with each term divided by a node if one is given."""
    texts = []
    for node, coefficient in terms.items():
        times = "" if node in (None, divisor) else f"*n{node}"
        over = "" if divisor in (None, node) else f"/n{divisor}"
        texts.append(f"{coefficient}{times}{over}")
    return f"({' + '.join(texts) or 0})"
