"""The two exact lemmas that confirm a box which the solutions touch, and a single run."""

import json
import math

import pytest
from flint import ctx, fmpq

from checker import enclosure
from checker.field import Field
from checker.flow import Claim, MissError, Run, _exactly, _fenced
from checker.reader import read
from tests.support.judging import one_cell


@pytest.fixture(autouse=True)
def arb_setting():
    saved = ctx.prec, ctx.cap
    yield
    ctx.prec, ctx.cap = saved


def exact(*box):
    return [(fmpq(str(low)), fmpq(str(high))) for low, high in box]


def field(rough=False, **dynamics):
    document = one_cell(dynamics, [(0, 0)] * len(dynamics), 1)
    return Field(read(json.dumps(document).encode())[1]["m"], rough, (ctx.prec, ctx.cap))


def test_only_what_moves_and_is_not_smooth_becomes_a_term():
    # An affine step bounds its terms at the origin, so none of them may read a state.
    assert field(True, x="abs(-pi)*x + sqrt(2)").terms == []
    assert len(field(True, x="sqrt(x) + asin(x) + exp(x)").terms) == 2


# Worked out for x' = y on [0, 1/2] from x in [0, 1], with x in [-9, 9] and y in the range.
@pytest.mark.parametrize(
    ("y", "end", "sweep", "after"),
    [
        ((2, 4), (-9, 9), (0, 3), (1, 3)),
        ((-4, -2), (-9, 9), (-2, 1), (-2, 0)),
        ((-2, 4), (-9, 9), (-1, 3), (-1, 3)),
        ((2, 4), (1, 2), (0, 2), (1, 2)),
        ((-4, -2), (-1, 0), (-1, 1), (-1, 0)),
    ],
)
def test_bounds_from_the_range_of_a_derivative(y, end, sweep, after):
    arguments = field(x="y", y="0"), fmpq(1, 2), exact((-9, 9), y), exact(end, y)
    assert _exactly(exact((0, 1), y), *arguments) == (exact(sweep, y), exact(after, y))


@pytest.mark.parametrize(
    ("rate", "before", "sweep", "after"),
    [
        # The sweep shrinks to [1, 2.4], then to [1, 2.24]. With f in [1, 2.4] on the former, the
        # low end rises at 1 or more, and the high end at 2.24 or less.
        ("abs(x)", (1, 2), (0, 4), ("11/10", "278/125")),
        ("-abs(x)", (-2, -1), (-4, 0), ("-278/125", "-11/10")),
        # The sweep shrinks to [0.6, 2], where f is in [-2, -0.6]. The low end falls at 1 or
        # less. The high end stays above 1.8, where it falls at 1.8 or more.
        ("-abs(x)", (1, 2), (0, 4), ("9/10", "91/50")),
        ("abs(x)", (-2, -1), (-4, 0), ("-91/50", "-9/10")),
    ],
)
def test_each_end_moves_at_its_own_rate(rate, before, sweep, after):
    found = _exactly(exact(before), field(x=rate), fmpq(1, 10), exact(sweep), exact((-9, 9)))
    assert found[1] == exact(after)


@pytest.mark.parametrize(
    ("rate", "sweep", "fenced"),
    [
        ("1/2 - x", (-1, 2), True),
        ("x*(1 - x)", (-1, 2), True),
        ("x*y", (-1, 1), True),
        ("y", (-1, 1), True),  # y is not negative within the stored box
        ("y - 1/1000", (-1, 1), False),
        ("1/1000 - y", (0, 2), False),
        ("1/1000", (-1, 1), True),  # the face that it points out of is not reached
        ("-1/1000", (0, 2), True),
        ("1/1000", (-1, "1001/1000"), False),
        ("-1/1000", ("-1/1000", 2), False),
    ],
)
def test_a_fence(rate, sweep, fenced):
    stored, sweep = exact((0, 1), (0, 1)), exact(sweep, (-1, 2))
    assert _fenced(field(x=rate, y="0"), stored, sweep, stored) == fenced
    assert not _fenced(field(True, x=rate, y="0"), stored, sweep, stored)
    assert not _fenced(field(x=rate, y="0"), exact((0, 1), (0, 2)), sweep, stored)


def test_a_fence_needs_every_state():
    stored = exact((0, 1), (0, 1))
    assert not _fenced(field(x="0", y="-1"), stored, exact((0, 1), (-1, 1)), stored)


def run(dynamics, box, period=1, *, level=0, work=1000, plain=0, **more):
    certificate, modes = read(json.dumps(one_cell(dynamics, box, period, **more)).encode())
    (cell,), problem = certificate.stages[0].cells, certificate.problem
    pattern = [modes[label] for label in cell.pattern]
    claim = Claim(problem.states, cell.box, problem.period, pattern, cell.tube, cell.post)
    return Run(claim, claim.start, level, work, plain)


def test_the_steps_sum_to_the_pattern_to_the_last_tick():
    attempt = run({"x": "1"}, [(0, 0)], "1/3", periods=2)
    attempt.ticks -= 1
    attempt.follow()
    assert attempt.time == fmpq(2, 3)


