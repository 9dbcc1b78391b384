"""Expressions as one graph, in which equal sub-expressions are one node, and their derivatives."""

import operator
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from flint import fmpq

from checker import limits
from checker.geometry import Box
from checker.limits import MalformedError
from checker.syntax import ARITY, parse

CONSTANT, DISTURBED, MOVING = range(3)  # what a node depends on: nothing, disturbances, the state

# Operations that are written with others. Each keeps its domain: a real power needs log(u).
_IDENTITIES = {
    "(+)": "u",
    "(-)": "0 - u",
    "/": "u * v^-1",
    "^": "exp(v * log(u))",
    "min": "-max(-u, -v)",
    "acos": "pi/2 - asin(u)",
    "sinh": "(exp(u) - exp(-u))/2",
    "cosh": "1 + 2*sinh(u/2)^2",
}
_DERIVATIVES = {
    "sin": "cos(u)",
    "cos": "-sin(u)",
    "tan": "1 + tan(u)^2",
    "asin": "1/sqrt(1 - u^2)",
    "atan": "1/(1 + u^2)",
    "tanh": "1 - tanh(u)^2",
    "exp": "exp(u)",
    "log": "1/u",
    "sqrt": "0.5/sqrt(u)",
}
_RATIONAL = {"+": operator.add, "-": operator.sub, "*": operator.mul, "abs": abs, "max": max}


class Node(NamedTuple):
    op: str
    operands: tuple[int, ...] = ()  # places in the graph, all before this node's own
    data: tuple[int, ...] = ()  # a number's numerator and denominator, or a power's exponent


class Graph:
    def __init__(self) -> None:
        self.nodes: list[Node] = []
        self.kinds: list[int] = []
        self.sources: list[str] = []  # the expression that each node came from, for messages
        self.source = ""
        self.numbers: dict[int, fmpq] = {}
        self._places: dict[Node, int] = {}

    def add(self, node: Node, kind: int = CONSTANT) -> int:
        if node not in self._places:
            self._places[node] = len(self.nodes)
            self.nodes.append(node)
            self.kinds.append(max([kind, *(self.kinds[u] for u in node.operands)]))
            self.sources.append(self.source)
        return self._places[node]

    def leaf(self, op: str) -> int:
        """A new variable."""
        kind = DISTURBED if op == "disturbance" else MOVING
        return self.add(Node(op, data=(len(self.nodes),)), kind)

    def number(self, value: fmpq | int) -> int:
        value = fmpq(value)
        if value.height_bits() > limits.CONSTANT_BITS:
            raise MalformedError(f"a constant in {self.source!r} has too many digits")
        place = self.add(Node("number", data=(int(value.p), int(value.q))))
        self.numbers[place] = value
        return place

    def written(self, text: str, scope: dict[str, int]) -> int:
        """The node of one of the problem's expressions."""
        self.source = text
        return self._expand(text, scope)

    def _expand(self, text: str, scope: dict[str, int]) -> int:
        stack: list[int] = []
        for token in parse(text):
            if isinstance(token, fmpq):
                stack.append(self.number(token))
            elif token in ARITY:
                first = len(stack) - ARITY[token]
                stack[first:] = [self.apply(token, *stack[first:])]
            else:
                stack.append(scope[token])
        return stack[0]

    def apply(self, op: str, *operands: int) -> int:
        """Rational constants are folded. Nothing is dropped: 0*log(x) still needs x > 0."""
        values = [self.numbers[u] for u in operands if u in self.numbers]
        if op in _RATIONAL and len(values) == len(operands):
            return self.number(_RATIONAL[op](*values))  # type: ignore[operator]
        if op == "^" and operands[1] in self.numbers and values[-1].q == 1:
            if abs(values[-1]) > limits.POWER:
                raise MalformedError(f"an exponent in {self.source!r} is beyond ±{limits.POWER}")
            return self._power(operands[0], int(values[-1].p))
        if op == "*" and operands[0] == operands[1]:
            return self._power(operands[0], 2)
        if op in _IDENTITIES:
            return self._expand(_IDENTITIES[op], dict(zip("uv", operands, strict=False)))
        return self.add(Node(op, operands))

    def _power(self, base: int, exponent: int) -> int:
        value = self.numbers.get(base)
        if value is None or (value == 0 and exponent < 0):
            return base if exponent == 1 else self.add(Node("power", (base,), (exponent,)))
        if (value.height_bits() - 1) * abs(exponent) > limits.CONSTANT_BITS:
            raise MalformedError(f"a constant in {self.source!r} has too many digits")
        return self.number(value**exponent)

    def lean(self, op: str, u: int, v: int) -> int:
        """u + v, u - v or u * v without idle zeros and ones. It may widen the domain."""
        neutral = 1 if op == "*" else 0
        left, right = self.numbers.get(u), self.numbers.get(v)
        if right == neutral or (op == "*" and left == 0):
            return u
        if (op != "-" and left == neutral) or (op == "*" and right == 0):
            return v
        return self.apply(op, u, v)

    def beneath(self, roots: Iterable[int]) -> list[int]:
        """The roots and every node that they depend on, operands first."""
        found = set(roots)
        for place in reversed(range(len(self.nodes))):
            if place in found:
                found.update(self.nodes[place].operands)
        return sorted(found)

    def gradients(self, roots: list[int], variables: list[int]) -> list[dict[int, int]]:
        """Each root's partial derivatives, by place in `variables`. Those left out are zero."""
        zero, one = self.number(0), self.number(1)
        found = {variable: {column: one} for column, variable in enumerate(variables)}
        for place in self.beneath(roots):
            gradient, self.source = found.setdefault(place, {}), self.sources[place]
            for which, operand in enumerate(self.nodes[place].operands):
                for column, inner in found[operand].items():
                    term = self.lean("*", self._partial(self.nodes[place], which), inner)
                    gradient[column] = self.lean("+", gradient.get(column, zero), term)
        return [{j: u for j, u in found[root].items() if u != zero} for root in roots]

    def _partial(self, node: Node, which: int) -> int:
        if node.op in ("+", "-"):
            return self.number(-1 if node.op == "-" and which == 1 else 1)
        if node.op == "*":
            return node.operands[1 - which]
        if node.op == "power":
            lowered = self._power(node.operands[0], node.data[0] - 1 if node.data[0] else 0)
            return self.lean("*", self.number(node.data[0]), lowered)
        return self._expand(_DERIVATIVES[node.op], {"u": node.operands[0]})


@dataclass(frozen=True, eq=False)
class Mode:
    """The derivatives of a mode. A parameter counts as a state whose derivative is 0."""

    graph: Graph  # its first nodes are the states, then the disturbances
    rates: list[int]
    disturbances: Box
