"""Partial derivatives, as further nodes of a graph."""

from checker.boxes import ONE, ZERO
from checker.equations.graph import Graph, Roots
from checker.equations.syntax import SIGN
from checker.steering import sizes

# The derivatives of w = operation(u, v) by u; and by v. Where w is not Lipschitz, the formula
# divides by zero, so that it has no range. At a kink, sign(0) takes every slope between the two.
_RULES = {
    "+": "1; 1",
    "-": "1; -1",
    "*": "v; u",
    "^": "v*w/u",  # the exponent of this node is a constant
    "exp": "w",
    "log": "1/u",
    "sqrt": "0.5/w",
    "sin": "cos(u)",
    "cos": "-sin(u)",
    "asin": "1/sqrt(1 - u^2)",
    "atan": "1/(1 + u^2)",
    "tanh": "1 - w^2",
    "abs": "sign(u)",
    "max": "(1 + sign(u - v))/2; (1 - sign(u - v))/2",
    SIGN: "0/u",
}

Entry = tuple[int, int, int]  # of a sparse matrix: the row, the column and the place of a node


def jacobian(graph: Graph, roots: Roots, variables: Roots) -> list[Entry]:
    """The entries ∂roots[row]/∂variables[column], by the chain rule. Those left out are zero.

    An entry is right wherever every node of the graph is defined, those added here too. Evaluate
    them all: a product with 0 is dropped, so an entry alone may omit the node that fails.
    """
    gradients = {place: {column: graph.number(ONE)} for column, place in enumerate(variables)}
    zero = graph.number(ZERO)
    total = sizes.Derivatives()
    for place in graph.beneath(roots):
        graph.text = graph.texts[place]
        gradient = gradients.setdefault(place, {})
        for which, operand in enumerate(graph.nodes[place].operands):
            if gradients[operand]:
                outer = _partial(graph, place, which)
                for column, inner in gradients[operand].items():
                    term = _product(graph, outer, inner)
                    gradient[column] = _sum(graph, gradient.get(column, zero), term)
        total.add(len(gradient))
    return [
        (row, column, entry)
        for row, root in enumerate(roots)
        for column, entry in gradients[root].items()
        if entry != zero
    ]


def _partial(graph: Graph, place: int, which: int) -> int:
    """The derivative of a node by its first or its second operand."""
    operation, operands, data = graph.nodes[place]
    if operation == "power":  # u^0 is 1, even at 0
        rule = f"{data[0]} * u^{data[0] - 1}" if data[0] else "0"
    else:
        rule = _RULES[operation].split(";")[which]
    return graph.formula(rule, operands, w=place)


def _product(graph: Graph, first: int, second: int) -> int:
    """A product, simplified if a factor is 0 or 1."""
    if graph.numbers.get(first) == 0 or graph.numbers.get(second) == 1:
        return first
    if graph.numbers.get(second) == 0 or graph.numbers.get(first) == 1:
        return second
    return graph.apply("*", first, second)


def _sum(graph: Graph, first: int, second: int) -> int:
    """A sum, simplified if it begins with 0."""
    return second if graph.numbers.get(first) == 0 else graph.apply("+", first, second)
