import math

import pytest

from synth import NotFoundError, synthesize
from synth.frame_failure import frames_account, frames_advice
from synth.planner import schedule
from synth.solvers.protocol import Shortfall
from synth.tuning import frames as tuning
from tests.support.unstable import wheel


def message(problem, monkeypatch):
    """After the first turn, if that is the frames'."""

    def turns(self, number):
        effort = schedule.effort_of_round(number, self.limits, "guided")
        return self.turn_of_frames(effort, schedule.Place.FIRST)

    monkeypatch.setattr(schedule.Schedule, "turns", turns)
    monkeypatch.setattr("synth.planner.diagnosis._is_playable", lambda _: False)
    monkeypatch.setattr(tuning, "BLOCKS", (2,))
    with pytest.raises(NotFoundError) as error:
        synthesize(problem, jobs=1)
    return str(error.value)


def test_the_state_that_lacks_room_is_named(monkeypatch):
    zones = {
        "tilted": {"a": [-0.02, 0.02], "w": [-0.05, 0.05], "spin": [-5, 5]},
        "upright": {"a": [-0.3, 0.3], "spin": [-8, 8]},
        "limits": {"a": [-0.3, 0.3], "spin": [-400, 400]},
    }
    text = message(wheel(zones=zones), monkeypatch)
    assert "No leaning box was found that holds the plant" in text
    assert "times the room in spin" in text
    assert "- widen the zones in spin" in text


def test_a_periodic_angle_that_bars_frames_is_named(monkeypatch):
    text = message(wheel("30*sin(a)", periodic={"a": ["-pi", "pi"]}), monkeypatch)
    assert "- leave a out of [periodic]" in text


@pytest.mark.parametrize("strain", [0.01, 5, math.inf])
def test_no_figure_is_given_that_would_mean_nothing(strain):
    assert "times" not in frames_account(wheel(), Shortfall("chain", strain, 0))


def test_more_time_is_advised_only_where_there_is_a_deadline():
    timed = wheel(objective={"stay": "upright", "within": 1})
    assert "more time" in " ".join(frames_advice(timed, Shortfall("route")))
    assert "more time" not in " ".join(frames_advice(wheel(), Shortfall("route")))


def test_a_later_step_is_closer_and_then_less_strain():
    steps = [Shortfall("hold", 0.1), Shortfall("chain", 2), Shortfall("chain", 1)]
    assert steps[0].closer(steps[1]) is steps[1]
    assert steps[1].closer(steps[2]) is steps[2].closer(steps[0]) is steps[2]
