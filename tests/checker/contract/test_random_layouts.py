"""The claims about sets, against a second reading of the format on random boxes."""

from collections import Counter
from fractions import Fraction
from random import Random

import pytest

from tests.support.drafts import spell
from tests.support.judging import judge
from tests.support.naive_graph import Graph
from tests.support.naive_sets import Sets
from tests.support.random_layouts import Layout

CASES = 30
FEATURES = ["", "angle", "blind", "frame", "output"]
FEATURES += ["angle blind", "angle frame", "blind frame", "frame output"]


@pytest.mark.parametrize("features", FEATURES)
def test_the_checker_agrees_with_a_second_reading(features):
    outcomes = Counter()
    for seed in range(CASES):
        random = Random(f"{features} {seed}")
        layout = Layout(random, set(features.split()))
        sets = Sets(layout.document, layout.outputs)
        expected = sets.claims() | {"objective": Graph(sets).objective()}
        unit = random.choice([1, Fraction(1, 3), Fraction(1, 10)])
        found = judge(spell(layout.document, unit))
        assert found.verdict != "MALFORMED", (seed, found.failures)
        for claim, holds in expected.items():
            failures = [failure for failure in found.failures if failure.claim == claim]
            assert holds == (not failures), (seed, claim, failures)
            outcomes[claim, holds] += 1
    for claim in expected:
        assert min(outcomes[claim, True], outcomes[claim, False]) >= CASES // 10, outcomes
