"""The range of each operation, against mpmath."""

import itertools

import mpmath
import pytest
from flint import arb, ctx, fmpq

from checker.equations.program import Program
from checker.equations.ranges import ends, shortened
from checker.steering import limits
from checker.steering.session import arb_settings
from tests.support.flows import mode
from tests.support.numbers import exact

NAMES = {name: getattr(mpmath, name) for name in dir(mpmath)} | {"abs": abs, "min": min, "max": max}
EXACT = [
    *(f"{f}(x)" for f in ("sin", "cos", "asin", "acos", "atan", "exp", "log", "sqrt", "sinh")),
    *("tanh(x)", "tanh(-x)", "x^0", "x^1", "x^2", "x^3", "x^-1", "x^-2", "x^1.5", "x^-1.5"),
    *("x^401", "x^402", "x^-401", "x^-402", "2^x", "x*x", "pi*x", "-3*x", "1 - x", "x - 1"),
    *("4^0.5*x", "0.5^2*x", "x*0", "x*1 + 0", "x^pi", "abs(x)", "max(x, 1/2)", "min(x, 1/2)"),
]
WIDER = ["tan(x)", "cosh(x)"]  # each names x twice
ENDS = [fmpq(k, 3) for k in (-20, -6, -3, -1, 0, 1, 3, 4, 5, 10, 15)]
DOMAINS = {
    "asin(x)": lambda a, b: a >= -1 and b <= 1,
    "acos(x)": lambda a, b: a >= -1 and b <= 1,
    "log(x)": lambda a, b: a > 0,
    "x^1.5": lambda a, b: a >= 0,
    "x^pi": lambda a, b: a >= 0,
    "x^-1.5": lambda a, b: a > 0,
    "sqrt(x)": lambda a, b: a >= 0,
    "tan(x)": lambda a, b: mpmath.floor(a / mpmath.pi + 0.5) == mpmath.floor(b / mpmath.pi + 0.5),
} | {f"x^-{k}": lambda a, b: a * b > 0 for k in (1, 2, 401, 402)}


def real(q):
    return mpmath.mpf(int(q.p)) / int(q.q)


def range_of(text, *box, version=2):
    own = mode(dict.fromkeys("xy"[: len(box)], text), version=version)
    return Program(own.graph, own.rates).ranges(dict(enumerate(box)))[own.rates[0]]


def function(text, states="x"):
    return eval(f"lambda {','.join(states)}: {text.replace('^', '**')}", NAMES)  # noqa: S307


@pytest.mark.parametrize("precision", [20, 64])
@pytest.mark.parametrize("text", EXACT + WIDER)
@mpmath.workprec(150)
def test_a_range_is_the_true_range_or_is_refused_outside_the_domain(text, precision):
    ctx.prec = precision
    turns = [k * mpmath.pi / 2 for k in range(-5, 5)]
    for side in itertools.combinations_with_replacement(ENDS, 2):
        a, b = map(real, side)
        if text in DOMAINS and not DOMAINS[text](a, b):
            with pytest.raises(ArithmeticError, match="may be undefined"):
                range_of(text, side)
            continue
        values = [function(text)(x) for x in [a, b, *turns] if a <= x <= b]
        least, most = map(real, range_of(text, side))
        blur = 1 + max(map(abs, values))
        slack = mpmath.inf if text in WIDER and a < b else blur * 2.0 ** (13 - precision)
        assert -blur * 1e-40 <= min(values) - least <= slack
        assert -blur * 1e-40 <= most - max(values) <= slack


@pytest.mark.parametrize("text", ["x*y", "x - y", "x + y", "max(x, y)", "min(x, y)"])
def test_ranges_of_two_variables_are_exact(text):
    sides = list(itertools.combinations(map(fmpq, (-5, -2, 1, 3)), 2))
    for box in itertools.product(sides, sides):
        values = [function(text, "xy")(x, y) for x in box[0] for y in box[1]]
        assert range_of(text, *box) == (min(values), max(values))


@pytest.mark.parametrize(
    ("side", "signs"),
    [
        ((1, 2), (1, 1)),
        ((-2, -1), (-1, -1)),
        ((0, 1), (-1, 1)),
        ((-1, 0), (-1, 1)),
        ((0, 0), (-1, 1)),
    ],
)
def test_the_sign_of_zero_is_anything_between(side, signs):
    assert range_of("sign(x)", *exact(side)) == signs


def test_only_a_constant_power_above_zero_is_defined_at_zero_and_only_in_format_2():
    (side,) = exact((0, 1))
    assert range_of("x^0.5", side) == (0, 1)
    exponents = ["(0.5 + 0*x)", "(pi - pi)", "abs(pi - pi)", "sign(1)"]
    for text, version in [("x^0.5", 1), *((f"x^{exponent}", 2) for exponent in exponents)]:
        with pytest.raises(ArithmeticError, match="real power"):
            range_of(text, side, version=version)


def test_a_division_by_zero_is_undefined_even_between_constants():
    with pytest.raises(ArithmeticError, match=r"in '0\*\(1/0\)', a division by"):
        range_of("0*(1/0)", *exact((0, 1)))


@pytest.mark.parametrize(
    "value", [arb.nan(), arb.pos_inf(), arb(0, arb.pos_inf()), -arb(10**6).exp()]
)
def test_a_ball_that_is_not_finite_or_is_huge_has_no_ends(value):
    with pytest.raises(ArithmeticError):
        ends(value)


def test_a_bounded_ratio_of_huge_terms_has_a_range():
    low, high = range_of("1/(1 + exp(10000*x))", *exact((-5, 5)))
    assert -1e-9 < float(low) <= 0 < 1 <= float(high) < 1 + 1e-9


def test_rounding_is_outward():
    for sign in (-1, 1):
        low, high = ends(sign * arb(-(10**12)).exp())
        assert low < 0 < high < fmpq(1, 10**2000)
    assert ends(arb(0)) == (0, 0)
    long = fmpq(3**900 + 1, 3**901)
    low, high = shortened(long, 2 * long)
    assert low < long < 2 * long < high
    assert max(low.height_bits(), high.height_bits()) < 100
    assert shortened(fmpq(1, 3), 2 * long)[0] == fmpq(1, 3)
    assert shortened(-long, fmpq(1, 3))[1] == fmpq(1, 3)


def test_the_settings_of_arb_are_taken_over_and_restored():
    ctx.prec, ctx.cap = 7, 2
    with arb_settings():
        assert ctx.prec == limits.PRECISION
        ctx.cap = 9
    assert (ctx.prec, ctx.cap) == (7, 2)
