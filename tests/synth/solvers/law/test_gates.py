import numpy as np
import pytest

from certify.sets.boxes import covers, widen_zone
from synth.closure.setting import Setting
from synth.floats.plant import Plant
from synth.solvers.law.gates import find_gate
from tests.support.laws import heater
from tests.support.problems import box, dial


def gate_of(problem, label, centre):
    return find_gate(Setting(problem, Plant(problem)), label, np.array([centre]))


def test_a_gate_takes_most_of_what_the_noise_and_an_obstacle_leave_of_the_target():
    problem = heater({"O": [[0.55, 0.6]]}, {"stay": None, "reach": "band", "avoid": "O"})
    gate = gate_of(problem, "band", 0.45)
    assert all(
        covers([box(0.38, 0.549999)], each) for each in widen_zone(gate, problem.error_bounds)
    )
    assert covers(gate, box(0.42, 0.51))


def test_a_gate_across_the_seam_has_a_box_at_each_end():
    gate = gate_of(dial(objective={"start": "A", "visit": ["Z", "G"]}), "Z", 1.0)
    assert all(covers([box(0, 15), box(345, 360)], each) for each in gate)
    assert all(covers(gate, each) for each in (box(0, 10), box(350, 360)))


@pytest.mark.parametrize("error", [0.13, "inf"])
def test_there_is_none_where_no_reading_proves_an_arrival(error):
    problem = heater(objective={"stay": None, "reach": "band"}, sensor_error={"x": error})
    assert gate_of(problem, "band", 0.5) == ()
