"""The bounds for one box of a block, before any slack is added, against accurate runs."""

import random
from fractions import Fraction

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from certify.errors import NoEnclosureError
from certify.flow.integrator import Integrator
from certify.proof.shared.integers import TooLargeError, Units
from certify.proof.shared.restriction import Restriction
from tests.support.plants import box, escapes, plant, run
from tests.support.random_plants import cases, sums


def restricted(problem, block, part, pattern, effort=0, level=0):
    """The tube and the post of `part`, from the flow of `block`."""
    units, integrator = Units(block, block), Integrator(problem)
    flow = Restriction(units, units.outer([part, block]))
    state, tube = integrator.start(units.boxes(flow.block[None])[0]), []
    for mode in pattern:
        state = integrator.advance(state, mode, effort, level)
        tube.append(units.boxes(flow.tube(state, level)[0]))
    return tube, units.boxes(flow.post(state))[0]


@settings(max_examples=80)
@given(cases() | cases(sums), st.integers(0, 1), st.integers(0, 2), st.integers(0, 2**32))
def test_runs_from_a_part_keep_to_its_bounds(case, effort, level, seed):
    chance = random.Random(seed)
    shares = [
        sorted(Fraction(chance.choice([0, 0, 1, 5, 6, 6]), 6) for _ in "ab") for _ in case.start
    ]
    part = tuple(
        (low + (high - low) * first, low + (high - low) * last)
        for (low, high), (first, last) in zip(case.start, shares, strict=True)
    )
    try:
        tube, post = restricted(case.problem, case.start, part, case.pattern, effort, level)
    except (NoEnclosureError, TooLargeError):
        assume(False)
    for _ in range(3):
        assert not escapes(run(case.problem, part, case.pattern, chance), tube, post)


def test_a_part_gets_its_own_narrow_bounds():
    problem = plant("1", {"x": "cos(y)", "y": "0"})
    block, part = box((0, 100), (0, "0.02")), box((40, 41), (0, "0.01"))
    _, post = restricted(problem, block, part, list(problem.modes))
    assert Fraction("40.999") < post[0][0] <= Fraction("40.99996")
    assert 42 <= post[0][1] < Fraction("42.001")


@pytest.mark.parametrize("rate", ["-10", "-10 + 0.001*sin(x)"])
def test_a_turning_point_between_samples_is_held(rate):
    problem = plant("1", {"x": "v", "v": rate})
    tube, _ = restricted(problem, box((0, 9), (4, 6)), box((1, 1), (5, 5)), list(problem.modes))
    assert Fraction("2.249") < tube[0][0][0][1] < Fraction("3.6")  # the top is 1 + 25/20


def test_a_face_that_moves_inward_is_kept_exactly():
    problem = plant("0.1", {"x": "1 + 0.1*sin(x)"})
    tube, _ = restricted(problem, box((0, 1)), box(("0.3", "0.4")), list(problem.modes))
    assert tube[0][0][0][0] == Fraction("0.3")


def test_a_flow_that_outgrows_the_integers_is_refused():
    problem = plant("1", {"x": "20*x"})
    with pytest.raises(TooLargeError):
        restricted(problem, box((1, 2)), box((1, 1)), list(problem.modes))
