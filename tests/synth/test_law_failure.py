import pytest

from synth.law_failure import law_account, law_advice
from synth.solvers.protocol import Sought
from tests.support.laws import heater

PROBLEM = heater(objective={"within": 0.5}, time_unit="s", switching={"min_time": {"on": 0.2}})


@pytest.mark.parametrize(
    ("sought", "account", "advice"),
    [
        (Sought("no word"), "no order of the modes", "`forbid`"),
        (Sought("no gate", zone="band"), "safely in band", "make band wider"),
        (Sought("values", 0.999), "only 99 % of the starts", "widen the safe zone"),
        (Sought("runs"), "In floats, no law", "widen the zones"),
        (
            Sought("runs", 0.5, cause="unsafe"),
            "50 % of its simulated runs. Some",
            "widen the zones",
        ),
        (Sought("runs", 0.5, cause="slow"), "safe, but some took too long", "time in `within`"),
        (Sought("proof", 0, "band", "within", 7), "take 0.7 s to settle in 'band'.", "`within`"),
        (Sought("proof", cause="unsafe"), "a run may leave 'S'.", "widen the zones"),
        (Sought("proof", cause="switching"), "before its `min_time`.", "widen the zones"),
    ],
)
def test_each_step_has_its_account_and_its_advice(sought, account, advice):
    assert account in law_account(PROBLEM, sought)
    (given,) = law_advice(PROBLEM, sought)
    assert advice in given


def test_only_a_plant_with_an_unmeasured_state_is_told_to_ask_for_stay():
    advice = law_advice(heater(sensor_error={"x": "inf"}), Sought("no gate", zone="band"))
    assert "`stay`" in [*advice][-1]


def test_the_attempt_that_came_closest_is_the_one_told_of():
    slow, slower = (Sought("proof", cause="within", periods=periods) for periods in (5, 9))
    order = [Sought("values", 0.9), Sought("runs", 0.1), Sought("proof"), slower, slow]
    for place, closer in enumerate(order):
        assert all(closer.further(s) == s.further(closer) == closer for s in order[:place])
