"""Plants whose reach in one period is known in closed form, to 40 digits."""

from fractions import Fraction
from typing import NamedTuple

import mpmath

from tests.support.drafts import hop

mp = mpmath.mp.clone()
mp.dps = 40
HALF, TENTH = mp.mpf(1) / 2, mp.mpf(1) / 10
e, exp, log, sqrt, sin, cos = mp.e, mp.exp, mp.log, mp.sqrt, mp.sin, mp.cos


class Known(NamedTuple):
    """`reach` is the exact hull of the last state, after the period or during it."""

    dynamics: dict
    origin: list
    reach: tuple
    problem: dict = {}  # noqa: RUF012
    during: bool = False

    def claim(self, below, above):
        """A draft whose bounds lie these shares of the width outside the exact ones."""
        box = [(-1000, 1000)] * (len(self.origin) - 1) + [widened(self.reach, below, above)]
        stored = {"tube": [[box]]} if self.during else {"post": box}
        return hop(self.dynamics, self.origin, **stored, **self.problem)


def widened(side, below, above):
    low, high = (Fraction(mp.nstr(mp.mpf(end), 30)) for end in side)
    return low - Fraction(below) * (high - low), high + Fraction(above) * (high - low)


def flowed(flow, low, high):
    """Solutions in one dimension keep their order, so the ends decide."""
    return flow(mp.mpf(str(low))), flow(mp.mpf(str(high)))


def scalar(rate, low, high, flow, **problem):
    return Known({"x": rate}, [(low, high)], flowed(flow, low, high), problem)


def _sigmoid(x):
    """x' = 1/(1 + exp(-50 x)) makes x - exp(-50 x)/50 grow at the rate 1."""
    level = x - exp(-50 * x) / 50 + 1
    return level + mp.lambertw(exp(-50 * level)).real / 50


def _across_the_jump(x):
    """x' = 2 + sign(x): slow until it passes 0, then three times as fast."""
    return 3 * (1 + x)


NOISE = {"disturbances": {"d": (-1, 1)}}
SPREAD = (cos(1) + sin(1)) / 10
KNOWN = {
    "decay": scalar("1 - x", 0.2, 0.4, lambda x: 1 + (x - 1) / e),
    "growth": scalar("3*x", -0.1, 0.3, lambda x: x * e**3),
    "logistic": scalar("x*(1 - x)", 0.1, 0.3, lambda x: 1 / (1 + (1 / x - 1) / e)),
    "near a blow-up": scalar("x^2", 0.5, 0.8, lambda x: x / (1 - x)),
    "sine": scalar("sin(x)", 0.5, 1, lambda x: 2 * mp.atan(e * mp.tan(x / 2))),
    "drain": scalar("-sqrt(x)", 1, 2, lambda x: (sqrt(x) - HALF) ** 2),
    "power from zero": scalar("-x^1.5", 0, 1, lambda x: x / (1 + sqrt(x) / 2) ** 2),
    "kink": scalar("abs(x)", -0.5, 0.25, lambda x: x * exp(mp.sign(x))),
    "saturation": Known({"x": "-max(-1, min(1, x))"}, [(0.5, 1.5)], (HALF / e, exp(-HALF))),
    "jump": scalar("2 + sign(x)", -0.5, -0.25, _across_the_jump),
    "friction": Known({"x": "0.2 - sign(x)"}, [(0.3, 1.3)], (0, HALF)),
    "repelling jump": Known({"x": "sign(x)"}, [(0, 0.5)], (-1, 1 + HALF)),
    "sigmoid": scalar("1/(1 + exp(-50*x))", -0.02, 0.1, _sigmoid),
    "steep tanh": scalar("-tanh(20*x)", 0.9, 1.2, lambda x: mp.asinh(mp.sinh(20 * x) / e**20) / 20),
    "parameter": Known({"x": "-p*x"}, [(1, 2)], (e**-2, 2 / e), {"parameters": {"p": (1, 2)}}),
    "best parameter inside": Known(
        {"x": "p*(1 - p)"}, [(0, 0)], (0, HALF / 2), {"parameters": {"p": (0, 0.9)}}
    ),
    "noise": Known({"x": "d - x"}, [(0, 1)], (1 / e - 1, 1), NOISE),
    "noise as a gain": Known({"x": "d*x"}, [(1, 2)], (1 / e, 2 * e), NOISE),
    "noise squared": Known({"x": "d^2 - x"}, [(0, 0)], (0, 1 - 1 / e), NOISE),
    # In the next two the best signal switches inside the period, and a constant one gains little.
    "bang-bang on a ramp": Known(
        {"s": "1", "x": "s*d"}, [(-0.4, -0.4), (0, 0)], (-26 * TENTH**2, 26 * TENTH**2), NOISE
    ),
    "bang-bang on a spring": Known(
        {"v": "-2*pi*x + d", "x": "2*pi*v"}, [(0, 0), (0, 0)], (-2 / mp.pi, 2 / mp.pi), NOISE
    ),
    "rotation": Known(
        {"y": "x", "x": "-y"}, [(-0.1, 0.1), (0.9, 1.1)], (cos(1) - SPREAD, cos(1) + SPREAD)
    ),
    "product": Known(
        {"y": "0", "x": "x*y"}, [(-1, 1), (0.9, 1.1)], (9 * TENTH / e, 11 * TENTH * e)
    ),
    "best start inside": Known({"a": "0", "x": "cos(a)"}, [(-0.3, 1), (0, 0)], (cos(1), 1)),
    "peak of a throw": Known(
        {"v": "-3", "x": "v"}, [(0.9, 1), (0, 0)], (-6 * TENTH, mp.mpf(1) / 6), during=True
    ),
    "peaks of a swing": Known({"v": "-7*x", "x": "7*v"}, [(0.9, 1), (0, 0)], (-1, 1), during=True),
    "peak at a jump": Known(
        {"s": "1", "x": "-sign(s)"}, [(-0.3, -0.3), (0, 0)], (-4 * TENTH, 3 * TENTH), during=True
    ),
}
