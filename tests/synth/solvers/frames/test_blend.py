import itertools

import numpy as np
import pytest

from synth.solvers.frames.equilibrium import poles_at
from synth.solvers.frames.stride import Stride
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


@pytest.mark.parametrize("blocks", [2, 12])  # listed, and drawn
def test_any_two_patterns_in_a_row_keep_the_rules_of_switching(blocks):
    rules = {"delay": 1, "min_time": {"left": 0.04}, "forbid": [["left", "right"]]}
    problem = wheel(switching=rules)
    errand = errand_for(problem)
    patterns = Stride(problem, errand.blend, blocks, errand.rest.input).patterns
    left, right = 0, 2
    assert {left, right} <= set(patterns.ravel())
    assert len(np.unique(patterns[:, 0])) == 1
    ends = np.unique(patterns[:, -2:], axis=0)
    for end, pattern in itertools.product(ends.tolist(), patterns.tolist()):
        assert (left, right) not in itertools.pairwise(end + pattern)
        runs = [len(list(run)) for mode, run in itertools.groupby(end + pattern) if mode == left]
        assert min(runs, default=2) >= 2
