"""The range of each operation over intervals with rational ends.

Every function here returns an interval that holds all values, or raises an ArithmeticError.
Arithmetic is exact, so a range can end exactly at 0. Other functions come from Arb, rounded
outward, and are right at any precision.
"""

from collections.abc import Callable
from functools import partial

from flint import arb, fmpq

from checker.boxes import ONE, ZERO, Interval, hull
from checker.equations.graph import Operations
from checker.equations.syntax import SIGN
from checker.steering import limits
from checker.steering.display import show_box

_HUGE = arb(2) ** limits.MAGNITUDE_BITS
_TINY = arb(2) ** -limits.SMALLNESS_BITS
_Function = Callable[[arb], arb]


def ball(u: Interval) -> arb:
    """A ball that holds an interval. It may be a little wider."""
    return arb.union(*map(arb, u))


def ends(value: arb) -> Interval:
    """An interval that holds a ball. Refuses a NaN, for which no comparison is true."""
    if not abs(value) < _HUGE:
        raise ArithmeticError("a bound is not finite, or too large")
    if abs(value) < _TINY and not value.is_zero():
        value = arb(0, _TINY)  # its own ends would be too long as fractions
    return value.lower().fmpq(), value.upper().fmpq()


def shortened(low: fmpq, high: fmpq) -> Interval:
    """The interval, with an end rounded outward if its fraction has grown long."""
    if low.height_bits() > limits.FRACTION_BITS:
        low, _ = ends(arb(low))
    if high.height_bits() > limits.FRACTION_BITS:
        _, high = ends(arb(high))
    return low, high


def add(u: Interval, v: Interval) -> Interval:
    """A sum rises with both terms."""
    return shortened(u[0] + v[0], u[1] + v[1])


def subtract(u: Interval, v: Interval) -> Interval:
    """A difference rises with the first term, and falls with the second."""
    return shortened(u[0] - v[1], u[1] - v[0])


def multiply(u: Interval, v: Interval) -> Interval:
    """A product is linear in each factor, so its extremes are at the corners."""
    corners = [x * y for x in u for y in v]
    return shortened(min(corners), max(corners))


def power(u: Interval, exponent: int) -> Interval:
    """An odd power is monotone on an interval without a pole. An even one is so in |u|."""
    _require(exponent >= 0 or u[0] > 0 or u[1] < 0, "a division by", u)
    if exponent % 2 == 0:
        u = _absolute(u)
    if max(end.height_bits() for end in u) * abs(exponent) > limits.FRACTION_BITS:
        return _monotone(lambda end: end**exponent, u)
    corners = [end**exponent for end in u]
    return min(corners), max(corners)


def _require(is_defined: bool, operation: str, u: Interval) -> None:
    """Refuses an operand that is not wholly in the domain."""
    if not is_defined:
        raise ArithmeticError(f"{operation} {show_box([u])} may be undefined")


def _monotone(function: _Function, u: Interval) -> Interval:
    """The hull of the values at the two ends, which is the range of a monotone function."""
    return hull(*[ends(function(arb(end))) for end in u])


def _absolute(u: Interval) -> Interval:
    """The least |x| is at the end nearer to 0, or at 0. The greatest is at the other end."""
    return max(u[0], -u[1], ZERO), max(-u[0], u[1])


def _sign(u: Interval, *_: object) -> Interval:
    """At 0 the sign is any value from -1 to 1."""
    return (ONE if u[0] > 0 else -ONE), (-ONE if u[1] < 0 else ONE)


def _may_hold(u: Interval, quarters: int) -> bool:
    """False only if u holds no angle of `quarters` right angles plus whole turns."""
    return ((2 * ball(u) / arb.pi() - quarters) / 4).contains_integer()


def _wave(function: _Function, crest: int, u: Interval) -> Interval:
    """Sine and cosine are monotone from a crest to the trough, which is two right angles on."""
    low, high = _monotone(function, u)
    return -ONE if _may_hold(u, crest + 2) else low, ONE if _may_hold(u, crest) else high


def _logarithm(u: Interval) -> Interval:
    """It rises above 0."""
    _require(u[0] > 0, "log, or a real power, of", u)
    return _monotone(arb.log, u)


def _square_root(u: Interval) -> Interval:
    """It rises from 0 on."""
    _require(u[0] >= 0, "sqrt of", u)
    return _monotone(arb.sqrt, u)


def _arc_sine(u: Interval) -> Interval:
    """It rises on [-1, 1]."""
    _require(u[0] >= -1 and u[1] <= 1, "asin or acos of", u)
    return _monotone(arb.asin, u)


def _constant_power(base: Interval, exponent: Interval) -> Interval:
    """For a fixed exponent it is monotone in the base. If that is above 0, the power of 0 is 0."""

    def at(end: fmpq) -> Interval:
        """The power of one base."""
        if end == 0 and exponent[0] > 0:
            return ZERO, ZERO
        return _monotone(arb.exp, multiply(exponent, _logarithm((end, end))))

    return hull(*map(at, base))


RANGES: Operations = {
    "number": lambda *fraction: (fmpq(*fraction),) * 2,
    "pi": lambda: ends(arb.pi()),
    "+": add,
    "-": subtract,
    "*": multiply,
    "power": power,
    "^": _constant_power,
    "abs": _absolute,
    "max": lambda u, v: tuple(map(max, u, v)),
    SIGN: _sign,
    "sin": partial(_wave, arb.sin, 1),
    "cos": partial(_wave, arb.cos, 0),
    "asin": _arc_sine,
    "atan": partial(_monotone, arb.atan),
    "tanh": partial(_monotone, arb.tanh),
    "exp": partial(_monotone, arb.exp),
    "log": _logarithm,
    "sqrt": _square_root,
}
