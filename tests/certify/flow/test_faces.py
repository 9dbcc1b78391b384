"""Müller's bounds over one long step, on x' = a - k x, whose solutions are known."""

import mpmath
import pytest
from flint import arb, ctx

from certify.flow.faces import confine, follow_faces
from certify.flow.intervals import to_box
from certify.flow.lowering import lower_mode
from certify.flow.picard import StepTooLongError
from tests.support.plants import plant
from tests.support.steep import variables


@pytest.mark.parametrize("precision", [10, 64])
@pytest.mark.parametrize("rate", [1, 30, 10_000])
@pytest.mark.parametrize("rest", [-1, 0, 0.25, 3])
@pytest.mark.parametrize("start", [(-2, 1), (0.5, 1), (0.25, 0.25)])
def test_the_faces_hold_a_decay_however_stiff(start, rest, rate, precision):
    program = lower_mode(plant(1, {"x": f"{rate}*({rest} - x)"}), "m")
    with ctx.workprec(precision):
        tube = confine(program, variables(start), arb(1)).box
        ((low, high),) = to_box(follow_faces(program, variables(start), tube, arb(1)))
    ((floor, ceiling),) = to_box(tube)
    first, last = (float(rest + (x - rest) * mpmath.exp(-rate)) for x in start)
    assert floor <= min(start[0], first) <= max(start[1], last) <= ceiling
    assert low <= first <= last <= high


def test_a_blow_up_is_not_confined():
    with pytest.raises(StepTooLongError):
        confine(lower_mode(plant(1, {"x": "x^2"}), "m"), variables((1, 1)), arb(1))
