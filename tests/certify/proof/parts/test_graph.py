"""Against networkx."""

import networkx as nx
import numpy as np
import pytest

from certify.proof.parts.graph import Graph

SIZE = 12


def both(edges):
    naive = nx.DiGraph(edges.tolist())
    naive.add_nodes_from(range(SIZE))
    return Graph(SIZE, *edges.T), naive


def members(mask):
    return set(np.flatnonzero(mask).tolist())


@pytest.mark.parametrize("seed", range(20))
def test_what_is_reached_and_what_is_on_a_cycle(seed):
    chance = np.random.default_rng(seed)
    (graph, naive), some = both(chance.integers(SIZE, size=(seed, 2))), chance.random(SIZE) < 0.3
    after = members(some).union(*(nx.descendants(naive, node) for node in members(some)))
    assert members(graph.reached_from(some)) == after
    assert members(graph.before(some)) == {a for a, b in naive.edges if some[b]}
    assert members(graph.on_cycle) == set().union(*nx.simple_cycles(naive))
    rest = naive.subgraph(members(~some))
    assert members(graph.among(~some).on_cycle) == set().union(*nx.simple_cycles(rest))


@pytest.mark.parametrize("seed", range(10))
def test_the_longest_paths_even_where_an_edge_is_listed_twice(seed):
    chance = np.random.default_rng(seed)
    ranks = np.sort(chance.integers(SIZE, size=(4 * seed, 2)), axis=1)
    graph, naive = both(chance.permutation(SIZE)[ranks[ranks[:, 0] < ranks[:, 1]]].repeat(2, 0))
    periods = chance.integers(5, size=SIZE)

    def ahead(node):
        return max((periods[other] + ahead(other) for other in naive[node]), default=0)

    longest = graph.longest(periods)
    assert longest.tolist() == [periods[node] + ahead(node) for node in range(SIZE)]
    assert graph.most_ahead(longest).tolist() == [ahead(node) for node in range(SIZE)]


@pytest.mark.parametrize("edges", [[[3, 3]], [[0, 1], [1, 2], [2, 1], [2, 5]]])
def test_a_cycle_has_no_longest_path(edges):
    with pytest.raises(ValueError, match="cycle"):
        both(np.array(edges))[0].longest(np.zeros(SIZE, np.int64))
