import itertools

import numpy as np
import pytest

from synth.solvers.frames.stride import Stride
from tests.support.unstable import errand_for, wheel


def stride_of(blocks, **rules):
    problem = wheel(switching=rules) if rules else wheel()
    errand = errand_for(problem)
    return Stride(problem, errand.blend, blocks, errand.rest.input)


@pytest.mark.parametrize("blocks", [2, 4, 12])  # listed, shifted, and drawn
def test_any_two_patterns_in_a_row_keep_the_rules_of_switching(blocks):
    rules = {"delay": 1, "min_time": {"left": 0.04}, "forbid": [["left", "right"]]}
    patterns = stride_of(blocks, **rules).patterns
    left, right = 0, 2
    assert {left, right} <= set(patterns.ravel())
    assert len(np.unique(patterns[:, 0])) == 1
    ends = np.unique(patterns[:, -2:], axis=0)
    for end, pattern in itertools.product(ends.tolist(), patterns.tolist()):
        assert (left, right) not in itertools.pairwise(end + pattern)
        runs = [len(list(run)) for mode, run in itertools.groupby(pattern) if mode == left]
        assert min(runs, default=2) >= 2


def test_held_modes_still_give_inputs_as_fine_as_one_period():
    stride = stride_of(3, min_time={"left": 0.06, "right": 0.06})
    one_period = np.abs(stride.blend.modes).max() / stride.periods
    assert np.isclose(stride.means, one_period).any()


def test_the_inputs_on_offer_end_where_the_rules_of_switching_end_the_patterns():
    free = stride_of(4).facets[1]
    ruled = stride_of(4, forbid=[["left", "right"], ["right", "left"]]).facets[1]
    # One of the two may neither begin nor end a pattern.
    assert sorted(ruled / free) == pytest.approx([0.5, 1])


def test_a_flow_in_two_phases_is_that_of_the_pattern_that_has_them():
    stride = stride_of(6)
    halves = np.repeat([0, 2], 3)
    (number,) = np.flatnonzero((stride.patterns == halves).all(axis=1))
    x = np.array([[0.01], [0.1], [3.0]])
    inputs = stride.inputs_of(halves[None]).T
    assert stride.flow(x, inputs) == pytest.approx(stride.path(x, np.array([number]))[-1], rel=1e-3)
