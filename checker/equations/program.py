"""Evaluates a part of a graph over intervals."""

from collections.abc import Iterable

from checker.boxes import Interval
from checker.equations.graph import CONSTANT, Graph, Operations
from checker.equations.ranges import RANGES, shortened

Ranges = dict[int, Interval]  # by place in a graph


class Program:
    """The nodes that some roots need, in an order in which they can be evaluated."""

    def __init__(self, graph: Graph, roots: Iterable[int], table: Operations = RANGES):
        """Bounds the constants at once. `table` gives the range of each operation."""
        self.graph = graph
        self._table = table
        places = [p for p in graph.beneath(roots) if graph.nodes[p].operation != "variable"]
        self.constants = self._evaluate([p for p in places if graph.kinds[p] == CONSTANT], {})
        self.places = [p for p in places if graph.kinds[p] != CONSTANT]

    def ranges(self, variables: Ranges) -> Ranges:
        """An interval for each node, which holds its value wherever the variables are in theirs.

        That follows by induction over the nodes, and so does this: if no ArithmeticError is
        raised, each node is defined there. A variable that is needed and not given is a KeyError.
        """
        return self._evaluate(self.places, variables | self.constants)

    def _evaluate(self, places: list[int], values: Ranges) -> Ranges:
        """Adds the ranges of these nodes to `values`, and names the expression in an error."""
        for place in places:
            operation, operands, data = self.graph.nodes[place]
            arguments = [values[operand] for operand in operands]
            try:
                values[place] = shortened(self._table[operation](*arguments, *data))
            except ArithmeticError as error:
                raise ArithmeticError(f"in {self.graph.texts[place]!r}, {error}") from None
        return values
