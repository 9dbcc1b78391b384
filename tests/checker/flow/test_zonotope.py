import numpy as np
import pytest
from flint import arb, arb_mat, ctx

from checker.flow.balls import vector
from checker.flow.zonotope import Zonotope
from tests.support.flows import floats
from tests.support.numbers import exact


def blurred(middles, radius):
    return arb_mat([[arb(x, radius) for x in row] for row in middles])


def test_reduction_keeps_the_set_for_each_start():
    ctx.prec, rng = 12, np.random.default_rng(0)
    axes, noise = rng.normal(size=(2, 2)), rng.normal(size=(2, 12))
    offsets = vector([arb(0, 3)] * 2)
    wide = Zonotope(vector([arb(1, 0.5)] * 2), blurred(axes, 0.02), blurred(noise, 0.01), offsets)
    reduced = wide.reduced({0, 5, 7, 99})
    assert all(
        x.is_exact() for m in (reduced.centre, reduced.axes, reduced.noise) for x in m.entries()
    )
    assert np.array_equal(floats(reduced.axes), axes)
    assert np.array_equal(floats(reduced.noise)[:, :3], noise[:, [0, 5, 7]])
    radii = 0.5 + 2 * 0.02 * 3 + 12 * 0.01
    directions = np.vstack([np.eye(2), rng.normal(size=(99, 2))])
    true = abs(directions @ np.hstack([noise, radii * np.eye(2)])).sum(axis=1)
    found = abs(directions @ floats(reduced.noise)).sum(axis=1)
    assert np.all(found >= true)
    assert found[:2] == pytest.approx(true[:2], rel=0.01)


def test_one_state_is_cut_loose_and_the_others_stay():
    ones = arb_mat([[1, 1], [1, 1]])
    before = Zonotope(vector([arb(5), arb(7)]), ones, ones, vector([arb(0, 1)] * 2))
    after = before.with_side(1, *exact((1, 2)))
    assert floats(after.hull).ravel() == pytest.approx([5, 1.5])
    assert floats(after.hull, arb.rad).ravel() == pytest.approx([4, 0.5])
    assert floats(after.axes).tolist() == [[1, 1], [0, 0]]


def test_the_outline_of_one_start_holds_the_noise():
    own = Zonotope(vector([arb(5)]), arb_mat([[1]]), arb_mat([[2, -1]]), vector([arb(0, 1)]))
    (found,) = own.outline.at(vector([arb(1)])).entries()
    assert (float(found.mid()), float(found.rad())) == pytest.approx((6, 3))
