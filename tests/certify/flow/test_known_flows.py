"""Flows with known answers. The kinds come from bug reports against validated integrators."""

import math
import re
from fractions import Fraction
from itertools import pairwise

import mpmath
import pytest

from certify.errors import NoEnclosureError
from certify.flow import plan
from certify.flow.enclose import enclose
from certify.flow.integrator import Integrator
from certify.flow.tableau import METHODS
from tests.support.plants import box, follow, plant, widths

E = math.e
D = {"disturbances": {"d": [-1, 1]}}

# The period, its repeats, the plant, the start, the true hull of the last state, and the most
# that the enclosure may add to its width.
KNOWN = {
    "varying disturbance": (1, 2, {"s": "1", "x": "s*d"}, D, (-1, 0), (-1, 1), 0.3),
    "sign change inside a step": ("2/3", 3, {"s": "1", "x": "s*d"}, D, (-1, 0), (-1, 1), 0.3),
    "sign change in one period": (2, 1, {"s": "1", "x": "s*d"}, D, (-1, 0), (-1, 1), 0.3),
    "disturbance through a function": (1, 1, {"x": "cos(3*d)"}, D, (0,), (math.cos(3), 1), 1e-5),
    "disturbance times the state": (
        *(2, 1, {"x": "-(1 + d/2)*x"}, D, ((1, 2),)),
        *((E**-3, 2 / E), 0.08),
    ),
    "remainder from a point": (
        *("0.1", 1, {"y": "sin(x) - 0.5", "x": "y"}, {}, (0, 1)),
        *((1.001708120, 1.001708125), 1e-7),
    ),
    "error term on merging": (
        *("0.02", 50, {"y": "0", "x": "x*y"}, {}, ((-1, 1), (0.9, 1.1))),
        *((0.9 / E, 1.1 * E), 0.2),
    ),
    "drift": ("0.1", 200, {"y": "x", "x": "-y"}, {}, (0, 1), (math.cos(20),) * 2, 1e-12),
    "nonlinear drift": (
        *("0.1", 200, {"y": "x*(x^2 + y^2)", "x": "-y*(x^2 + y^2)"}, {}, (0, 1)),
        *((math.cos(20),) * 2, 1e-4),
    ),
    "tangent": ("0.25", 1, {"x": "tan(x)"}, {}, (0.5,), (0.66314022335, 0.66314022335), 1e-7),
    "full turn": (1, 1, {"a": "0", "x": "cos(a)"}, {}, ((1.57, 7.86), 0), (-1, 1), 1e-4),
    "saturation": (
        *(1, 1, {"x": "-max(-1, min(1, x))"}, {}, ((0.5, 1.5),)),
        *((0.5 / E, math.exp(-0.5)), 0.03),
    ),
    "kink crossed by a point": (2, 1, {"s": "1", "x": "abs(s)"}, {}, (-0.7, 0), (1.09,) * 2, 1e-3),
    "decimals": (1, 1, {"x": "1e17*(0.1 + 0.2 - 0.3)"}, {}, (0,), (0, 0), 0),
    "narrow feature": (
        *(2, 1, {"s": "1", "x": "exp(-(100*s)^2)"}, {}, (-1, 0)),
        *((math.sqrt(math.pi) / 100,) * 2, 1e-6),
    ),
    "wide ball": (1, 1, {"x": "1/(1 + x^2)"}, {}, ((-2, 2),), (-1.781617, 2.185857), 0.45),
    "trivial": (1, 1, {"x": "0", "y": "1"}, {}, (0, 0), (1, 1), 1e-15),
    "root up to its edge": (
        1,
        1,
        {"a": "0", "x": "sqrt(a - 0.1)"},
        {},
        ((0.1, 1.1), 0),
        (0, 1),
        1e-4,
    ),
    "arc up to its edges": (1, 1, {"a": "0", "x": "acos(a)"}, {}, ((-1, 1), 0), (0, math.pi), 1e-4),
    "invariant edge of a domain": (
        *(1, 1, {"a": "-a", "x": "sqrt(a)"}, {}, ((0, 1), 0)),
        *((0, 2 - 2 / math.sqrt(E)), 0.02),
    ),
    "fast rotation": (
        *("0.01", 1, {"y": "-1e10*x", "x": "y"}, {}, (0, 1)),
        *((math.cos(1000),) * 2, 1e-12),
    ),
    "norm through 0": (1, 1, {"s": "1", "x": "sqrt(s^2)"}, {}, (-0.4, 0), (0.26, 0.26), 1e-2),
    "root from 0": (2 - 2 * math.log(2), 1, {"x": "1 + sqrt(x)"}, {}, (0,), (1, 1), 1e-3),
    "chain from rest": (
        *(1, 1, {"a": "1", **{b: f"{a}*(1 + e)" for a, b in pairwise("abcfghk")}}),
        *({"parameters": {"e": [0, 0]}}, (0,) * 7, (1 / 5040,) * 2, 1e-6),
    ),
    "stiff": (1, 3, {"x": "1e9*(1 - x)"}, {}, ((-5, 5),), (1, 1), 1e-8),
    "stiff and disturbed": (1, 3, {"x": "1e6*(d - x)"}, D, ((-5, 5),), (-1, 1), 0.01),
    "stiff and nonlinear": (1, 1, {"x": "100*(1 - x^3)"}, {}, ((0.5, 2),), (1, 1), 1e-6),
    "parameter": (
        *(1, 2, {"x": "-x/m"}, {"parameters": {"m": [1, 2]}}, (1,)),
        *((E**-2, 1 / E), 0.02),
    ),
}


