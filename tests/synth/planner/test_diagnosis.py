"""Each problem has one known obstacle, and a known amount by which that must give way."""

import pytest

from certify import build_problem, deadline
from synth.planner.diagnosis import diagnose
from tests.support.games import few_levels
from tests.support.synthesis import session_for

HOLD = {
    "states": ["x"],
    "period": 0.1,
    "dynamics": {"x": "u"},
    "inputs": {"u": [-1, 1]},
    "zones": {"A": [[-0.1, 0.1]], "S": [[-1, 1]]},
    "objective": {"start": "A", "visit": "S", "safe": "S"},
}


def diagnosed(maximal=False, **changes):
    with few_levels(2):
        return diagnose(session_for(build_problem(HOLD | changes)), maximal)


def about(word, changes):
    return [change for change in changes if word in change]


@pytest.mark.parametrize("table", ["parameters", "disturbances"])
@pytest.mark.parametrize(
    ("size", "words"), [(1.6, "half the range of q, [-0.8, 0.8]"), (3, "a quarter of the range")]
)
def test_a_push_that_outweighs_the_input_is_named_and_a_harmless_one_is_not(table, size, words):
    ranges = {"q": [-size, size], "r": [-0.01, 0.01]}
    diagnosis = diagnosed(dynamics={"x": "u + q + r"}, **{table: ranges})
    assert about(f"with {words}", diagnosis.helps) == about(" of q", diagnosis.helps) != []
    assert "with r fixed at 0" in diagnosis.does_not_help
    assert not about("period", diagnosis.helps) and not diagnosis.wins_as_it_is


def test_a_sensor_error_is_named():
    # Two readings of one state differ by up to 2 e each way, and must both be within 1 - e of 0.
    helps = diagnosed(sensor_error={"x": 0.5}).helps
    assert about("sensor", helps) == ["with half the sensor error of x, 0.25"]


def test_a_period_is_named():
    # From 0, one period must not carry the state beyond 1.
    assert about("period", diagnosed(period=3).helps) == ["with a period of 0.75"]


def test_an_obstacle_is_named():
    # At three quarters of their width, the two boxes leave a door of 0.4 between them.
    walls = [[[0.9, 1.1], [-1.6, 0]], [[0.9, 1.1], [0, 1.6]]]
    diagnosis = diagnosed(
        states=["x", "y"],
        dynamics={"x": "u", "y": "w"},
        inputs={"u": [-1, 1], "w": [-1, 0, 1]},
        zones={"A": [[0.2, 0.4], [-0.1, 0.1]], "G": [[1.6, 2], [-0.2, 0.2]], "W": walls}
        | {"S": [[0, 2], [-1, 1]]},
        objective={"start": "A", "reach": "G", "safe": "S", "avoid": "W"},
    )
    assert about(" W", diagnosis.helps) == ["with each box of W at three quarters of its width"]
    assert "with a period of 0.01" in diagnosis.does_not_help


def test_a_limit_on_the_search_is_named_alone():
    diagnosis = diagnosed(search={"waypoints": False})
    assert diagnosis.helps == ("without `waypoints = false`",) and not diagnosis.does_not_help


def test_a_game_that_is_won_as_it_is_asks_for_no_change():
    diagnosis = diagnosed()
    assert diagnosis.wins_as_it_is and not diagnosis.helps and not diagnosis.does_not_help


def test_for_maximal_any_part_of_the_start_counts():
    unstable = {"dynamics": {"x": "2*x + u"}, "objective": {"visit": "S", "safe": "S"}}
    assert diagnosed(maximal=True, **unstable).wins_as_it_is
    whole = diagnosed(**unstable)
    assert not whole.wins_as_it_is and 0.45 < whole.share < 0.5


def test_with_no_time_left_nothing_is_claimed():
    session = session_for(build_problem(HOLD | {"period": 3}))
    with deadline.within(-1):
        assert not any(diagnose(session, maximal=False))
