import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from flint import ctx
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from certify.certificate.frame import Frame
from certify.errors import NoEnclosureError
from certify.flow.integrator import Integrator
from certify.proof.framed import in_frame
from tests.support.examples import examples
from tests.support.plants import box, plant, run


def post_in(rows, problem, start, periods, keeps_directions=True, effort=0):
    integrator = Integrator(problem)
    state = replace(integrator.start(start), keeps_directions=keeps_directions)
    for _ in range(periods):
        state = integrator.advance(state, "m", effort)
    frame = Frame(tuple(tuple(map(Fraction, row)) for row in rows), ())
    with ctx.workprec(integrator.precision):
        return np.array([list(map(float, side)) for side in in_frame(state, frame)[1]])


def test_one_force_on_two_states_leaves_their_difference_alone():
    push = "d*(2 + cos(z))"
    problem = plant(0.1, {"x": push, "y": push, "z": "0"}, disturbances={"d": [-1, 1]})
    rows, start = [(1, -1, 0), (1, 0, 0), (0, 0, 1)], box(0, 0, 0)
    assert post_in(rows, problem, start, 3)[:2] == pytest.approx(
        np.array([[0, 0], [-0.9, 0.9]]), abs=1e-6
    )
    assert post_in(rows, problem, start, 3, keeps_directions=False)[0, 1] > 1.7


def test_a_force_that_changes_sign_within_a_step_is_allowed_for():
    """x - v/2 after one second is the integral of (1/2 - t)·d(t), which reaches 1/4."""
    dynamics = {"x": "v", "v": "d*cos(z)", "w": "d*cos(z)", "z": "0"}
    problem = plant(1, dynamics, disturbances={"d": [-1, 1]})
    rows = [(1, "-1/2", 0, 0), (0, 1, -1, 0), (0, 0, 1, 0), (0, 0, 0, 1)]
    post = post_in(rows, problem, box(0, 0, 0, 0), 1)
    assert 0.25 <= post[0, 1] <= 1.01
    assert post[1, 1] < 1e-6


TERMS = ("x", "y", "sin(x)", "x*y", "d", "d*cos(y)", "d*x", "e", "sin(y + e)", "d*e", "abs(x)")
terms = st.lists(st.tuples(st.integers(-3, 3), st.sampled_from(TERMS)), min_size=1, max_size=3)
factors = st.integers(-3, 3)


@settings(max_examples=examples(12))
@given(terms, terms, st.tuples(factors, factors), st.sampled_from([0, 1]), st.integers(0, 2**32))
def test_runs_under_switching_disturbances_end_in_the_post(first, second, row, effort, seed):
    x, y = (" + ".join(f"({factor})*{term}" for factor, term in own) for own in (first, second))
    dynamics = {"x": f"{x} + d*cos(x)", "y": f"{y} - d"}
    problem = plant(0.05, dynamics, disturbances={"d": [-0.5, 1], "e": [-0.2, 0.2]})
    rows, start, chance = [row, (1, 1)], box(0.5, -0.25), random.Random(seed)
    try:
        low, high = post_in(rows, problem, start, 4, effort=effort).T
    except NoEnclosureError:
        assume(False)
    for _ in range(4):
        end = np.array(rows, float) @ run(problem, start, ("m",) * 4, chance)[-1][-1]
        assert ((low - 1e-9 <= end) & (end <= high + 1e-9)).all()
