"""Steep terms in x, and their exact values. p is a parameter and d a disturbance."""

from fractions import Fraction

import mpmath

from certify.flow.intervals import rational
from tests.support.plants import plant

UNCERTAIN = {"parameters": {"p": ["0.5", "1"]}, "disturbances": {"d": ["-0.1", "0.1"]}}

SIGMOIDS = [
    "1/(1 + exp(900*x))",
    "(1 + exp(-900*x))^-1",
    "exp(900*x)/(1 + exp(900*x))",
    "exp(900*x)/(exp(90) + exp(900*x))",
    "(1 - exp(-900*x))/(1 + exp(-900*x))",
    "(exp(400*x) - exp(-400*x))/(exp(400*x) + exp(-400*x))",
    "p*sinh(100*pi*x)/cosh(100*pi*x)",
    "(p + 2*exp(900*x))/(1 + exp(900*x))",
    "exp(900*p*x)/(p + exp(900*p*x))",
    "-3/(-2 - 5*10^(300*(x + d)))",
    "exp(900*x)/(1 + exp(900*x))^2",
    "tanh(900*x)",
    "atan(900*x)",
]
RAMPS = [
    "log(1 + exp(900*x))/900",
    "log(2*exp(300*x) + 3*exp(-600*x))/900",
    "log(cosh(900*x))/900",
    "x*exp(900*x)/(1 + exp(900*x))",
]
FRICTIONS = [
    "x/sqrt(x^2 + 1e-6)",
    "-p*x*(x*x + 1e-6*p)^-0.5",
    "(x + d)/(abs(x + d) + 1e-3)",
    "x/max(abs(x), 1e-3)",
    "x*abs(x)/(x^2 + 1e-5)",
    "sqrt(2)*(x - 0.3)/((x - 0.3)^2 + 1e-6)^0.25",
    "(0.5 + 0.4*exp(-(x/0.05)^2))*x/sqrt(x^2 + 1e-6)",
    "0.01*x/(x^2 + 1e-4)",
]
SATURATIONS = [
    "x/(0.01 + x)",
    "(3*x - 0.02)/(2*x + 0.01)",
    "-(p*x)/(0.01*p + x)",
    "2*x^8/(p^8 + x^8)",
    "x^3/(0.5^2.5 + x^3)",
    "x/(0.01 + x + x^2/2)",
    "x*p/((0.01 + x)*(0.01 + p))",
]
"""For x >= 0."""

SIDES = dict.fromkeys((*SIGMOIDS, *RAMPS, *FRICTIONS), (-2, 2))
SIDES |= dict.fromkeys(SATURATIONS, (0, 4))
"""Each term, with a wide interval on which it is defined."""


def problem_of(rate, period=1):
    return plant(period, {"x": rate}, **UNCERTAIN)


def exact(text, x, p, d):
    """To 60 digits, as a fraction. Python reads the text, so no code is shared with the product."""
    with mpmath.workdps(60):
        scope = {name: getattr(mpmath, name) for name in _NAMES}
        values = {"x": x, "p": p, "d": d}
        scope |= {name: mpmath.mpf(v.numerator) / v.denominator for name, v in values.items()}
        value = eval(text.replace("^", "**"), scope)  # noqa: S307
        return Fraction(int(mpmath.nint(value * 10**40)), 10**40)


def draw_side(random, low, high):
    """An interval within [low, high] of any size down to 1e-4 of it, often at or around 0."""
    scale = Fraction(1, 10 ** random.randrange(5))
    ends = (Fraction(random.randint(8 * low, 8 * high), 8) * scale for _ in range(2))
    return tuple(sorted(ends))


def draw_point(random, low, high):
    return low + (high - low) * random.choice([0, 1, Fraction(random.randrange(65), 64)])


def variables(*sides):
    return [(rational(Fraction(low)), rational(Fraction(high))) for low, high in sides]


_NAMES = ["exp", "log", "sqrt", "sinh", "cosh", "tanh", "atan", "pi"]