def post_of(name, **options):
    period, repeat, dynamics, tables, start, _, _ = KNOWN[name]
    return enclose(plant(period, dynamics, **tables), ["m"] * repeat, box(*start), **options).post


def holds_answer(name, post):
    (low, high), (least, most) = post[-1], KNOWN[name][5]
    rounding = 1e-11 if name != "remainder from a point" else 5e-9  # of the answer
    return low <= least + rounding and most - rounding <= high


@pytest.mark.parametrize("name", KNOWN)
def test_the_enclosure_holds_the_answer_closely(name):
    post = post_of(name, effort=2)
    (least, most), excess = KNOWN[name][5:]
    assert holds_answer(name, post)
    assert widths(post)[-1] <= most - least + excess


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", [name for name in KNOWN if name != "nonlinear drift"])
def test_each_method_holds_the_answer(name, method):
    effort = 1 if name == "stiff and nonlinear" else 0  # which takes more steps than effort 0 has
    assert holds_answer(name, post_of(name, effort=effort, method=method))


def test_an_answer_is_lost_without_the_truncation_error(monkeypatch):
    monkeypatch.setattr(plan, "truncation_error", lambda _, scheme, *__: [0 * x for x in scheme])
    assert not holds_answer("tangent", post_of("tangent", effort=0))


def test_an_answer_is_lost_without_the_disturbance_term(monkeypatch):
    monkeypatch.setattr(plan, "deviation", lambda *_: None)
    assert not holds_answer("varying disturbance", post_of("varying disturbance", effort=0))


RULES = {
    **{f"{name}(x)": getattr(mpmath, name) for name in ("sin", "cos", "tan", "exp", "log", "sqrt")},
    **{f"{name}(x)": getattr(mpmath, name) for name in ("asin", "acos", "atan")},
    **{f"{name}(x)": getattr(mpmath, name) for name in ("sinh", "cosh", "tanh")},
    "abs(-x)": lambda x: x,
    "min(x^2, 2)": lambda x: x**2,
    "max(-x, x^3)": lambda x: x**3,
    "x^-2": lambda x: x**-2,
    "x^1.5": lambda x: x**1.5,
    "x^x": lambda x: x**x,
    "2^x": lambda x: 2**x,
    "pi/(1 + x)": lambda x: mpmath.pi / (1 + x),
}


@pytest.mark.parametrize("text", RULES)
def test_each_derivative_rule(text):
    """For x' = f(x), the integral of 1/f from the start reaches the period inside the enclosure."""
    ((low, high),) = enclose(plant("0.1", {"x": text}), "m", [["0.5", "0.5"]], effort=1).post
    with mpmath.workdps(30):
        early, late = (
            mpmath.quad(
                lambda x: 1 / RULES[text](x), [0.5, mpmath.mpf(x.numerator) / x.denominator]
            )
            for x in (low, high)
        )
        assert min(early, late) <= mpmath.mpf("0.1") <= max(early, late)
    assert high - low < 1e-6


