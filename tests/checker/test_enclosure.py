"""The enclosure claim, end to end: what is true is confirmed, and what is false is not."""

import math
import re
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from checker.steering import effort, limits, refinement
from checker.steering.run import Method
from tests.support.examples import examples
from tests.support.judging import exactly, faults, judge, one_cell
from tests.support.true_runs import expressions, hull, padded, runs, starts

E = math.e
FALSE, UNCONFIRMED = {("enclosure", "false")}, {("enclosure", "unconfirmed")}
SIGN = {"disturbances": {"d": (-1, 1)}}


@pytest.fixture
def impatient(monkeypatch):
    """Gives up early on a claim that cannot be confirmed."""
    monkeypatch.setattr(effort, "TOP_LEVEL", 2)
    monkeypatch.setattr(refinement, "DEEPEST", 3)


def known(dynamics, box, period, truth, slack, **more):
    return dynamics, box, period, truth, slack, more


# The last state's true range at the end, and the slack with which that must be confirmed.
ANSWERS = {
    "varying disturbance": known(
        {"s": "1", "x": "s*d"}, [(-1, -1), (0, 0)], 2, (-1, 1), 0.1, **SIGN
    ),
    "sign change inside a step": known(
        {"s": "1", "x": "s*d"}, [("-2/3", "-2/3"), (0, 0)], 2, (-10 / 9, 10 / 9), 0.1, **SIGN
    ),
    "remainder from a point": known(
        {"y": "sin(x) - 0.5", "x": "y"}, [(0, 0), (1, 1)], 0.1, (1.00170812, 1.00170812), 2e-8
    ),
    "merging": known({"y": "0", "x": "x*y"}, [(-1, 1), (0.9, 1.1)], 1, (0.9 / E, 1.1 * E), 0.1),
    "drift": known(
        {"x": "-y", "y": "x"}, [(1, 1), (0, 0)], 0.1, (math.sin(20),) * 2, 1e-12, periods=200
    ),
    "full turn": known({"a": "0", "x": "cos(a)"}, [(1.57, 7.86), (0, 0)], 1, (-1, 1), 0.01),
    "saturation": known({"x": "-max(-1, min(1, x))"}, [(0.5, 1.5)], 1, (0.5 / E, E**-0.5), 0.02),
    "decimals": known({"x": "1e17*(0.1 + 0.2 - 0.3)"}, [(0, 0)], 1, (0, 0), 1e-30),
    "narrow feature": known(
        {"s": "1", "x": "exp(-(100*s)^2)"}, [(-1, -1), (0, 0)], 2, (0.0177245385,) * 2, 1e-5
    ),
    "tan": known({"x": "tan(x)"}, [(0.5, 0.5)], 0.25, (0.66314022335,) * 2, 1e-9),
    "trivial": known({"x": "0", "y": "1"}, [(0, 0), (0, 0)], 1, (1, 1), 1e-15),
    "parameter": known({"x": "-p*x"}, [(1, 1)], 1, (E**-2, 1 / E), 0.01, parameters={"p": (1, 2)}),
    "sensor error": known({"x": "-x"}, [(2, 3)], 1, (1 / E, 4 / E), 1e-6, sensor_error={"x": "1"}),
    "disturbed gain": known({"x": "d*x"}, [(1, 2)], 0.5, (E**-0.5, 2 * E**0.5), 0.1, **SIGN),
    "disturbed loss": known({"x": "d*x"}, [(-2, -1)], 0.5, (-2 * E**0.5, -(E**-0.5)), 0.1, **SIGN),
    "large disturbance": known({"x": "(d/2 - 1)*x"}, [(1, 2)], 2, (E**-3, 2 / E), 0.04, **SIGN),
    "a power of zero": known({"x": "0", "y": "(x - 0.1)^2"}, [(0.1, 0.1), (0, 0)], 1, (0, 0), 1e-9),
    "stiff": known({"x": "1e9*(1 + d/10 - x)"}, [(0, 5)], 1, (0.9, 1.1), 1e-6, **SIGN),
    "two modes": known(
        {"x": "u - x"},
        [(0, 1)],
        1,
        (1 / E - E**-2, 1 / E),
        1e-6,
        modes={"on": {"u": "1"}, "off": {"u": "0"}},
        pattern=["on", "off"],
    ),
}


