"""Against a search that follows every path period by period."""

import random

import numpy as np

from certify.model.switching import Hold, Switching
from certify.proof.parts.graph import Graph
from certify.proof.parts.switching import breaches, delay_is_kept
from tests.support.examples import examples

SIZE = 5


def naive_breaches(switching, edges, entries, patterns):
    """A situation is a node, the mode before it, and the age of each hold's run."""
    pending = [(node, None, (0,) * len(switching.holds)) for node in entries]
    seen, broken = set(pending), set()
    while pending:
        node, last, ages = pending.pop()
        for mode in patterns[node]:
            pairs = list(zip(switching.holds, ages, strict=True))
            is_short = any(mode not in hold.modes and 0 < age < hold.periods for hold, age in pairs)
            if is_short or (last, mode) in switching.forbid:
                broken.add(node)
            last = mode
            ages = tuple(min(age + 1, h.periods) * (mode in h.modes) for h, age in pairs)
        fresh = {(target, last, ages) for source, target in edges if source == node} - seen
        seen |= fresh
        pending += fresh
    return broken


def test_just_the_nodes_in_which_some_path_breaks_a_rule_are_found():
    chance, verdicts = random.Random(0), set()
    for _ in range(examples(300)):
        holds = [
            Hold(tuple(chance.sample("abc", chance.randint(1, 2))), chance.randint(1, 5))
            for _ in range(chance.randint(0, 2))
        ]
        forbid = [tuple(chance.choices("abc", k=2)) for _ in range(chance.randint(0, 1))]
        switching = Switching(tuple(holds), tuple(forbid))
        patterns = [tuple(chance.choices("aabc", k=chance.randint(0, 4))) for _ in range(SIZE)]
        pairs = [chance.choices(range(SIZE), k=2) for _ in range(7)]
        edges = [pair for pair in pairs if patterns[pair[0]]]  # nothing follows a stop
        graph = Graph(SIZE, *np.array(edges, np.int64).reshape(-1, 2).T)
        entries = graph.mask(np.array([0, chance.randrange(SIZE)]))
        graph = graph.among(graph.reached_from(entries))
        found = breaches(switching, graph, entries, patterns, np.arange(SIZE))
        expected = naive_breaches(switching, edges, np.flatnonzero(entries), patterns)
        assert set(np.flatnonzero(found)) == expected
        verdicts.add(bool(expected))
    assert verdicts == {False, True}


def test_a_delay_needs_the_same_opening_of_its_whole_length():
    assert delay_is_kept(2, [tuple("aba"), tuple("ab")])
    assert delay_is_kept(2, [])
    assert not delay_is_kept(2, [tuple("ab"), tuple("aa")])
    assert not delay_is_kept(2, [tuple("a")])
