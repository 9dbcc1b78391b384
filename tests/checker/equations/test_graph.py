"""A graph keeps its meaning, whatever it is asked to add."""

import pytest
from flint import fmpq

from checker.equations.graph import CONSTANT, MOVING, Graph, Node


@pytest.mark.parametrize(
    "node",
    [Node("sin", (7,)), Node("number", (), (1, 0)), Node("variable")],
    ids=["no-such-operand", "no-such-number", "no-kind"],
)
def test_a_node_that_is_refused_leaves_no_trace(node):
    graph = Graph()
    x = graph.variable()
    for _ in range(2):  # the second time it must not be taken for the node that came after it
        with pytest.raises((LookupError, ZeroDivisionError)):
            graph.add(node)
        two = graph.number(fmpq(2))
    assert (x, two) == (0, 1)
    assert (graph.kinds, graph.numbers, len(graph.texts)) == ([MOVING, CONSTANT], {two: 2}, 2)