def with_last_side(name, low, high):
    dynamics, box, period, _, _, more = ANSWERS[name]
    post = [(-10, 10)] * (len(box) - 1) + [(Fraction(low), Fraction(high))]
    return one_cell(dynamics, box, period, post, **more)


@pytest.mark.parametrize("name", ANSWERS)
def test_a_known_answer_is_confirmed(name):
    (low, high), slack = ANSWERS[name][3:5]
    assert not faults(with_last_side(name, low - slack, high + slack))


@pytest.mark.parametrize("name", ANSWERS)
def test_a_post_that_misses_the_answer_is_rejected(impatient, name):
    (low, high), slack = ANSWERS[name][3:5]
    miss = min(slack, 1e-6)
    for side in [(low + miss, high + 1), (low - 1, high - miss)]:
        assert faults(with_last_side(name, *side)) in (FALSE, UNCONFIRMED)


@pytest.mark.parametrize(
    "rate",
    [
        *(f"{f}(x)" for f in ("sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh")),
        *(
            "exp(x)",
            "log(x)",
            "sqrt(x)",
            "abs(-x)",
            "min(x, 1)",
            "max(x, 0)",
            "x^1.5",
            "2^x",
            "1/x",
        ),
    ],
)
def test_each_function_from_a_point(rate):
    end = runs({"x": rate}, np.array([[0.5]]), 0.125)[1][-1, 0, 0]
    for shift, verdict in [(0, set()), (2e-7, FALSE)]:
        post = exactly([(end + shift - 1e-7, end + shift + 1e-7)])
        assert faults(one_cell({"x": rate}, [(0.5, 0.5)], 0.125, post)) == verdict


@pytest.mark.parametrize(
    ("rate", "box", "period", "cause"),
    [
        ("x^1.5", (-1, 1), 1, r"in 'x\^1.5', log, or a real power"),
        ("1/x", (-1, 1), 1, "in '1/x', a division by"),
        ("-sqrt(x)", (0.01, 1), 0.5, r"in '-sqrt\(x\)', sqrt of"),
        ("x^2", (1, 1), 2, r"from \[1\]: at t = 0.9.*(too wide|without bound)"),
        ("log(x)^0", (-2, -1), 1, "log"),
        ("0/x", (0, 0), 1, "division"),
        ("0*tan(x)", (1, 2), 1, r"in '0\*tan\(x\)', a division by"),
        ("0*asin(x)", (2, 2), 1, "asin"),
        ("0*sqrt(x)", (-1, -1), 1, "sqrt"),
        ("0*sqrt(d)", (0, 0), 1, "sqrt"),
        ("0*(1/0)", (0, 0), 1, "division"),
        ("min(1, log(-1))", (0, 0), 1, "log"),
        ("x^(0*x)", (-1, -1), 1, "real power"),
        ("x^sqrt(4)", (-1, -1), 1, "real power"),
        ("0^x", (1, 1), 1, "real power"),
    ],
)
def test_leaving_a_domain_is_refused_with_the_cause(impatient, rate, box, period, cause):
    more = SIGN if "d" in rate else {}
    (failure,) = judge(one_cell({"x": rate}, [box], period, **more)).failures
    assert failure.claim == "enclosure"
    assert re.search(cause, failure.detail)


def sampled(dynamics, box, period, periods, slack, disturbances=None):
    """The tube and the post of accurate runs, with a share of their width as slack."""
    samples = 32 * periods + 1
    _, states = runs(dynamics, starts(box, 200), period * periods, disturbances, samples=samples)
    tube = [[exactly(padded(hull(states[k : k + 33]), slack))] for k in range(0, samples - 1, 32)]
    return {"tube": tube, "post": exactly(padded(hull(states[-1]), slack))}


