"""Stand-ins for steep terms, and the flows that they give, against mpmath and SciPy."""

import random
from fractions import Fraction

import pytest
from flint import arb, ctx
from scipy.integrate import solve_ivp

from certify.errors import NoEnclosureError
from certify.flow.enclose import enclose
from certify.flow.integrator import Integrator
from certify.flow.intervals import outward, to_box
from certify.flow.kinks import smooth
from certify.flow.lowering import lower_mode
from tests.support.plants import box, escapes, follow, plant, run, widths
from tests.support.steep import SIDES, draw_point, draw_side, exact, problem_of, variables

P, D = (Fraction(1, 2), Fraction(1)), (Fraction(-1, 10), Fraction(1, 10))
CHORDS = {"exp(5*x)": (-2, 2), "log(x + 0.01)": (0, 4), "1/(x - 4.01)": (0, 4)}
CHORDS |= {f"(x + 0.01)^{a}": (0, 4) for a in (-2, -0.5, 0.6, 1.5)} | {"x/(x - 4.01)": (0, 4)}


@pytest.mark.parametrize("precision", [16, 64])
@pytest.mark.parametrize(("text", "whole"), (SIDES | CHORDS).items())
def test_a_stand_in_takes_each_value_of_its_term(text, whole, precision):
    chance = random.Random(text)
    with ctx.workprec(precision):
        field = lower_mode(problem_of(text), "m")
        for side in (tuple(map(Fraction, whole)), *(draw_side(chance, *whole) for _ in range(8))):
            stand_in = smooth(field, field.ranges(variables(side, P))).program
            for _ in range(6):
                x, p, d = (draw_point(chance, *each) for each in (side, P, D))
                slow, fast = stand_in.rate(0, variables((x, x), (p, p)))
                ((low, high),) = to_box([outward(arb(slow), arb(fast))])
                value = exact(text, x, p, d)
                slack = (1 + abs(value)) / 10**12  # the reference's constants are doubles
                assert low - slack <= value <= high + slack


def end_of(text, start, p, d):
    def rate(_, x):
        return [float(exact(text, Fraction(x[0]), p, d))]

    return solve_ivp(rate, (0, 0.5), [start], "LSODA", rtol=1e-9, atol=1e-11).y[0, -1]


@pytest.mark.parametrize("text", SIDES)
def test_a_wide_box_is_enclosed_closely(text):
    """In one dimension solutions keep their order, so those from the ends span the true Post."""
    rate = f"0.25 - ({text})/4"
    ends = [end_of(rate, x, p, d) for x in SIDES[text] for p in P for d in D]
    for precision, effort, most in ((20, 0, 1.1), (64, 1, 1.05)):
        integrator = Integrator(problem_of(rate, 0.5), precision=precision)
        _, ((low, high),) = follow(integrator, box(SIDES[text]), "m", effort)
        assert low - 1e-7 <= min(ends) < max(ends) <= high + 1e-7
        assert high - low < most * (max(ends) - min(ends))


@pytest.mark.parametrize(
    ("dynamics", "start"),
    [
        ({"x": "v", "v": "-x - 0.3*v/sqrt(v^2 + 1e-4)"}, [(0.9, 1.1), (-0.2, 0.2)]),
        ({"x": "v", "v": "0.2*x - 0.5*v/(abs(v) + 0.002)"}, [(0, 1), (0.02, 0.03)]),
        ({"x": "v", "v": "log(1 + exp(-300*x))/30 - 1"}, [(-0.1, 0.3), (-0.2, 0.2)]),
        ({"X": "X*S/(0.02 + S)", "S": "-2*X*S/(0.02 + S)"}, [(0.8, 1), (0, 0.5)]),
        ({"a": "1 - sqrt(a)", "b": "sqrt(a) - sqrt(b)"}, [(0, 0.1), (0, 0.1)]),
    ],
    ids=["friction", "sticking", "end stop", "batch reactor", "tanks from empty"],
)
@pytest.mark.parametrize(("precision", "effort"), [(16, 0), (64, 0), (64, 2)])
def test_a_coupled_flow_holds_its_runs(dynamics, start, precision, effort):
    problem, chance = plant(0.25, dynamics), random.Random(effort)
    tube, post = follow(Integrator(problem, precision=precision), box(*start), "mm", effort)
    for _ in range(3):
        assert not escapes(run(problem, box(*start), "mm", chance), tube, post)


@pytest.mark.parametrize("sign", ["tanh(1e5*x)", "x/sqrt(x^2 + 1e-10)", "x/(abs(x) + 1e-5)"])
def test_a_state_that_friction_holds_takes_few_steps(sign):
    """It comes to rest within 1e-5 of 0, where an explicit step must be under 1e-4."""
    integrator = Integrator(plant(1, {"x": f"0.3 - {sign}"}))
    state = integrator.start(box(0.2))
    for _ in range(2):
        state = integrator.advance(state, "m")
    assert len(state.pieces) <= 32
    ((low, high),) = state.box
    rest = [exact(f"0.3 - {sign}", end, P[0], D[0]) for end in (low, high)]
    assert rest[0] >= -1e-15
    assert rest[1] <= 1e-15
    assert widths(state.box)[0] < 1e-4


def test_each_spelling_of_a_sigmoid_gives_the_same_enclosure():
    spellings = ["tanh(100*v)", "sinh(100*v)/cosh(100*v)", "(2/(1 + exp(-200*v)) - 1)"]
    problems = (plant(0.5, {"x": "v", "v": f"-x - 0.3*{sign}"}) for sign in spellings)
    start = box((0.9, 1.1), (-0.2, 0.2))
    first, *others = (
        widths(enclose(problem, ["m"] * 2, start, effort=0).post) for problem in problems
    )
    assert others == [pytest.approx(first, rel=1e-3)] * 2


@pytest.mark.parametrize(
    ("rate", "doubted"),
    [("1e9*(tanh(x) - x)", False), ("1e9*(x/sqrt(x^2 + 1) - x)", False), ("1e9*x^2", True)],
)
def test_only_a_rate_that_outgrows_the_state_may_blow_up(rate, doubted):
    with pytest.raises(NoEnclosureError, match="too fast to follow") as caught:
        enclose(plant(1, {"x": rate}), "m", box((1, 2)), effort=0)
    assert ("may blow up" in str(caught.value)) == doubted