def test_each_step_is_paid_for():
    run({"x": "-x"}, [(0, 1)], periods=3, work=3).follow()
    attempt = run({"x": "-x"}, [(0, 1)], periods=3, work=2)
    with pytest.raises(MissError, match=r"budget ran out in tube\[2\]\[0\], at t = 2"):
        attempt.follow()
    assert not attempt.apart


@pytest.mark.parametrize(
    "dynamics",
    [
        {"x": "+".join(f"abs(x - {i})" for i in range(30))},
        {"x": "sin({})".format("+".join(f"abs(x - {i})" for i in range(10)))},
        {f"x{i}": "0" for i in range(30)},
    ],
    ids=["kinks", "a Hessian", "states"],
)
def test_a_large_step_costs_more(dynamics):
    with pytest.raises(MissError, match="budget ran out"):
        run(dynamics, [(100, 100)] * len(dynamics), "1e-6", work=2).follow()


def test_steps_grow_again_once_they_can():
    attempt = run({"x": "-x^2"}, [(1000, 1000)], work=200)
    attempt.follow()
    assert float(attempt.set.hull[0, 0]) == pytest.approx(1000 / 1001, rel=0.01)


def test_a_bulge_between_the_ends_of_a_step_is_seen():
    arc = {"s": "1", "x": "-s"}, [(-1, -1), (0, 0)], 2
    run(*arc, tube=[[[(-2, 2), (-1, "0.51")]]]).follow()
    with pytest.raises(MissError, match=r"at t = 1, x is .* sticks out of tube"):
        run(*arc, tube=[[[(-2, 2), (-1, "0.49")]]]).follow()


def test_a_miss_is_placed_in_the_time_of_the_whole_pattern():
    with pytest.raises(MissError, match=r"at t = 2, x is .* sticks out of tube\[1\]\[0\]"):
        run({"x": "1"}, [(0, 0)], tube=[[[(0, 1)]], [[(0, 1.5)]]]).follow()


@pytest.mark.parametrize("plain", [0, 4])
def test_a_disturbance_that_moves_two_states_is_kept(plain):
    def follow(*side):
        more = {"post": [(-2, 2), side], "disturbances": {"d": (-1, 1)}, "plain": plain}
        run({"x": "d", "y": "d"}, [(0, 0), (0, 0)], **more).follow()

    follow("-1.01", "1.01")
    for side in [("-0.99", 2), (-2, "0.99")]:
        with pytest.raises(MissError, match="sticks out of post"):
            follow(*side)


def test_a_plain_box_is_tight_at_a_width_where_a_zonotope_fails():
    # x = x₀/(1 + x₀·t), which ends in [1/2, 4/5].
    flow = {"x": "-x^2"}, [(1, 4)]
    with pytest.raises(MissError):
        run(*flow, post=[("0.48", "0.85")]).follow()
    run(*flow, post=[("0.48", "0.85")], plain=64).follow()
    for side in [("0.5001", 9), (0, "0.7999")]:
        with pytest.raises(MissError, match="sticks out of post"):
            run(*flow, post=[side], plain=64).follow()


def test_a_run_passes_along_the_edge_of_a_domain():
    attempt = run({"x": "0", "y": "sqrt(x^2)"}, [(0, 0), (0, 0)], post=[(-1, 1), (-0.1, 0.1)])
    attempt.follow()
    assert attempt.time == 1


@pytest.mark.parametrize(("low", "high"), [(1, 4), (-4, -1)])
def test_a_piece_is_replaced_by_both_its_halves(low, high):
    attempt = run({"a": "0", "x": "a*x"}, [(0, 1), (low, high)])
    attempt.blame, attempt.bend, middle = [1.0, 2.0], 1.0, fmpq(low + high, 2)
    halves = [exact((0, 1), side) for side in [(low, middle), (middle, high)]]
    assert enclosure._refined(attempt, 0) == [(half, 0, 1) for half in halves]


def test_refinement_ends():
    attempt = run({"x": "x^2"}, [(0, 1)], level=enclosure._LEVELS - 1)
    attempt.blame, attempt.bend, deepest = [1.0], 1.0, enclosure._DEPTH
    assert enclosure._refined(attempt, deepest) == [(attempt.start, enclosure._LEVELS, deepest)]
    attempt.level += 1
    assert enclosure._refined(attempt, deepest) == []


def test_the_exact_box_is_that_of_the_present_state():
    tube = [[[("-0.5", 9), (-9, 9)]], [[(-9, 9), (-9, 9)]]]
    attempt = run({"x": "-y", "y": "x"}, [(1, 1), (0, 0)], "1.1", tube=tube)
    attempt.follow()
    ends = [float(end) for side in attempt._recall() for end in side]
    assert ends == pytest.approx([math.cos(2.2)] * 2 + [math.sin(2.2)] * 2)


@pytest.mark.parametrize(
    ("own", "apart"), [((1, 2), False), ((-1, 0), False), ((2, 3), True), ((-2, -1), True)]
)
def test_an_enclosure_that_touches_the_stored_box_is_no_witness(own, apart):
    attempt = run({"x": "0"}, [(0, 1)])
    with pytest.raises(MissError):
        attempt._require(exact(own), exact((0, 1)), "post", fmpq(0))
    assert attempt.apart == apart