RING = {f"x{i}": f"x{(i + 1) % 10} + x{(i - 1) % 10} - 2*x{i} - 0.1*x{i}^3" for i in range(10)}
HARD = {
    "a wide ball": ({"x": "1/(1 + x^2)"}, [(-2, 2)], 1, 1),
    "a wide pendulum": ({"a": "w", "w": "-sin(a)"}, [(-2, 2), (-1, 1)], 0.5, 4),
    "van der pol": ({"x": "y", "y": "(1 - x^2)*y - x"}, [(1.25, 1.55), (2.35, 2.45)], 0.25, 28),
    "a long rotation": ({"x": "-y", "y": "x"}, [(0.99, 1.01), (-0.01, 0.01)], 1, 300),
    "stiff decay": ({"x": "200*(y^2 - x)", "y": "-y"}, [(0, 0.1), (1, 1.1)], 0.1, 3),
    "ten states": (RING, [(0.9, 1.1)] * 10, 0.2, 5),
    "doors": ({"a": "max(0, b - a) - a", "b": "max(0, a - b)/2 - b + 1"}, [(0, 1)] * 2, 0.25, 4),
    "ten wide states": (RING, [(0, 2)] * 10, 0.2, 3),
    "stiff tracking": ({"x": "1000*(sin(y) - x)", "y": "-y"}, [(0, 1), (1, 1.5)], 0.25, 2),
    "a stiff parameter": ({"p": "0", "x": "p*(1 - x)"}, [(500, 1000), (0, 2)], 0.025, 2),
    "drag about rest": (
        {"u": "-u*sqrt(u^2 + v^2)", "v": "-v*sqrt(u^2 + v^2)"},
        [(-1, 1), (-1, 1)],
        0.25,
        2,
    ),
    "an emptying tank": ({"h": "-sqrt(max(h, 0))"}, [(0.01, 1)], 0.25, 2),
}


@pytest.mark.parametrize("name", HARD)
def test_five_percent_of_slack_is_enough(name):
    assert not faults(one_cell(*HARD[name][:3], **sampled(*HARD[name], 0.05)))


@pytest.mark.parametrize(
    ("dynamics", "box", "noise"),
    [
        ({"x": "(d - 1)*x"}, [(1, 1.1)], 0.2),
        ({"a": "w", "w": "-sin(a) - 0.2*w + d"}, [(0.5, 1), (-0.2, 0.2)], 0.1),
        ({"x": "cos(a)", "y": "sin(a)", "a": "0.5 + d"}, [(0, 0.1), (0, 0.1), (-0.1, 0.1)], 0.4),
    ],
    ids=["gain", "pendulum", "unicycle"],
)
def test_five_percent_of_slack_is_enough_under_a_disturbance(dynamics, box, noise):
    noise = {"d": (-noise, noise)}
    stored = sampled(dynamics, box, 0.5, 4, 0.05, noise)
    assert not faults(one_cell(dynamics, box, 0.5, disturbances=noise, **stored))


@pytest.mark.parametrize(("second", "reach"), [("e", 8), ("d", 4 * 2**0.5)])
def test_a_disturbed_rotation_is_near_its_exact_hull(monkeypatch, second, reach):
    monkeypatch.setattr(effort, "TOP_LEVEL", 4)
    noise = {"disturbances": dict.fromkeys({"d", second}, (-0.01, 0.01)), "periods": 8}
    for factor, passes in [(1.05, True), (0.999, False)]:
        r = factor * reach / 100
        dynamics, post = {"x": "y + d", "y": f"{second} - x"}, exactly([(1 - r, 1 + r), (-r, r)])
        document = one_cell(dynamics, [(1, 1), (0, 0)], "0.78539816", post, **noise)
        assert (not faults(document)) == passes


