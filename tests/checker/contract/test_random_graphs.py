"""The claims about paths, against a second reading of the format on random graphs."""

import math
from collections import Counter
from fractions import Fraction
from random import Random

import pytest

from tests.support.drafts import failed, report, spell
from tests.support.naive_graph import Graph
from tests.support.naive_sets import Sets
from tests.support.random_graphs import random_graph, random_rules

CASES = 40
OFTEN = CASES // 10
A_MOMENT = Fraction(1, 10**12)


def set_a_deadline(random, document, graph):
    """Asks for the very time that the graph takes, or for a moment less."""
    goal = document["problem"]["objective"]
    key = random.choice(["within", "every"] if goal["visit"] else ["within"])
    time = graph.deadlines()[key]
    goal[key] = 1000 if time == math.inf else max(0, time - random.choice([0, 0, A_MOMENT]))


@pytest.mark.parametrize("kind", ["reach", "visit", "stay", "both"])
def test_objective_and_times(kind):
    outcomes = Counter()
    for seed in range(CASES):
        random = Random(f"{kind} {seed}")
        document = random_graph(random, kind)
        graph = Graph(Sets(document))
        set_a_deadline(random, document, graph)
        holds = {"objective": graph.objective(), "timing": graph.timing()}
        found = report(document)
        expected = {claim for claim in holds if not holds[claim]}
        assert {failure.claim for failure in found.failures} == expected, seed
        if not expected:
            assert exact(found.times) == exact(spell(graph.times())), seed
        outcomes.update([*holds.items(), ("verified", not expected)])
    assert len(outcomes) == 6 and min(outcomes.values()) >= OFTEN, outcomes


def exact(times):
    if isinstance(times, dict):
        return {key: exact(value) for key, value in times.items()}
    return Fraction(times)


@pytest.mark.parametrize("delay", [0, 1, 2])
@pytest.mark.parametrize("kind", ["reach", "safety"])
def test_switching(kind, delay):
    outcomes = Counter()
    cases = CASES // 2 if delay else CASES
    for seed in range(cases):
        random = Random(f"{kind} {delay} {seed}")
        document = random_graph(random, kind, delay)
        rules = random_rules(random) if not delay or random.random() < 0.3 else {}
        document["problem"]["switching"] = rules | ({"delay": delay} if delay else {})
        holds = Graph(Sets(document)).switching()
        assert failed(document) - {"objective"} == (set() if holds else {"switching"}), seed
        outcomes[holds] += 1
    assert min(outcomes[True], outcomes[False]) >= OFTEN, outcomes
