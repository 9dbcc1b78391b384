import math
import random
from fractions import Fraction

import numpy as np
import pytest
from flint import ctx, fmpq

from certify.errors import NoEnclosureError, ProblemError
from certify.flow.bisection import Bundle
from certify.flow.enclose import enclose
from certify.flow.integrator import Integrator, StoppedError
from certify.flow.intervals import to_box
from certify.flow.tighten import tighten
from certify.sets.boxes import hull
from synth.examples import open_problem
from tests.support.plants import box, escapes, follow, plant, run, widths


def test_a_start_is_exactly_its_box():
    state = Integrator(plant(1, {"x": "1"}, sensor_error={"x": 1})).start(box(("1/3", 0.7)))
    assert state.box == box(("1/3", 0.7))
    assert state.slices == ()


@pytest.mark.parametrize("name", ["polynomial", "ring-4", "doors"])
def test_a_result_does_not_depend_on_earlier_work(name):
    problem = open_problem(name)
    start, pattern = box(*[(0.1, 0.3)] * len(problem.states)), list(problem.modes)[:3]
    used = Integrator(problem)
    follow(used, box(*[(0, 0.01)] * len(problem.states)), pattern[::-1], effort=2, level=3)
    with ctx.workprec(20):
        again = follow(used, start, pattern)
    assert again == follow(Integrator(problem), start, pattern)


def test_a_state_can_be_advanced_twice_and_only_a_failing_branch_is_lost():
    modes = {"up": {"x": "x^2"}, "down": {"x": "-x^2"}}
    integrator = Integrator(plant(2, {}, states=["x"], modes=modes))
    start = integrator.start(box(1))
    first = integrator.advance(start, "down")
    with pytest.raises(NoEnclosureError, match="in mode 'up'"):
        integrator.advance(start, "up")
    assert integrator.advance(start, "down").box == first.box
    assert first.box[0][0] < Fraction(1, 3) < first.box[0][1]


def test_the_callers_arb_context_is_restored(monkeypatch):
    monkeypatch.setattr(ctx, "prec", 17)
    monkeypatch.setattr(ctx, "cap", 2)
    _, post = follow(Integrator(plant(0.5, {"x": "x^2"})), box(1), "m")
    with pytest.raises(NoEnclosureError):
        follow(Integrator(plant(2, {"x": "x^2"})), box(1), "m")
    assert (ctx.prec, ctx.cap) == (17, 2)
    assert post[0][0] < 2 < post[0][1]


@pytest.mark.parametrize("other", ["x - y + d", "sin(x*y) + d"])
def test_a_state_that_does_not_move_keeps_its_exact_bounds(other):
    problem = plant(0.3, {"x": "0", "y": other}, disturbances={"d": [0, 1]})
    tube, post = follow(Integrator(problem), box((0.1, "1/3"), (0, 1)), "m" * 40)
    assert {post[0], *(piece[0] for period in tube for piece in period)} == {*box((0.1, "1/3"))}


@pytest.mark.parametrize("rise", ["1 - x", "1 - x^2", "1 - x + d", "1 - x*(1 + d)"])
def test_the_tube_starts_exactly_at_the_face_that_the_flow_leaves(rise):
    problem = plant(0.1, {"x": rise}, disturbances={"d": [-0.1, 0.1]})
    tube, _ = follow(Integrator(problem), box((0.1, 0.3)), "m")
    assert hull(tube[0])[0][0] == Fraction(1, 10)


def test_an_affine_mode_takes_one_piece_a_period_once_its_transient_is_over():
    integrator = Integrator(plant(1, {"x": "1e7*(y - x)", "y": "-0.1*y"}))
    first = integrator.advance(integrator.start(box((3, 4), (1, 2))), "m")
    assert len(first.pieces) < 60
    assert len(integrator.advance(first, "m").pieces) <= 4
    assert [float(end) for end in hull(first.slices)[0]] == pytest.approx([0.905, 4], abs=0.1)


def test_a_tube_holds_an_arc_that_bulges_between_its_ends():
    problem = plant(math.pi, {"x": "-y", "y": "x"})
    tube, _ = follow(Integrator(problem), box(1, 0), "m")
    assert 1 <= hull(tube[0])[1][1] < 1.05


def test_rounding_errors_do_not_wrap_over_many_turns():
    _, post = follow(Integrator(plant(0.8, {"x": "-y", "y": "x"})), box(1, 0), "m" * 1500)
    assert post[0][0] <= math.cos(1200) + 1e-12
    assert max(widths(post)) < 1e-10