@pytest.mark.parametrize(
    ("text", "start", "period", "term", "time"),
    [
        ("x^1.5", (-1, 1), 1, "x^1.5", 0),
        ("1/x", (-1, 1), 1, "1/x", 0),
        ("-sqrt(x)", (0.01, 1), 0.5, "sqrt(x)", 0.2),
        ("sqrt(x)", (-2, -1), 1, "sqrt(x)", 0),
        ("x^2", (-1, 4), 3, "x' = x^2", 0.25),  # the part that ends first sets the time
        ("x^2", 1, 2, "x' = x^2", 1),
        ("tan(x)", 1, 1, "tan(x)", -math.log(math.sin(1))),
        ("-1 + 0*log(x)", 1, 2, "log(x)", 1),
        ("-1 + log(x)^0 - 1", 1, 2, "log(x)", 1),
        ("-1 + 1/x - 1/x", 1, 2, "1/x", 1),
        ("1 + 0*asin(x)", 0, 2, "asin(x)", 1),
        ("x + sqrt(d)", 0, 1, "sqrt(d)", 0),
        ("x + 1/(1 - 1)", 0, 1, "1/0", 0),
        ("exp(exp(exp(x)))", 10, 1, "exp(exp(", 0),
        ("1e6*x", 1, 1, "x*1000000", 0),
    ],
)
def test_a_flow_that_ends_is_refused_with_the_term_and_the_time(text, start, period, term, time):
    with pytest.raises(NoEnclosureError, match=re.escape(term)) as caught:
        enclose(plant(period, {"x": text}, **D), "m", box(start), effort=2)
    assert time * 0.95 <= float(re.search(r"t = (\S+),", str(caught.value))[1]) <= time + 1e-6


def test_a_blow_up_names_the_state_that_causes_it():
    with pytest.raises(NoEnclosureError, match=r"y' = y\^2"):
        enclose(plant(2, {"x": "y", "y": "y^2"}), "m", box(0, 1), effort=0)


def test_every_solution_is_held_where_there_are_many():
    """x' = sqrt|x| may rest at 0 for as long as it likes, or leave at once along t^2/4."""
    ((low, high),) = enclose(plant(2, {"x": "sqrt(abs(x))"}), "m", box(0), effort=0).post
    assert low <= 0
    assert high >= 1


@pytest.mark.parametrize(("push", "left"), [("p", 1e-12), ("p^2", 1e-6), ("p*y", 1e-6)])
def test_a_parameter_keeps_its_value_over_a_pattern(push, left):
    modes = {"there": {"x": push}, "back": {"x": f"-({push})"}}
    problem = plant(1, {"y": "0"}, states=["x", "y"], modes=modes, parameters={"p": [1, 2]})
    _, post = follow(Integrator(problem), box(0, (1, 2)), ["there"] * 20 + ["back"] * 20, effort=1)
    assert post[0][0] <= 0 <= post[0][1]
    assert widths(post)[0] < left + 1e-5


def test_a_steep_friction_law_brings_a_wide_box_to_rest():
    """sinh(100 v) decays as exp(-100 t), and x gains v^2/2 + pi^2/120000 on the way to rest."""
    problem = plant("0.1", {"x": "v", "v": "-tanh(100*v)"})
    x, v = enclose(problem, ["m"] * 10, box((0, 0.1), (0.2, 0.5)), effort=2).post
    more = math.pi**2 / 120000
    assert 0.015 < x[0] <= 0.02 + more < 0.225 + more <= x[1] < 0.23
    assert -1e-3 < v[0] <= math.exp(-80) / 200 < math.exp(-50) / 200 <= v[1] < 1e-3


@pytest.mark.parametrize("periods", [1, 8, 100])
def test_the_disturbed_oscillator_is_near_its_exact_hull(periods):
    problem = plant(
        Fraction(710, 113) / periods,
        {"x": "y + d1", "y": "-x + d2"},
        disturbances={"d1": [-0.01, 0.01], "d2": [-0.01, 0.01]},
    )
    for width in widths(enclose(problem, ["m"] * periods, box(1, 0)).post):
        assert 0.16 <= width <= 0.16 * 1.05


def test_van_der_pol_stays_under_the_published_bound():
    problem = plant("0.1", {"x": "y", "y": "(1 - x^2)*y - x"})
    tube = enclose(problem, ["m"] * 70, box((1.25, 1.55), (2.35, 2.45)), effort=2).tube
    assert 2.6786 < max(piece[1][1] for period in tube for piece in period) <= 2.72
