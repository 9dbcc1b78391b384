"""What is advised where neither a proof nor a failing run is found."""

import pytest

from synth.falsification import verdict
from synth.rules.findings import Doubt, NotProvedError
from tests.support.written_laws import law, plane


def advice(when, lowest):
    problem = plane(zones={"A": [[-1, 1], [-1, 1]], "S": [[lowest, 5], [-5, 5]]})
    rules = law((when, "b"), (None, "a"), problem=problem)
    failure = NotProvedError([Doubt("the proof", "it was lost")])
    return " ".join(verdict._how_to_allow_more(problem, rules, failure))


@pytest.mark.parametrize(
    ("lowest", "words"), [(-5, "Boxes that lean cost margin"), (-1, "The start touches a face")]
)
def test_the_limits_of_a_frame_are_told_only_if_there_is_one(lowest, words):
    assert words in advice("x + v > 0", lowest)
    assert "lean" not in advice("v > 0", lowest)
