"""Against a flow that is known in closed form."""

import numpy as np
import pytest

from certify.proof.parts.enclosing import Passage, Wishes, enclose_together
from synth.parallel.plant import SharedProblem
from tests.support.lattices import lattice_of
from tests.support.problems import box


def enclose(boxes, periods, level):
    """a' = a^2 has the solutions a / (1 - a t), and b stands still. No wish can be met."""
    problem, lattice = lattice_of(dynamics={"a": "u*a^2", "b": "0"}, period=0.25)
    starts, integrator = lattice.units.outer(boxes), SharedProblem(problem, "rk4").integrator
    pattern, wishes = ("m",) * periods, Wishes(starts, starts)
    passage = Passage(lattice, lattice, lattice)
    return enclose_together(integrator, passage, pattern, starts, wishes, level), lattice.unit


@pytest.mark.parametrize("level", [0, 1])
def test_each_slice_and_each_post_holds_the_solutions_of_its_own_box(level):
    lows = np.array([-1, -0.5, 0.25, 0.5])
    found, unit = enclose([box(low, low + 0.125, 1, 2) for low in lows], 2, level)
    times = np.linspace(0, 0.5, (2 << level) + 1)
    least, greatest = (a[:, None] / (1 - a[:, None] * times) for a in (lows, lows + 0.125))
    tubes, posts = found.tubes.reshape(4, -1, 2, 2) * unit, found.posts * unit
    assert found.is_found.all()
    assert (tubes[:, :, 0, 0] <= least[:, :-1] + 1e-12).all()
    assert (tubes[:, :, 1, 0] >= greatest[:, 1:] - 1e-12).all()
    assert (posts[:, 0, 0] <= least[:, -1]).all()
    assert (posts[:, 1, 0] >= greatest[:, -1]).all()
    assert (np.diff(posts[:, :, 0]) < 0.5).all()
    assert np.allclose(posts[:, :, 1], [1, 2], rtol=1e-14)


def test_a_box_whose_flow_blows_up_is_lost_alone():
    found, _ = enclose([box(0, 0.1, 0, 1), box(8, 9, 0, 1)], 1, 0)
    assert found.is_found.tolist() == [True, False]