def test_units_do_not_matter():
    plain = plant(0.5, {"x": "y", "y": "-sin(x) + d"}, disturbances={"d": [-0.1, 0.1]})
    scaled = plant(
        "0.5e-6",
        {"x": "1e15*y", "y": "(d - sin(x/1e3))"},
        disturbances={"d": [-0.1, 0.1]},
    )
    _, post = follow(Integrator(plain), box((1, 1.2), (0, 0.1)), "m" * 8)
    _, other = follow(Integrator(scaled), box((1000, 1200), (0, 1e-7)), "m" * 8)
    assert np.multiply(widths(other), [1e-3, 1e6]) == pytest.approx(widths(post), rel=0.01)


def test_bisection_makes_a_wide_box_much_tighter():
    problem, start = plant(1, {"x": "-x^3"}), box((-1, 2))
    truth = 2 / 3 + 1 / math.sqrt(3)
    rough, fine = (enclose(problem, "m", start, effort=effort) for effort in (0, 2))
    assert truth <= widths(fine.post)[0] < 1.1 * truth < widths(rough.post)[0]
    assert not escapes(run(problem, start, "m", random.Random(0)), fine.tube, fine.post)


def test_bisection_rescues_a_box_on_which_a_term_seems_undefined():
    problem = plant(0.1, {"x": "1/(x^2 - 2*x + 1.5)"})
    with pytest.raises(NoEnclosureError, match="divide by zero"):
        enclose(problem, "m", box((-1, 3)), effort=0)
    assert widths(enclose(problem, "m", box((-1, 3))).post)[0] < 4.1


def test_an_enclosure_outlives_halves_that_have_none():
    """The halves that end at the steep point cannot take a step."""
    problem = plant(1, {"x": "tanh(1e9*x)"})
    bundle = Bundle(
        Integrator(problem), [(fmpq(-1), fmpq(1))], ("m",), effort=1, most_effort=1, most_work=0
    )
    bundle.follow(1)
    tighten(bundle, tolerance=0.1, budget=2000)
    starts = [part.states[0].bounds[0] for part in bundle.parts]
    assert [-1, *(high for _, high in starts)] == [*(low for low, _ in starts), 1]
    ((low, high),) = to_box(bundle.bounds(1))
    assert -2.01 < low <= -2 < 2 <= high < 2.01


def test_more_effort_never_refuses_what_one_pass_encloses(monkeypatch):
    advance = Integrator.advance

    def stall_with_effort(self, state, mode, effort, level):
        if effort:
            raise StoppedError("stalled")
        return advance(self, state, mode, effort, level)

    monkeypatch.setattr(Integrator, "advance", stall_with_effort)
    ((low, high),) = enclose(plant(1, {"x": "-x^2"}), "m", box(1)).post
    assert low < 0.5 < high


@pytest.mark.parametrize("bound", [0.1, "0.1", "1/10", Fraction(1, 10), np.float64(0.1), " 1e-1"])
def test_a_bound_is_exact_however_it_is_given(bound):
    assert enclose(plant(1, {"x": "0"}), ["m"], [(bound, np.int64(1))]).post == box((0.1, 1))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"box": []}, "for each state: x"),
        ({"box": [0, 1]}, "for each state"),
        ({"box": ["01"]}, "for each state"),
        ({"box": [[0, 1, 2]]}, "for each state"),
        ({"box": [[1, 0]]}, "reversed"),
        ({"box": [[0, math.inf]]}, "finite"),
        ({"box": [[math.nan, 1]]}, "finite"),
        ({"box": [[0, None]]}, "not a number"),
        ({"box": [[0, True]]}, "not a number"),
        ({"pattern": []}, "1 to 100,000 periods"),
        ({"pattern": ["M"]}, "unknown mode 'M'; did you mean 'm'"),
        ({"method": "rk9"}, "unknown method"),
        ({"effort": -1}, "from 0 to 6"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(ProblemError, match=message):
        enclose(plant(1, {"x": "1"}), **{"pattern": ["m"], "box": [[0, 1]], **change})


@pytest.mark.parametrize("text", ["-x", "-x^3"])
@pytest.mark.parametrize("size", ["1e-900", "1e-250", "1e200", "1e900"])
@pytest.mark.parametrize("period", ["1e-900", "1", "1e900"])
def test_extreme_magnitudes_are_enclosed_or_refused(text, size, period):
    try:
        ((low, high),) = enclose(plant(period, {"x": text}), "m", [[0, size]], effort=1).post
    except NoEnclosureError as error:
        assert Fraction(size) > 1 or Fraction(period) > 1, error
    else:
        assert low <= 0 < high
