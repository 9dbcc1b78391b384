import pytest

from certify.reader.problem import build_problem
from synth.planner.laws import Prospect, prospect_of_a_law
from synth.tuning import law as tuning
from tests.support.laws import heater
from tests.support.problems import thermostat
from tests.support.synthesis import session_for


@pytest.mark.parametrize(
    ("problem", "search", "prospect"),
    [
        (thermostat(), "guided", Prospect.NONE),
        (thermostat(sensor_error={"x": 0.001}), "guided", Prospect.LATE),
        (thermostat(sensor_error={"x": 0.09}, period=0.01), "guided", Prospect.DEFERRED),
        (heater(), "guided", Prospect.FIRST),
        (heater(), "exhaustive", Prospect.NONE),
        (heater(sensor_error={"x": "inf"}), "exhaustive", Prospect.ONLY),
    ],
    ids=["plain", "slight noise", "noise beyond a move", "stay", "another search", "unmeasured"],
)
def test_a_law_is_sought_where_single_tubes_fall_short(problem, search, prospect):
    assert prospect_of_a_law(session_for(problem, search)) == prospect


def test_no_law_is_sought_in_more_states_than_a_mesh_can_have():
    states = [f"x{number}" for number in range(tuning.MOST_STATES + 1)]
    problem = build_problem(
        {"states": states, "period": 1, "dynamics": dict.fromkeys(states, "u")}
        | {"modes": {"m": {"u": 1}}, "zones": {"A": [[0, 1]] * len(states)}}
        | {"objective": {"stay": "A"}, "sensor_error": {"x0": 0.1}}
    )
    assert prospect_of_a_law(session_for(problem)) == Prospect.NONE
