import pytest

from synth.solvers.frames.equilibrium import poles_at
from tests.support.plants import plant
from tests.support.unstable import errand_for, wheel


def test_modes_that_are_no_grid_blend_into_a_duty_cycle_that_holds_the_target():
    modes = {"closed": {"i": "10", "v": "-v"}, "open": {"i": "10 - v", "v": "i - v"}}
    zones = {"G": {"v": [19, 21], "i": [39, 41]}}
    problem = plant(0.01, {}, states=["i", "v"], modes=modes, zones=zones, objective={"stay": "G"})
    errand = errand_for(problem)
    assert errand.blend.inputs == 1
    assert errand.rest.state == pytest.approx([40, 20])
    assert errand.rest.input == pytest.approx(errand.blend.modes.mean(axis=0), abs=1e-6)


def test_the_poles_are_those_of_the_linearised_plant():
    errand = errand_for(wheel("25*sin(a)"))
    assert sorted(poles_at(errand.blend, errand.rest).real) == pytest.approx([-0.1, 0, 0.1])


def test_a_state_that_the_target_leaves_free_gives_way_to_the_equilibrium():
    dynamics = {"q": "9*q - 100*(q - m)", "m": "30*(q - m) + u"}
    zones = {"A": {"q": [1, 2], "m": [1, 2]}, "G": {"q": [-0.01, 0.01]}}
    goal = {"start": "A", "stay": "G"}
    modes = {"up": {"u": 1}, "down": {"u": -1}}
    errand = errand_for(plant(0.01, dynamics, modes=modes, zones=zones, objective=goal))
    assert errand.rest.state == pytest.approx([0, 0], abs=0.005)


def test_a_target_over_a_definition_is_found_away_from_the_start():
    zones = {"A": {"x": [-0.1, 0.1], "v": [-0.1, 0.1]}, "G": {"r": [0, 0.09]}}
    tables = {"modes": {"up": {"u": 1}, "down": {"u": -1}}, "zones": zones}
    tables |= {"definitions": {"r": "(x - 0.6)^2 + v^2"}, "objective": {"start": "A", "stay": "G"}}
    errand = errand_for(plant(0.01, {"x": "v", "v": "x + u"}, **tables))
    assert errand.rest.state == pytest.approx([0.6, 0], abs=0.25)


def test_a_long_dwell_time_leaves_only_strides_of_a_few_blocks():
    errand = errand_for(wheel("-30*a", switching={"min_time": {"left": 2}}))
    assert [stride.periods for stride in errand.strides()] == [100, 200, 300]
