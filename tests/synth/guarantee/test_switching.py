import itertools
import random
from fractions import Fraction

import networkx as nx
import pytest

from synth.guarantee.consequences import consequences
from tests.support.parted import certificate_of, parted


def linked(patterns, following, stops=False, **problem):
    """Part k leads to the parts from `following[k][0]` to `[1]`. One more is the final stage."""
    parts = [
        ([(k, k)], *rest)
        for k, rest in enumerate(zip(patterns, ([s] for s in following), strict=True))
    ]
    final = [[(len(parts), len(parts))]] if stops else ()
    return consequences(certificate_of(parted(parts, [(0, 0)], final, **problem)), None)


def test_a_run_goes_on_across_the_joins_of_patterns():
    found = linked(["aaab", "b", "bbaa", "c"], [(1, 1), (1, 2), (0, 0), (3, 3)])
    assert found.shortest_runs == {"a": 3, "b": 4}  # the first run of `a` is the short one
    assert (found.peak_rate, found.sustained_rate) == (Fraction(1, 3), Fraction(2, 9))


def test_a_run_that_a_stop_ends_does_not_count():
    found = linked(["aa", "bbbc"], [(1, 1), (2, 2)], stops=True)
    assert found.shortest_runs == {"a": 2, "b": 3, "c": None}
    assert (found.sustained_rate, found.most_changes) == (None, 2)


def test_a_hold_of_several_modes_is_one_run():
    holds = {"hold": [{"modes": ["a", "b"], "periods": "2"}]}
    found = linked(["ab", "ac"], [(1, 1), (0, 0)], switching=holds)
    assert list(found.shortest_holds.values()) == [3]


def changes(modes):
    return sum(one != other for one, other in itertools.pairwise(modes))


def shortest_by_search(graph, patterns):
    """Tries each way to be at a node with a run in progress."""
    shortest, seen, pending = {}, set(), [(0, None, 0)]
    while pending:
        node, current, age = pending.pop()
        for mode in patterns[node]:
            if current and mode != current:
                shortest[current] = min(age, shortest.get(current, age))
            current, age = mode, min(99, age + 1) if mode == current else 1
        fresh = {(after, current, age) for after in graph[node]} - seen
        seen |= fresh
        pending += fresh
    return shortest


@pytest.mark.parametrize("seed", range(60))
def test_random_graphs_agree_with_brute_force(seed):
    chance = random.Random(seed)
    count = chance.randint(1, 9)
    patterns = [
        "".join(chance.choice("aabc") * chance.randint(1, 4) for _ in range(chance.randint(1, 3)))
        for _ in range(count)
    ]
    following = [
        (low := chance.randrange(count), min(count, low + chance.randint(0, 3))) for _ in patterns
    ]
    found = linked(patterns, following, stops=True)
    graph = nx.DiGraph((k, n) for k, (a, b) in enumerate(following) for n in range(a, b + 1))
    graph = graph.subgraph({0, *nx.descendants(graph, 0)})
    loops = ["".join(patterns[node] for node in cycle) for cycle in nx.simple_cycles(graph)]
    assert found.sustained_rate == max(Fraction(changes(s + s[0]), len(s)) for s in loops)
    ended = {mode: periods for mode, periods in found.shortest_runs.items() if periods}
    assert ended == shortest_by_search(graph, [*patterns, ""])
