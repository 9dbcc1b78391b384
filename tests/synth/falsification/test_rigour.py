"""A validated flow confirms what is true of a run, and nothing else."""

from dataclasses import replace
from fractions import Fraction

import pytest

from synth.falsification.breaches import Breach, Fact
from synth.falsification.conditions import Conditions, Loop
from synth.falsification.rigour import is_proved
from synth.falsification.trace import follow, unproved_controller
from synth.rules.source import open_rules
from tests.support.laws import THRESHOLD, heater

ZERO = Fraction(0)


def run_from(start, periods=8):
    """From 0.2 it is at 0.276, 0.345, 0.407, 0.464, 0.515 and 0.466. The band begins at 0.38."""
    problem = heater()
    controller = unproved_controller(problem, open_rules("\n".join(THRESHOLD).encode(), problem))
    return follow(
        controller,
        Conditions(periods, (Fraction(start),), {}, {"d": [(ZERO, ZERO)]}, {}, samples=1),
    )


def claim(*facts, **more):
    return Breach("safe", 0, "", tuple(Fact("band", *fact) for fact in facts), **more)


@pytest.mark.parametrize(
    ("is_inside", "begin", "end", "is_true"),
    [(True, 3, 3, True), (True, 2, 2, False), (False, 0, "2.5", True), (False, 0, "2.6", False)],
)
def test_only_true_facts_are_proved(is_inside, begin, end, is_true):
    assert is_proved(run_from("0.2"), claim((is_inside, Fraction(begin), Fraction(end)))) == is_true


def test_a_decision_that_the_exact_run_does_not_take_is_not_proved():
    run = run_from("0.2")
    assert is_proved(run, claim(periods=6))
    assert not is_proved(replace(run, decisions=run.decisions[:1] * 8), claim(periods=6))


def test_a_start_outside_the_start_zone_is_not_proved():
    assert not is_proved(run_from("0.19"), claim(periods=2))


def test_a_lap_is_proved_only_once_the_run_does_repeat():
    run = run_from("0.2", periods=200)
    assert is_proved(run, claim(lap=Loop(196, 198)))
    assert not is_proved(run, claim(lap=Loop(0, 2)))
    assert not is_proved(run, claim(lap=Loop(196, 199)))
