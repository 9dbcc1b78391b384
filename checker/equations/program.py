"""Evaluates a part of a graph."""

from collections.abc import Iterable
from typing import Any

from flint import fmpq

from checker.boxes import Interval
from checker.equations.graph import CONSTANT, Graph, Operations, Roots
from checker.equations.ranges import RANGES

Ranges = dict[int, Interval]  # by place in a graph
Points = dict[int, fmpq]  # the same for single values


class Program:
    """The nodes that some roots need, in an order in which they can be evaluated."""

    def __init__(self, graph: Graph, roots: Iterable[int], table: Operations = RANGES):
        """Bounds the constants at once. `table` gives the range of each operation."""
        self._graph, self._table = graph, table
        places = [p for p in graph.beneath(roots) if graph.nodes[p].operation != "variable"]
        constants = [place for place in places if graph.kinds[place] == CONSTANT]
        self.constants: Ranges = self.evaluate(constants, {}, table)
        self.places = [place for place in places if place not in self.constants]

    def ranges(self, variables: Ranges) -> Ranges:
        """An interval for each node, which holds its value wherever the variables are in theirs.

        That follows by induction over the nodes, and so does this: if no ArithmeticError is
        raised, each node is defined there. A variable that is needed and not given is a KeyError.

        "Defined" is as the table has it. With RANGES that is the format's domain. With the table of
        `flow/extension` it is the wider one of the extended equations.
        """
        return self.evaluate(self.places, variables | self.constants, self._table)

    def evaluate(self, places: Roots, values: dict[int, Any], table: Operations) -> dict[int, Any]:
        """Adds these nodes to `values`, and names the expression in an error."""
        for place in places:
            operation, operands, data = self._graph.nodes[place]
            try:
                values[place] = table[operation](*[values[operand] for operand in operands], *data)
            except ArithmeticError as error:
                raise ArithmeticError(f"in {self._graph.texts[place]!r}, {error}") from None
        return values
