"""Expressions as one graph, in which equal sub-expressions are one node, and their derivatives."""

import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from flint import fmpq

from checker.geometry import Box
from checker.limits import ALL_BITS, CONSTANT_BITS, DERIVATIVES, POWER
from checker.syntax import ARITY, parse, require

# An operation; its operands, which are earlier places in the graph; and its integer data.
Node = tuple[str, tuple[int, ...], tuple[int, ...]]
CONSTANT, DISTURBED, MOVING = range(3)  # what a node depends on: nothing, disturbances, the state
Operations = dict[str, Callable[..., Any]]
ARITHMETIC: Operations = {"+": operator.add, "-": operator.sub, "*": operator.mul}
_RATIONAL: Operations = {**ARITHMETIC, "abs": abs, "max": max}
# Operations that are written with others. Each keeps its domain: a real power needs log(u).
_IDENTITIES = {"(+)": "u", "(-)": "0 - u", "/": "u * v^-1", "^": "exp(v * log(u))"}
_IDENTITIES |= {"min": "-max(-u, -v)", "acos": "pi/2 - asin(u)"}
_IDENTITIES |= {"sinh": "(exp(u) - exp(-u))/2", "cosh": "1 + 2*sinh(u/2)^2"}
_RULES = {"exp": "exp(u)", "log": "1/u", "sqrt": "0.5/sqrt(u)"}
_RULES |= {"sin": "cos(u)", "cos": "-sin(u)", "tan": "1 + tan(u)^2"}
_RULES |= {"asin": "1/sqrt(1 - u^2)", "atan": "1/(1 + u^2)", "tanh": "1 - tanh(u)^2"}


class Graph:
    def __init__(self, bits: int) -> None:
        self.bits = bits  # of the constants so far, those of earlier modes included
        self.nodes: list[Node] = []
        self.places: dict[Node, int] = {}
        self.numbers: dict[int, fmpq] = {}
        self.kinds: list[int] = []
        self.sources, self.source = list[str](), ""  # the text behind each node, and the next one

    def add(self, node: Node, kind: int = CONSTANT) -> int:
        if node not in self.places:
            self.places[node] = len(self.nodes)
            self.nodes.append(node)
            self.kinds.append(max([kind, *(self.kinds[u] for u in node[1])]))
            self.sources.append(self.source)
        return self.places[node]

    def leaf(self, op: str) -> int:
        return self.add((op, (), (len(self.nodes),)), DISTURBED if op == "disturbance" else MOVING)

    def number(self, value: fmpq | int) -> int:
        value = fmpq(value)
        self.bits += value.height_bits()
        fits = value.height_bits() <= CONSTANT_BITS and self.bits <= ALL_BITS
        require(fits, "the constants are too long in {!r}", self.source)
        self.numbers[place := self.add(("number", (), (int(value.p), int(value.q))))] = value
        return place

    def expand(self, text: str, scope: dict[str, int], written: bool = False) -> int:
        stack, self.source = list[int](), text if written else self.source
        for token in parse(text):
            if isinstance(token, str) and token in ARITY:
                first = len(stack) - ARITY[token]
                stack[first:] = [self.apply(token, *stack[first:])]
            else:
                stack.append(scope[token] if isinstance(token, str) else self.number(token))
        return stack[0]

    def apply(self, op: str, *operands: int) -> int:
        """Rational constants are folded. Nothing is dropped: 0*log(x) still needs x > 0."""
        values = [self.numbers[u] for u in operands if u in self.numbers]
        if op in _RATIONAL and len(values) == len(operands):
            return self.number(_RATIONAL[op](*values))
        if op == "^" and operands[1] in self.numbers and values[-1].q == 1:
            require(abs(values[-1]) <= POWER, "an exponent is too large in {!r}", self.source)
            return self._power(operands[0], int(values[-1].p))
        if op == "*" and operands[0] == operands[1]:
            return self._power(operands[0], 2)
        if op in _IDENTITIES:
            return self.expand(_IDENTITIES[op], dict(zip("uv", operands, strict=False)))
        return self.add((op, operands, ()))

    def _power(self, base: int, exponent: int) -> int:
        value = self.numbers.get(base)
        if value is None or (value == 0 and exponent < 0):
            return base if exponent == 1 else self.add(("power", (base,), (exponent,)))
        bits = (value.height_bits() - 1) * abs(exponent)
        require(bits <= CONSTANT_BITS, "a power is too long in {!r}", self.source)
        return self.number(value**exponent)

    def lean(self, op: str, u: int, v: int) -> int:
        """u + v, u - v or u * v without idle zeros and ones. It may widen the domain."""
        left, right, neutral = self.numbers.get(u), self.numbers.get(v), 1 if op == "*" else 0
        if right == neutral or (op == "*" and left == 0):
            return u
        if (op != "-" and left == neutral) or (op == "*" and right == 0):
            return v
        return self.apply(op, u, v)

    def beneath(self, roots: list[int]) -> list[int]:
        """The roots and every node that they depend on, operands first."""
        found = set(roots)
        for place in reversed(range(len(self.nodes))):
            found.update(self.nodes[place][1] if place in found else ())
        return sorted(found)

    def jacobian(self, roots: list[int], variables: list[int]) -> list[tuple[int, int, int]]:
        """(i, j, the node of ∂roots[i]/∂variables[j]) by the chain rule. The others are zero."""
        found = {u: {j: self.number(1)} for j, u in enumerate(variables)}
        zero, work = self.number(0), 0
        for place in self.beneath(roots):
            gradient, self.source = found.setdefault(place, {}), self.sources[place]
            for which, operand in enumerate(self.nodes[place][1]):
                for j, inner in found[operand].items():
                    term = self.lean("*", self._partial(which, *self.nodes[place]), inner)
                    gradient[j] = self.lean("+", gradient.get(j, zero), term)
            if (work := work + len(gradient)) > DERIVATIVES:  # no shorter step would help
                raise MemoryError("the equations are too large to differentiate")
        return [(i, j, u) for i, r in enumerate(roots) for j, u in found[r].items() if u != zero]

    def _partial(self, which: int, op: str, operands: tuple[int, ...], k: tuple[int, ...]) -> int:
        if op in ("+", "-"):
            return self.number(-1 if op == "-" and which == 1 else 1)
        if op == "*":
            return operands[1 - which]
        if op == "power":
            return self.lean("*", self.number(k[0]), self._power(operands[0], (k[0] or 1) - 1))
        return self.expand(_RULES[op], {"u": operands[0]})


@dataclass(frozen=True, eq=False)
class Mode:
    graph: Graph  # its first nodes are the states, the parameters and the disturbances
    rates: list[int]  # the derivatives of the states, and 0 for each parameter
    disturbances: Box
