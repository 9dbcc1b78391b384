import numpy as np
import pytest

from synth.closure.setting import Setting
from synth.closure.trials import draw_starts, try_law
from synth.floats.plant import Plant
from tests.support.laws import THRESHOLD, heater, law_of


@pytest.mark.parametrize(
    ("problem", "lines", "outcome"),
    [
        (heater(), THRESHOLD, (False, False)),
        (heater(objective={"stay": None, "reach": "band"}), THRESHOLD, (False, False)),
        (heater(objective={"within": 0.1}), THRESHOLD, (True, False)),
        (heater({"S": [[0.1, 0.48]]}), THRESHOLD, (True, False)),
        (heater(), THRESHOLD[:2], (True, False)),
        (heater({"band": [[0.7, 0.8]]}), THRESHOLD, (False, True)),
    ],
    ids=["stays", "stops", "late", "unsafe", "no rule", "never settles"],
)
def test_every_run_is_judged_as_the_law_deserves(problem, lines, outcome):
    setting = Setting(problem, Plant(problem))
    trial = try_law(setting, law_of(problem, lines), draw_starts(setting, 8), 30, 30)
    assert set(zip(trial.is_broken, trial.is_unsettled, strict=True)) == {outcome}


def test_starts_are_drawn_from_what_the_outputs_leave_of_the_zone():
    problem = heater({"cold": {"x": [0.2, 0.8], "y": [0, 0.09]}}, definitions={"y": "x^2"})
    starts = draw_starts(Setting(problem, Plant(problem)), 40)
    assert np.allclose(starts, starts.clip(0.2, 0.3))
    assert np.ptp(starts) > 0.05


def test_a_rule_in_a_frame_is_looked_up_in_its_coordinates():
    problem = heater()
    setting = Setting(problem, Plant(problem))
    mirrored = (
        "stage,in frame,y1,pattern,frame formula,frame error",
        ",f,,(coordinate),y1 = -2*x,0",
        "run,f,-1..inf,on,,",
        "run,f,-inf..-1,off,,",
    )
    plain, framed = (
        try_law(setting, law_of(problem, lines), draw_starts(setting, 8), 30, 30)
        for lines in (THRESHOLD, mirrored)
    )
    assert (framed.states == plain.states).all()
