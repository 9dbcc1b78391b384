"""Expressions as a graph, in which equal sub-expressions are one node.

A node is known by its *place*, its index in `Graph.nodes`. Operands have earlier places.
"""

import operator
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from flint import fmpq

from checker.equations.syntax import SIGN, exact, fold
from checker.steering import sizes

Roots = list[int]  # some places
Places = dict[int, int]  # for nodes of one graph, their counterparts in another
Operations = dict[str, Callable[..., Any]]
ARITHMETIC: Operations = {"+": operator.add, "-": operator.sub, "*": operator.mul}
_RATIONAL: Operations = ARITHMETIC | {"(-)": operator.neg, "abs": abs, "max": max}
_PARTIAL = ("power", "^", "log", "sqrt", "asin")

# The kinds of node. A constant depends on nothing, and a moving node on a state or a parameter.
# An uncertain one reads neither, but has a disturbance or a sign, since sign(0) has no one value.
CONSTANT, UNCERTAIN, MOVING = range(3)

# Operations that are written with others. Both sides have the same domain and the same value.
_IDENTITIES = {
    "(+)": "u",
    "(-)": "-1 * u",
    "/": "u * v^-1",
    "^": "exp(v * log(u))",
    "min": "-max(-u, -v)",
    "tan": "sin(u)/cos(u)",
    "acos": "pi/2 - asin(u)",
    "sinh": "(exp(u) - exp(-u))/2",
    "cosh": "(exp(u) + exp(-u))/2",
}


class Node(NamedTuple):
    """An operation on earlier nodes.

    `data` is a number's numerator and denominator, the exponent of an integer "power", a
    variable's index and kind, or what tells apart two signs of equal operands.
    """

    operation: str
    operands: tuple[int, ...] = ()
    data: tuple[Any, ...] = ()


class Graph:
    """Nodes are only ever added, so a place keeps its meaning."""

    def __init__(self) -> None:
        """An empty graph."""
        self.size = sizes.GraphSize()  # steering's count, which only serves its limits
        self.nodes: list[Node] = []
        self.numbers: dict[int, fmpq] = {}  # the value of each rational constant
        self.kinds: list[int] = []  # of each node
        self.texts: list[str] = []  # for messages: the expression that each node came from
        self.text = ""  # the same, for the nodes that are added next
        self._places: dict[Node, int] = {}

    def add(self, node: Node) -> int:
        """The place of a node, which is added if it is new."""
        if node not in self._places:
            place = len(self.nodes)
            operation, operands, data = node
            least = UNCERTAIN if operation == SIGN else CONSTANT
            own = data[1] if operation == "variable" else least
            if operation == "number":
                self.numbers[place] = fmpq(*data)
            self.kinds.append(max([own, *(self.kinds[operand] for operand in operands)]))
            self.nodes.append(node)
            self._places[node] = place  # last, so that a node which is refused leaves no trace
            self.texts.append(self.text)
        return self._places[node]

    def variable(self, kind: int = MOVING) -> int:
        """The place of a new variable."""
        return self.add(Node("variable", (), (len(self.nodes), kind)))

    def number(self, value: fmpq) -> int:
        """The place of a rational constant."""
        self.size.add_constant(value, self.text)
        return self.add(Node("number", data=(int(value.p), int(value.q))))

    def apply(self, operation: str, *operands: int) -> int:
        """The place of an operation of the language, with its value and its domain.

        Rational constants are folded. Nothing else is dropped, so 0*log(x) still needs x > 0.
        """
        values = list(map(self.numbers.get, operands))
        if operation in _RATIONAL and None not in values:
            return self.number(_RATIONAL[operation](*values))
        if operation == "^" and self.is_integer(operands[1]):
            return self.power(operands[0], int(self.numbers[operands[1]]))
        if operation == "*" and operands[0] == operands[1]:
            return self.power(operands[0], 2)  # whose range is not negative
        if operation in _IDENTITIES:
            return self.formula(_IDENTITIES[operation], operands)
        return self.add(Node(operation, operands))

    def formula(self, text: str, operands: Iterable[int], **more: int) -> int:
        """The place of an expression in the operands u and v, and in `more` named nodes."""
        scope = dict(zip("uv", operands, strict=False)) | more
        return fold(text, lambda t: scope[t] if t in scope else self.number(exact(t)), self.apply)

    def power(self, base: int, exponent: int) -> int:
        """The place of an integer power. A division by zero stays a node, which has no range."""
        value = self.numbers.get(base)
        if exponent == 1:
            return base
        if value is None or (value == 0 and exponent < 0):
            return self.add(Node("power", (base,), (exponent,)))
        sizes.of_power(value, exponent, self.text)
        return self.number(value**exponent)

    def copy_node(self, source: "Graph", place: int, copies: Places) -> int:
        """Adds a node of another graph, given the places here that stand for its operands."""
        operation, operands, data = source.nodes[place]
        self.text = source.texts[place]
        return self.add(Node(operation, tuple(copies[operand] for operand in operands), data))

    def is_integer(self, place: int) -> bool:
        """Whether rational arithmetic has shown a node to be a constant integer."""
        return place in self.numbers and self.numbers[place].q == 1

    def is_linear(self, place: int) -> bool:
        """Whether a node is a variable, a sum, a difference or a constant multiple."""
        operation, operands, _ = self.nodes[place]
        if operation == "*":
            return CONSTANT in [self.kinds[operand] for operand in operands]
        return operation in ("variable", "+", "-")

    def partial(self) -> Roots:
        """The nodes whose operation may be undefined somewhere."""
        return [place for place, node in enumerate(self.nodes) if node.operation in _PARTIAL]

    def beneath(self, roots: Iterable[int]) -> Roots:
        """The roots and every node that they depend on, operands first."""
        found = set()
        pending = list(roots)
        while pending:
            place = pending.pop()
            if place not in found:
                found.add(place)
                pending += self.nodes[place].operands
        return sorted(found)