TINY = Fraction(1, 10**40)
A, B = Fraction(1, 10), Fraction(7, 10)  # neither is exact in binary
# The dynamics, and the sides of the last state's tube and post, of which A and B have no slack.
TOUCHING = {
    "rising": ({"x": "2 - x"}, (A, 3), (0, 3)),
    "falling": ({"x": "-2 - x^3"}, (-3, B), (-3, 3)),
    "standing": ({"x": "0"}, (A, B), (A, B)),
    "standing, in a wide tube": ({"y": "sin(y)", "x": "0*y"}, (-3, 3), (A, B)),
    "held by another": ({"a": "0", "x": "sin(max(a - 0.7, 0))"}, (A, B), (A, B)),
    "a clock": ({"x": "1/3"}, (A, 3), (A + Fraction(2, 3), B + Fraction(2, 3))),
    "at rest on both faces": ({"x": "(x - 0.1)*(0.7 - x)"}, (A, B), (A, B)),
    "inward on the faces only": ({"y": "-y", "x": "0.4 - x + y/10"}, (A, B), (0, 3)),
}


@pytest.mark.parametrize("name", TOUCHING)
def test_a_face_that_is_touched_is_confirmed_and_no_more(impatient, name):
    dynamics, tube, post = TOUCHING[name]

    def document(tube, post):
        others = [(-3, 3)] * (len(dynamics) - 1)
        box = [(A, B)] * len(dynamics)
        return one_cell(dynamics, box, 1, [*others, post], [[[*others, tube]] * 2] * 2)

    def tightened(side):
        exact = [isinstance(end, Fraction) for end in side]
        return [(side[0] + TINY, side[1])] * exact[0] + [(side[0], side[1] - TINY)] * exact[1]

    assert not faults(document(tube, post))
    assert all(faults(document(side, post)) for side in tightened(tube))
    assert all(faults(document(tube, side)) for side in tightened(post))


@pytest.mark.parametrize("sign", [-1, 1])
@pytest.mark.parametrize(
    ("dynamics", "start"),
    [
        ({"s": "1", "x": "{}*1e-30"}, 0),  # crawls out
        ({"s": "1", "x": "{}*(0.01 - s)"}, 0),  # steps out, and is back long before the end
        ({"s": "1", "x": "{}*(s - 0.99)*1e-3 + 0*s^2"}, -0.00049),  # out only near the end
        ({"s": "1", "x": "{}*sqrt(abs(x))"}, 0),  # at rest on the face, but need not stay
        ({"s": "1", "x": "{}*(d - 0.999)"}, 0),
    ],
)
def test_a_face_that_is_crossed_is_rejected(impatient, dynamics, start, sign):
    dynamics = {state: text.format(sign) for state, text in dynamics.items()}
    tube = [[[(-3, 3), sorted([0, -3 * sign])]]]
    box = [(0, 0), (start * sign, start * sign)]
    assert faults(one_cell(dynamics, box, 3, tube=tube, **SIGN))


def test_a_start_outside_the_tube_is_not_fenced_in():
    assert faults(one_cell({"x": "-x"}, [(0, 1 + TINY)], 1, tube=[[[(-1, 1)]]])) == FALSE


def test_each_slice_is_held_to_its_own_box():
    def tube():
        return [
            [[(Fraction(k, 3), Fraction(k + 1, 3))] for k in ks] for ks in ((0, 1, 2), (3, 4, 5))
        ]

    assert not faults(one_cell({"x": "1"}, [(0, 0)], 1, tube=tube()))
    for j, i, end in np.ndindex(2, 3, 2):
        short = tube()
        low, high = short[j][i][0]
        short[j][i] = [(low, high - TINY) if end else (low + TINY, high)]
        (failure,) = judge(one_cell({"x": "1"}, [(0, 0)], 1, tube=short)).failures
        assert f"tube[{j}][{i}]" in failure.detail


@pytest.mark.parametrize("peak", [0.1, 0.4, 0.6, 0.9])
def test_every_piece_of_a_bisected_box_is_followed(peak):
    dynamics = {"x": "0", "y": f"-(x - {peak})^2"}
    for top, verdict in [(0.001, set()), (-0.001, FALSE)]:
        assert faults(one_cell(dynamics, [(0, 1), (0, 0)], 1, [(-1, 2), (-0.9, top)])) == verdict


