"""A run that rests on the threshold of a strict condition comes last, and is named as such."""

import pytest

import synth
from certify import build_problem
from tests.support.written_laws import law_text

CART = {
    "states": ["x"],
    "period": 0.1,
    "dynamics": {"x": "u"},
    "modes": {"back": {"u": -1}, "on": {"u": 1}},
    "objective": {"start": "A", "reach": "G", "safe": "S"},
}


def failure(start, rules):
    problem = build_problem(CART | {"zones": {"A": start, "G": [0.8, 1.2], "S": [-0.05, 2]}})
    with pytest.raises(synth.NotProvedError) as caught:
        synth.certify(problem, rules.encode(), jobs=1)
    return caught.value


@pytest.mark.parametrize(
    ("rules", "is_tied"),
    [
        (law_text(("x < 0", "back"), (None, "on")), True),
        ("x,pattern\n<0,back\nany,on", True),
        (law_text(("x <= 0", "back"), (None, "on")), False),
    ],
)
def test_a_run_that_needs_the_threshold_says_so(rules, is_tied):
    assert ("at t = 0 the reading is on the threshold" in str(failure([0, 0.2], rules))) == is_tied


def test_a_run_that_the_law_makes_as_it_is_written_is_preferred():
    error = failure([-0.03, 0], law_text(("x < 0", "back"), (None, "on")))
    assert error.counterexample.run.states[0, 0] < 0
    assert "threshold" not in str(error)
