import itertools
import random
from fractions import Fraction

import pytest

from certify.sets.boxes import holds
from synth.rules.model import Rule, Rules, RuleStage
from synth.rules.precedence import without_shadows
from tests.support.problems import box

HALVES = [Fraction(number, 2) for number in range(9)]


def random_rules(chance):
    """Boxes overlap, touch and are flat. A list may name a stage twice."""

    def boxes(count):
        return [
            tuple(tuple(sorted(chance.choices(range(5), k=2))) for _ in "xy") for _ in range(count)
        ]

    lists = [tuple(chance.choices("pqr", k=chance.randint(2, 4))) for _ in range(2)]
    stages = []
    for name in "pqr":
        own = enumerate(boxes(chance.choice([0, 4, 10])))
        rules = tuple(Rule(each, ("m",), chance.choice(lists), str(n)) for n, each in own)
        stages.append(RuleStage(name, tuple(boxes(3)), rules))
    return Rules(tuple(stages), initial=chance.choice([None, *lists]))


def decision(rules, names, point):
    stages = {stage.name: stage for stage in rules.stages}
    for stage in map(stages.get, names):
        if any(holds(each, point) for each in stage.region):
            taken = [(r.place, r.next) for r in stage.rules if holds(r.box, point)]
            return stage.name, bool(stage.rules), taken[:1]
    return None


@pytest.mark.parametrize("seed", range(15))
def test_each_reading_selects_what_it_did_even_on_a_face(seed):
    rules = random_rules(random.Random(seed))
    pruned = without_shadows(rules)
    lists = {rules.initial or "pqr", *(r.next for stage in rules.stages for r in stage.rules)}
    assert all(stage.region for stage in pruned.stages)
    for names, x, y in itertools.product(lists, HALVES, HALVES):
        point = (x, x), (y, y)
        assert decision(pruned, names, point) == decision(rules, names, point)


def test_what_an_earlier_rule_or_stage_always_takes_is_gone():
    rules = tuple(Rule(box(0, end), ("m",), ("p", "q"), "") for end in (2, 1, 5))
    stages = RuleStage("p", (box(0, 3),)), RuleStage("q", (box(0, 5),), rules)
    _, pruned = without_shadows(Rules(stages)).stages
    assert pruned.region == (box(3, 5),)
    assert [rule.box for rule in pruned.rules] == [box(0, 2), box(2, 5)]
