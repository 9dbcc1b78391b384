"""The ledger confirms a claim for a plan that proves it, and for no other."""

from dataclasses import replace

import pytest

from checker.flow.chain import Flow
from checker.flow.claim import Split
from tests.support.flows import PLAIN, field_of, frame, ledger, mode, stepped
from tests.support.numbers import exact, number

UP, DOWN = mode({"x": "1"}), mode({"x": "-1"})
MODES = {"up": UP, "down": DOWN}
WIDE = [(-9, 9)]


def flow(start, *steps, frame=PLAIN, defined=True):
    own = Flow(exact(*start), frame)
    for which, length in steps:
        own = stepped(own, field_of(which), length)
        own = own.defined() if defined else own
    return own


def there_and_back(tube=((WIDE, WIDE), (WIDE,)), post=WIDE):
    return ledger(MODES, [(0, 1)], tube, post, ["up", "down"])


STEPS = [(UP, "1/2"), (UP, "1/4"), (UP, "1/4"), (DOWN, 1)]


def test_a_flow_that_fits_confirms_the_claim():
    own = there_and_back()
    assert not own.confirmed()
    assert own.offer(0, flow([(0, 1)], *STEPS))
    assert own.confirmed() == {0}


@pytest.mark.parametrize(
    "steps",
    [
        [],
        STEPS[:-1],
        STEPS[1:],
        [(UP, "1/2"), *STEPS],
        [*STEPS, (DOWN, "1/1000")],
        [(UP, 1), (DOWN, 1)],  # a step across two slices
        [(UP, "1/4"), (UP, "1/2"), (UP, "1/4"), (DOWN, 1)],
        [(UP, "1/2"), (UP, "1/2"), (UP, 1)],
        [(DOWN, "1/2"), *STEPS[1:]],
        [(mode({"x": "1"}), "1/2"), *STEPS[1:]],
    ],
)
def test_the_steps_must_be_those_of_the_pattern_and_fill_its_slices(steps):
    own = there_and_back()
    assert not own.offer(0, flow([(0, 1)], *steps))
    assert not own.confirmed()


def test_each_step_must_be_shown_to_be_defined():
    assert not there_and_back().offer(0, flow([(0, 1)], *STEPS, defined=False))


@pytest.mark.parametrize("start", [("0.001", 1), (0, "0.999")])
def test_the_flow_must_start_from_all_of_the_box(start):
    assert not there_and_back().offer(0, flow([start], *STEPS))


TRUE = [(0, 1.5), (0.5, 2), (0, 2), (0, 1)]  # the three slices, and the post


@pytest.mark.parametrize("block", [(0, 1), (-100, 100)])
@pytest.mark.parametrize("which", range(4))
@pytest.mark.parametrize("end", [0, 1])
def test_each_face_of_each_box_is_tested_at_the_claims_own_start(block, which, end):
    def is_confirmed(margin):
        boxes = [[[low - 0.001, high + 0.001]] for low, high in TRUE]
        boxes[which][0][end] = TRUE[which][end] + (margin if end else -margin)
        own = there_and_back([boxes[:2], boxes[2:3]], boxes[3])
        return own.offer(0, flow([block], *STEPS))

    assert is_confirmed(1e-6)
    assert not is_confirmed(-1e-12)


def test_a_face_that_is_touched_needs_the_exact_box():
    plain = flow([(0, "1/3")], (UP, 1))
    for tube, post in [((0, 9), (-9, 9)), ((-9, "4/3"), (-9, 9)), ((-9, 9), (1, "4/3"))]:
        own = ledger({"m": UP}, [(0, "1/3")], [[[tube]]], [post])
        assert not own.offer(0, plain)
        assert own.offer(0, plain.barred(0, number(9), number(-9)))


def test_a_bulge_between_the_ends_of_a_step_is_seen():
    arc = mode({"x": "-s", "s": "1"})  # x rises from 0 to 1/8, and falls back
    start = [(0, 0), (-0.5, -0.5)]
    for top, holds in [(0.26, True), (0.12, False)]:
        own = ledger({"m": arc}, start, [[[(-1, top), (-1, 1)]]], WIDE * 2)
        assert own.offer(0, flow(start, (arc, 1))) == holds


def test_a_split_needs_both_halves():
    def half(*side):
        return flow([side], *STEPS)

    at = number("1/4")
    assert there_and_back().offer(0, Split(0, at, half(0, "1/4"), half("1/4", 1)))
    for below, above in [
        (half(0, "1/4"),) * 2,
        (half("1/4", 1),) * 2,
        (half("1/4", 1), half(0, "1/4")),
    ]:
        assert not there_and_back().offer(0, Split(0, at, below, above))
    for beyond in (-1, 0, 1, 2):
        with pytest.raises(ValueError, match="not inside"):
            there_and_back().offer(0, Split(0, number(beyond), *[half(-9, 9)] * 2))


def test_the_parameters_are_part_of_the_start():
    own = mode({"x": "p"}, parameters={"p": (0, 2)})
    for side, holds in [((0, 2), True), ((0, 1), False)]:
        offered = flow([(0, 0), side], (own, 1))
        assert ledger({"m": own}, [(0, 0)], [[WIDE]], WIDE).offer(0, offered) == holds


def test_a_flow_under_narrower_disturbances_proves_nothing():
    own = mode({"x": "d"}, disturbances={"d": (-1, 1)})
    calm = replace(own, disturbances={1: (number(0), number(0))})
    assert not ledger({"m": own}, [(0, 0)], [[WIDE]], WIDE).offer(0, flow([(0, 0)], (calm, 1)))


def test_frames_of_the_start_and_of_the_post():
    own = mode({"x": "p", "y": "0"}, parameters={"p": (1, 1)})
    summed, doubled = frame([1, 1], [0, 1]), frame([2, 2], [0, 1])
    start = [(0, 1), (0, 4)]

    def offer(post, start_frame):
        to = ledger({"m": own}, start, [[WIDE * 2]], [post, (-9, 9)], frames=(summed, doubled))
        return to.offer(0, flow([*start, (1, 1)], (own, 1), frame=start_frame))

    assert offer((1.99, 4.01), summed)
    assert not offer((2.01, 9), summed)
    assert not offer((-9, 3.99), summed)
    assert not offer((-99, 99), doubled)
    assert not offer((-99, 99), PLAIN)


def test_only_a_real_flow_counts():
    class Lookalike(Flow):
        pass

    with pytest.raises(TypeError):
        there_and_back().offer(0, Lookalike(exact((0, 1)), PLAIN))


def test_the_index_of_a_claim_is_a_plain_integer():
    with pytest.raises(TypeError):
        there_and_back().offer(False, flow([(0, 1)], *STEPS))
