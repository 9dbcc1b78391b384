"""Each operation's range over intervals with rational ends, and its Taylor series.

Arithmetic is exact, so a range can end exactly at 0. Functions come from Arb, rounded outward.
An ArithmeticError, here and above, says that a bound was not found. A shorter step may do.
"""

from collections.abc import Callable

from flint import arb, arb_mat, arb_series, fmpq

from checker.geometry import Interval, show_box
from checker.graph import ARITHMETIC, Operations

Function = Callable[[arb], arb]
ZERO, ONE = fmpq(0), fmpq(1)
_HUGE, _TINY = arb(2) ** 8000, arb(2) ** -8000  # beyond these a ball is too costly as a fraction


def ball(u: Interval) -> arb:
    return arb(u[0]).union(arb(u[1]))


def ends(value: arb) -> Interval:
    if not abs(value) < _HUGE:  # a NaN too
        raise ArithmeticError("the enclosure grows without bound")
    if abs(value) < _TINY and not value.is_zero():
        value = arb(0, _TINY)
    return value.lower().fmpq(), value.upper().fmpq()


def box_of(balls: arb_mat) -> list[Interval]:
    return [ends(entry) for entry in balls.entries()]


def shortened(u: Interval) -> Interval:
    return _monotone(arb, u) if u[0].height_bits() + u[1].height_bits() > 1200 else u


def multiply(u: Interval, v: Interval) -> Interval:
    products = u[0] * v[0], u[0] * v[1], u[1] * v[0], u[1] * v[1]
    return min(products), max(products)


def _monotone(f: Function, u: Interval, undefined: bool = False, name: str = "") -> Interval:
    """The hull of the values at the two ends, which is the range if f is monotone on u."""
    if undefined:
        raise FloatingPointError(f"{name} {show_box([u])} may be undefined")
    first, second = ends(f(arb(u[0]))), ends(f(arb(u[1])))
    return min(first[0], second[0]), max(first[1], second[1])


def _power(u: Interval, k: int) -> Interval:
    """An odd power is monotone where it is defined; an even one is so in |u|."""
    pole, u = k < 0 and u[0] <= 0 <= u[1], u if k % 2 else RANGES["abs"](u)
    if pole or abs(k) > 16:
        return _monotone(lambda end: end**k, u, pole, "a division by")
    return (u[1] ** k, u[0] ** k) if k < 0 else (u[0] ** k, u[1] ** k)


def _meets(u: Interval, quarter: int) -> bool:
    """False only if u holds no angle of quarter·π/2 plus whole turns."""
    return ((2 * ball(u) / arb.pi() - quarter) / 4).contains_integer()


def _wave(f: Function, crest: int, u: Interval) -> Interval:
    """Sine and cosine are monotone between a crest and a trough."""
    low, high = _monotone(f, u)
    return -ONE if _meets(u, crest + 2) else low, ONE if _meets(u, crest) else high


def _series_power(u: arb_series, k: int) -> arb_series:
    if u.length() < 2:  # Arb gives NaN for a power of a constant that is centred on 0
        return arb_series([ball(_power(ends(u[0]), k))], prec=u.prec)
    return u**k if k >= 0 else u.inv() ** -k


def _tanh(u: arb_series) -> arb_series:
    sign = 1 if u[0] > 0 else -1  # the identity holds for both; this one keeps exp small
    return (((u * (-2 * sign)).exp() + 1).inv() * 2 - 1) * sign


RANGES: dict[str, Callable[..., Interval]] = {
    "number": lambda p, q: (fmpq(p, q), fmpq(p, q)),
    "pi": lambda: ends(arb.pi()),
    "+": lambda u, v: (u[0] + v[0], u[1] + v[1]),
    "-": lambda u, v: (u[0] - v[1], u[1] - v[0]),
    "*": multiply,
    "power": _power,
    "abs": lambda u: (max(u[0], -u[1], ZERO), max(-u[0], u[1])),
    "max": lambda u, v: (max(u[0], v[0]), max(u[1], v[1])),
    "sin": lambda u: _wave(arb.sin, 1, u),
    "cos": lambda u: _wave(arb.cos, 0, u),
    "atan": lambda u: _monotone(arb.atan, u),
    "tanh": lambda u: _monotone(arb.tanh, u),
    "exp": lambda u: _monotone(arb.exp, u),
    "tan": lambda u: _monotone(arb.tan, u, _meets(u, 1) or _meets(u, 3), "tan of"),
    "asin": lambda u: _monotone(arb.asin, u, u[0] < -1 or u[1] > 1, "asin or acos of"),
    "log": lambda u: _monotone(arb.log, u, u[0] <= 0, "log, or a real power, of"),
    "sqrt": lambda u: _monotone(arb.sqrt, u, u[0] < 0, "sqrt of"),
}
# Series test no domain, and Arb can lose a NaN. A step evaluates RANGES around them for that.
SERIES: Operations = {**ARITHMETIC, "power": _series_power, "tanh": _tanh, "sqrt": arb_series.sqrt}
SERIES |= {f: getattr(arb_series, f) for f in ("sin", "cos", "tan", "asin", "atan", "exp", "log")}
