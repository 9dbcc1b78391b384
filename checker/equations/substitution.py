"""Builds the graph of written expressions, with each name replaced by what it stands for."""

from graphlib import TopologicalSorter
from typing import NamedTuple

from checker.boxes import Names
from checker.equations.graph import CONSTANT, Graph, Node, Roots
from checker.equations.syntax import SIGN, exact, fold, names
from checker.require import require
from checker.steering import sizes

_NO_VALUE = (
    "there is no value for {!r} in {!r}. A mode must give each input that it uses; an output may "
    "use only states and constants, and the range of an angle only constants"
)
Bindings = dict[str, str]  # the expression for each name


class _Written(NamedTuple):
    """A sub-expression: its node, and a number that it shares only with equal parse trees.

    Equal nodes say less, since constants are folded: 2*x and (1 + 1)*x have one node. At 0 their
    signs may differ all the same, so a sign's node also holds the number of its operand's tree.
    """

    place: int
    tree: int


def ordered(bindings: Bindings) -> Names:
    """The names, each after those that its expression mentions. A cycle is a ValueError."""
    sorter = TopologicalSorter({name: names(text) for name, text in bindings.items()})
    return [name for name in sorter.static_order() if name in bindings]


def substitute(
    graph: Graph, texts: Names, kinds: dict[str, int], bindings: Bindings, version: int
) -> Roots:
    """Adds expressions of a format to an empty graph, and returns their places.

    `kinds` names the variables, which get the first places.
    Only the bindings that the expressions use are added, each once.
    """
    trees: dict[object, int] = {}

    def tree(*parts: object) -> int:
        """The number of the parse tree with this root and these subtrees."""
        return trees.setdefault(parts, len(trees))

    def atom(token: str) -> _Written:
        """A name, or a literal. Two spellings of one number count as different trees."""
        if token.isidentifier():
            require(token in scope, _NO_VALUE, token, graph.text)
            return scope[token]
        return _Written(graph.number(exact(token)), tree(token))

    def apply(operation: str, *operands: _Written) -> _Written:
        """An operation on sub-expressions."""
        places = tuple(operand.place for operand in operands)
        own_tree = tree(operation, *(operand.tree for operand in operands))
        if operation == SIGN:
            return _Written(graph.add(Node(SIGN, places, (own_tree,))), own_tree)
        return _Written(_operation(graph, operation, places, version), own_tree)

    def expression(text: str) -> _Written:
        """A whole expression, all of whose names are in scope by now."""
        graph.text = text
        return fold(text, atom, apply)

    scope = {name: _Written(graph.variable(kind), tree(name)) for name, kind in kinds.items()}
    order = ordered(bindings)
    used = {name for text in texts for name in names(text)}
    for name in reversed(order):
        if name in used:
            used.update(names(bindings[name]))
    for name in order:
        if name in used:
            scope[name] = expression(bindings[name])
    return [expression(text).place for text in texts]


def _operation(graph: Graph, operation: str, places: tuple[int, ...], version: int) -> int:
    """The place of a written operation other than a sign."""
    if operation == "^":
        sizes.of_exponent(graph.numbers.get(places[1]), graph.text)
        is_real = graph.kinds[places[1]] == CONSTANT and not graph.is_integer(places[1])
        if is_real and version > 1:
            return graph.add(Node("^", places))  # unlike exp(v*log(u)), it may be defined at 0
    return graph.apply(operation, *places)
