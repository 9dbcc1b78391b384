"""The range of each operation over intervals with rational ends, and its Taylor series.

Arithmetic on intervals is exact while the ends stay short, so a range can end exactly at 0.
A function's ends come from Arb, rounded outward.
"""

import operator
from collections.abc import Callable

from flint import arb, arb_series, fmpq

from checker.geometry import Interval, show_interval

_LONG = 600  # bits of a fraction, past which it is rounded outward
_HUGE = arb(2) ** 8000  # past this, or below its inverse, a ball is too costly as a fraction
_TINY = 1 / _HUGE
ZERO, ONE = fmpq(0), fmpq(1)


class NoEnclosureError(ArithmeticError):
    """A bound could not be established. A shorter step or a smaller set may do."""


def ball(interval: Interval) -> arb:
    return arb(interval[0]).union(arb(interval[1]))


def ends(value: arb) -> Interval:
    if not (value.is_finite() and abs(value) < _HUGE):
        raise NoEnclosureError("the enclosure grows without bound")
    if abs(value) < _TINY and not value.is_zero():
        value = arb(0, _TINY)
    return value.lower().fmpq(), value.upper().fmpq()


def shortened(u: Interval) -> Interval:
    if u[0].height_bits() > _LONG or u[1].height_bits() > _LONG:
        return ends(arb(u[0]))[0], ends(arb(u[1]))[1]
    return u


def add(u: Interval, v: Interval) -> Interval:
    return u[0] + v[0], u[1] + v[1]


def multiply(u: Interval, v: Interval) -> Interval:
    products = u[0] * v[0], u[0] * v[1], u[1] * v[0], u[1] * v[1]
    return min(products), max(products)


def _refuse(outside: bool, what: str, u: Interval) -> None:
    if outside:
        raise NoEnclosureError(f"{what} {show_interval(u)} may be undefined")


def _between(function: Callable[[arb], arb], u: Interval) -> Interval:
    """The hull of the values at the two ends: the range, if the function is monotone on u."""
    first, second = ends(function(arb(u[0]))), ends(function(arb(u[1])))
    return min(first[0], second[0]), max(first[1], second[1])


def _abs(u: Interval) -> Interval:
    return max(u[0], -u[1], ZERO), max(-u[0], u[1])


def _power(u: Interval, exponent: int) -> Interval:
    """An odd power is monotone where it is defined; an even one is so in |u|."""
    _refuse(exponent < 0 and u[0] <= 0 <= u[1], "a division by", u)
    u = u if exponent % 2 else _abs(u)
    if abs(exponent) > 16:
        return _between(lambda end: end**exponent, u)
    first, second = u[0] ** exponent, u[1] ** exponent
    return (second, first) if exponent < 0 else (first, second)


def _meets(u: Interval, quarter: int) -> bool:
    """False only if u holds no angle of quarter·π/2 plus whole turns."""
    return ((2 * ball(u) / arb.pi() - quarter) / 4).contains_integer()


def _wave(function: Callable[[arb], arb], crest: int, u: Interval) -> Interval:
    """Sine and cosine are monotone between a crest and a trough."""
    low, high = _between(function, u)
    return -ONE if _meets(u, crest + 2) else low, ONE if _meets(u, crest) else high


def _partial(function: Callable[[arb], arb], outside: bool, what: str, u: Interval) -> Interval:
    _refuse(outside, what, u)
    return _between(function, u)


RANGES: dict[str, Callable[..., Interval]] = {
    "number": lambda p, q: (fmpq(p, q), fmpq(p, q)),
    "pi": lambda: ends(arb.pi()),
    "+": add,
    "-": lambda u, v: (u[0] - v[1], u[1] - v[0]),
    "*": multiply,
    "power": _power,
    "abs": _abs,
    "max": lambda u, v: (max(u[0], v[0]), max(u[1], v[1])),
    "sin": lambda u: _wave(arb.sin, 1, u),
    "cos": lambda u: _wave(arb.cos, 0, u),
    "atan": lambda u: _between(arb.atan, u),
    "tanh": lambda u: _between(arb.tanh, u),
    "exp": lambda u: _between(arb.exp, u),
    "tan": lambda u: _partial(arb.tan, _meets(u, 1) or _meets(u, 3), "tan of", u),
    "asin": lambda u: _partial(arb.asin, u[0] < -1 or u[1] > 1, "asin or acos of", u),
    "log": lambda u: _partial(arb.log, u[0] <= 0, "log, or a real power, of", u),
    "sqrt": lambda u: _partial(arb.sqrt, u[0] < 0, "sqrt of", u),
}


def _tanh(u: arb_series) -> arb_series:
    sign = 1 if u[0] > 0 else -1  # the identity holds for both; this one keeps exp small
    return (((u * (-2 * sign)).exp() + 1).inv() * 2 - 1) * sign


# Series test no domain, and Arb can lose a NaN. A step evaluates RANGES around them for that.
SERIES: dict[str, Callable[..., arb_series]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "power": lambda u, exponent: u**exponent if exponent >= 0 else u.inv() ** -exponent,
    "tanh": _tanh,
} | {f: getattr(arb_series, f) for f in ("sin", "cos", "tan", "asin", "atan", "exp", "log", "sqrt")}
