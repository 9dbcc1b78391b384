import pytest

from certify import build_problem
from synth import NotFoundError, synthesize
from synth.planner.drift import endless_drift
from tests.support.problems import thermostat
from tests.support.synthesis import session_for, without_laws

CLOCK = {
    "states": ["x", "t"],
    "period": 0.25,
    "dynamics": {"x": "0.5*sin(t) - x", "t": "1 + 0.5*sin(x)"},
    "modes": {"only": {}},
    "zones": {"I": {"x": [-1, 1], "t": [0, 0]}, "R": {"x": [-1, 1]}},
}


@pytest.mark.parametrize("key", ["visit", "stay", "safe"])
@without_laws()
def test_a_clock_gets_advice_at_once_and_with_it_a_controller(key):
    clock = CLOCK | {"objective": {"start": "I", key: "R"}}
    with pytest.raises(NotFoundError, match=r"(?s)moves t the same way.*\[periodic\]") as error:
        synthesize(build_problem(clock), jobs=1)
    assert "time limit" not in str(error.value)
    assert synthesize(build_problem(clock | {"periodic": {"t": ["-pi", "pi"]}}), jobs=1).cells


def test_a_state_that_only_looks_like_a_clock_gets_no_such_advice():
    # It rises in all the zones, but comes to rest at 5.
    zones = {"A": [[0, 1]], "R": [[0.5, "inf"]]}
    problem = thermostat(
        dynamics={"x": "5 - x + u + d"}, zones=zones, objective={"start": "A", "stay": "R"}
    )
    session = session_for(problem)
    assert session.plant.one_way == [0]
    assert endless_drift(session) is None