def test_false_comes_with_a_witness_that_is_one():
    post = [(-3, 3), (-3, 2.99)]
    document = one_cell({"x": "0", "y": "d - x"}, [(-1, 2), (0, 1)], 1, post, **SIGN)
    (failure,) = judge(document).failures
    assert (failure.stage, failure.cell, failure.status) == ("go", 0, "false")
    assert failure.detail.startswith("from [-1, 1] with disturbances [1]: at t = 1, y is")


def test_without_a_witness_it_says_how_far_and_where():
    post = [(0, 2), (-0.5, 0.5)]
    document = one_cell({"s": "1", "x": "s*d"}, [(-1, -1), (0, 0)], 2, post, **SIGN)
    (failure,) = judge(document).failures
    assert failure.status == "unconfirmed"
    assert re.search(r"at t = 2, x is .* sticks out of post, \[-0.5, 0.5\], by 0.5", failure.detail)


def test_a_true_claim_without_slack_is_never_called_false(impatient):
    document = one_cell({"x": "-x^2"}, [(1, 2)], 1, [("1/2", "2/3")])
    assert faults(document) == UNCONFIRMED


def test_equations_too_large_to_differentiate_are_refused(monkeypatch):
    monkeypatch.setattr(limits, "DERIVATIVES", 3)
    (failure,) = judge(one_cell({"x": "sin(x)*cos(x)"}, [(0, 1)], 1)).failures
    assert "too large to differentiate" in failure.detail


def test_the_budget_bounds_the_work_and_can_be_raised(monkeypatch):
    # A tenth of the usual allowance, which a tenth as many turns use up.
    monkeypatch.setattr(refinement, "STEPS", refinement.STEPS // 10)
    monkeypatch.setattr(refinement, "STEPS_PER_SLICE", refinement.STEPS_PER_SLICE // 10)
    document = one_cell(
        {"x": "-300*y", "y": "300*x"}, [(1, 1), (0, 0)], 1, tube=[[[(-1.01, 1.01)] * 2]]
    )
    (failure,) = judge(document).failures
    assert (failure.status, "the budget ran out" in failure.detail) == ("unconfirmed", True)
    assert judge(document, budget=3).verdict == "VERIFIED"


@settings(max_examples=examples(20))
@given(st.data(), st.one_of(st.integers(10, 20), st.just(64)))
def test_random_plants_and_patterns_that_a_run_escapes(data, precision):
    rates = st.builds(lambda x, y: {"x": x, "y": y}, expressions("xyd"), expressions("xy"))
    modes, noise = {"a": data.draw(rates), "b": data.draw(rates)}, {"d": (-0.1, 0.2)}
    pattern = data.draw(st.lists(st.sampled_from("ab"), min_size=1, max_size=3))
    corner, width = data.draw(st.integers(-8, 8)) / 4, data.draw(st.sampled_from([0, 0.125]))
    box = [(corner, corner + width), (0.5, 0.5 + width)]
    points, boxes = starts(box, 0), []
    for label in pattern:
        _, states = runs(modes[label], points, 0.25, noise, data.draw(st.floats(0.1, 0.9)))
        points = states[-1]
        boxes.append(hull(states))
    boxes.append(hull(points))

    def document(boxes):
        *tube, post = map(exactly, boxes)
        more = {"pattern": pattern, "modes": modes, "disturbances": noise}
        return one_cell({"x": "0", "y": "0"}, box, 0.25, post, [[b] for b in tube], **more)

    wide = [padded(b, 1, 0.5) for b in boxes]
    which, axis, end = (data.draw(st.integers(0, most)) for most in (len(pattern), 1, 1))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(effort, "FIRST_PRECISION", precision)
        assert not faults(document(wide))
        patch.setattr(effort, "TOP_LEVEL", 1)
        patch.setattr(refinement, "DEEPEST", 4)
        wide[which][axis, end] = boxes[which][axis, end] + (1e-7, -1e-7)[end]
        assert faults(document(wide)) in (FALSE, UNCONFIRMED)
        patch.setattr(refinement, "Method", lambda **_: Method(is_exact=True, steps=8))
        assert faults(document(wide)) in (FALSE, UNCONFIRMED)
