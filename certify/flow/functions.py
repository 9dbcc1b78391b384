"""The smooth functions of one argument: domain, range and Taylor coefficients on wide intervals."""

import math
from collections.abc import Callable
from typing import Any

from flint import arb, arb_series, fmpq

from certify.flow.intervals import (
    ONE,
    ZERO,
    End,
    Range,
    ball,
    greatest,
    least,
    magnitude,
    shorten,
)

_MINUS_ONE, _HALF, _TWO = arb(-1), arb(0.5), arb(2)

# Widths of an argument at which a Taylor term of order 4 grows past the function's whole range.
_SIGMOID_SPAN = 3.0  # of tanh and atan, around 0
_EXP_SPAN = 6.0
_POLE_SPAN = 4.0  # times the distance from a pole at 0


class DomainError(ArithmeticError):
    """An argument could not be shown to lie in its function's domain. Says what it may do."""


def coefficients(series: arb_series, count: int) -> list[arb]:
    """The first `count` coefficients. Arb reads one that it has cut off as 0, hence the test."""
    if series.prec < count:
        raise RuntimeError("a power series was cut short")
    return [series[k] for k in range(count)]


class Function:
    """By default an increasing function whose derivatives are monotone on each side of 0."""

    closed_domain: tuple[int, int | None] | None = None
    """The ends of its domain, if it is continuous up to them but has no derivative there."""

    edge_margin = fmpq(1, 64)
    """An argument that is nearer to such an end than this share of its width is not smooth."""

    exponent: Any = None
    """The constant a, if it is x^a."""

    centre = 0
    """Its pole, or the point where it turns most sharply."""

    convexity = (0, 0)
    """Below `centre` and above it: 1 where it is known to be convex, and -1 where concave."""

    def __init__(self, apply: Callable[[Any], Any]) -> None:
        self.apply = apply  # to a ball or to a series

    def span(self, distance: float) -> float:
        """A guess at the widest interval, this far from `centre`, that a short series fits."""
        return math.inf

    def image(self, low: End, high: End) -> Range:
        """Its range over an interval. Raises `DomainError` unless it is defined on all of it."""
        return self.apply(arb(low)), self.apply(arb(high))

    def at(self, point: arb, count: int) -> list[arb]:
        """Its first Taylor coefficients at a thin ball."""
        return coefficients(self.apply(arb_series([point, ONE], prec=count)), count)

    def over(self, low: arb, high: arb, count: int) -> list[arb]:
        """Its first Taylor coefficients at every point of an interval within its domain."""
        ends = zip(self.at(low, count), self.at(high, count), strict=True)
        hull = [one.union(other) for one, other in ends]
        if self.turns(low, high):
            return [one.union(other) for one, other in zip(hull, self.at(ZERO, count), strict=True)]
        return hull

    def turns(self, low: arb, high: arb) -> bool:
        """Whether the interval may hold the point where a derivative changes direction."""
        return not (low >= ZERO or high <= ZERO)


class Power(Function):
    """x^n for an integer n."""

    def __init__(self, exponent: int) -> None:
        self.exponent = exponent
        self.convexity = (-1 if exponent % 2 else 1, 1)

    def span(self, distance: float) -> float:
        return _POLE_SPAN * distance if self.exponent < 0 else math.inf

    def image(self, low: End, high: End) -> Range:
        n = self.exponent
        if n < 0 and not (low > 0 or high < 0):
            raise DomainError("may divide by zero")
        if n % 2 == 0:
            low, high = magnitude(low, high)
        low, high = _power(low, n), _power(high, n)
        return (low, high) if n >= 0 else (high, low)

    def at(self, point: arb, count: int) -> list[arb]:
        n = self.exponent
        kept = count if n < 0 else min(count, n + 1)
        terms = [
            _power(point, n - k)
            * (math.comb(n, k) if n >= 0 else (-1) ** k * math.comb(k - n - 1, k))
            for k in range(kept)
        ]
        return terms + [ZERO] * (count - kept)


def _power(base: End, n: int) -> End:
    """By squaring, since Arb's power of a ball around 0 is NaN."""
    if n < 0:
        return _power(1 / base, -n)
    if n < 2:
        return base if n else fmpq(1) if isinstance(base, fmpq) else ONE
    half = _power(shorten(base * base), n // 2)
    return half * base if n % 2 else half


class RealPower(Function):
    """x^a for a constant a and x > 0. With `at_zero` and a > 0, it is 0 at x = 0."""

    edge_margin = fmpq(0)  # short of 0 it counts as steep, and its chord is tighter

    def __init__(self, exponent: arb, at_zero: bool = False) -> None:
        self.exponent = exponent
        self.closed_domain = (0, None) if at_zero and exponent > 0 else None
        self.convexity = (0, 1 if exponent > 1 or exponent < 0 else -1 if 0 < exponent < 1 else 0)

    def span(self, distance: float) -> float:
        return _POLE_SPAN * distance

    def image(self, low: End, high: End) -> Range:
        if low > 0:
            one, other = arb(low) ** self.exponent, arb(high) ** self.exponent
            return least(one, other), greatest(one, other)
        if self.closed_domain is None:
            raise DomainError("may have a base that is not positive")
        if not low >= 0:
            raise DomainError("may have a negative base")
        top = arb(high).upper()  # it rises from 0, and Arb's power of a ball that holds 0 is NaN
        return fmpq(0), fmpq(0) if top.is_zero() else top**self.exponent

    def at(self, point: arb, count: int) -> list[arb]:
        terms = [point**self.exponent]
        for k in range(1, count):
            terms.append(terms[-1] * (self.exponent - (k - 1)) / (point * k))
        return terms


class _Exp(Function):
    convexity = (1, 1)

    def span(self, distance: float) -> float:
        return _EXP_SPAN


class _Log(Function):
    convexity = (0, -1)

    def span(self, distance: float) -> float:
        return _POLE_SPAN * distance

    def image(self, low: End, high: End) -> Range:
        if not low > 0:
            raise DomainError("may have an argument that is not positive")
        return super().image(low, high)


class _Sqrt(Function):
    closed_domain = (0, None)
    exponent = _HALF

    def image(self, low: End, high: End) -> Range:
        if not low >= 0:
            raise DomainError("may have a negative argument")
        return super().image(low, high)


class _Asin(Function):
    closed_domain = (-1, 1)

    def image(self, low: End, high: End) -> Range:
        if not (low >= -1 and high <= 1):
            raise DomainError("may have an argument outside [-1, 1]")
        return _asin(arb(low)), _asin(arb(high))


def _asin(end: arb) -> arb:
    """Of a ball around a point of [-1, 1], which may itself stick out."""
    value = end.asin()
    if value.is_finite():
        return value
    return end.lower().max(-ONE).lower().asin().union(end.upper().min(ONE).upper().asin())


class _Hyperbolic(Function):
    """sinh for parity 1, cosh for parity 0."""

    def __init__(self, parity: int) -> None:
        super().__init__(arb.sinh if parity else arb.cosh)
        self.parity = parity

    def image(self, low: End, high: End) -> Range:
        return super().image(*((low, high) if self.parity else magnitude(low, high)))

    def at(self, point: arb, count: int) -> list[arb]:
        cycle = point.cosh(), point.sinh()
        return [cycle[(k + self.parity) % 2] / math.factorial(k) for k in range(count)]


class _Wave(Function):
    """sin(x + quarters pi/2)."""

    def __init__(self, quarters: int) -> None:
        super().__init__(arb.cos if quarters else arb.sin)
        self.quarters, self.phase = quarters, arb((quarters - 1) / 4)

    def image(self, low: End, high: End) -> Range:
        one, other = super().image(low, high)
        bottom, top = least(one, other), greatest(one, other)
        # In turns from a peak, the peaks are the integers and the troughs lie halfway.
        turns = ball(low, high) / (_TWO * arb.pi()) + self.phase
        if not turns.is_finite():
            return _MINUS_ONE, ONE
        peak, trough = turns.contains_integer(), (turns + _HALF).contains_integer()
        return _MINUS_ONE if trough else greatest(bottom, _MINUS_ONE), ONE if peak else least(
            top, ONE
        )

    def at(self, point: arb, count: int) -> list[arb]:
        sin, cos = point.sin_cos()
        value, slope = (cos, -sin) if self.quarters else (sin, cos)
        terms = [value, slope]
        for k in range(2, count):
            terms.append(terms[k - 2] / (k - k * k))
        return terms

    def over(self, low: arb, high: arb, count: int) -> list[arb]:
        return self.at(low.union(high), count)  # Arb keeps both within [-1, 1]


class _Tan(Function):
    """Between two poles its derivatives turn only where it is 0, and are there as at 0."""

    def image(self, low: End, high: End) -> Range:
        bottom, top = FUNCTIONS["cos"].image(low, high)
        if not (bottom > 0 or top < 0):
            raise DomainError("may reach a pole")
        return super().image(low, high)

    def turns(self, low: arb, high: arb) -> bool:
        return super().turns(low.tan(), high.tan())


class _Atan(Function):
    convexity = (1, -1)

    def span(self, distance: float) -> float:
        return _SIGMOID_SPAN + _POLE_SPAN * distance

    def over(self, low: arb, high: arb, count: int) -> list[arb]:
        """With y = atan x, coefficient k is cos(y)^k sin(k (y + pi/2)) / k."""
        y = ball(*self.image(low, high))
        near, far = (1 / (1 + end * end).sqrt() for end in map(arb, magnitude(low, high)))
        phase = y + arb.pi() / 2
        terms = [(near**k).union(far**k) * (phase * k).sin() / k for k in range(2, count)]
        return [y, (near * near).union(far * far), *terms]


class _Tanh(Function):
    convexity = (1, -1)

    def span(self, distance: float) -> float:
        return _SIGMOID_SPAN + distance

    def at(self, point: arb, count: int) -> list[arb]:
        return self.over(point, point, count)

    def over(self, low: arb, high: arb, count: int) -> list[arb]:
        """From y' = 1 - y^2, with y and y' each taken over the whole interval."""
        near, far = (arb(end).sech() for end in magnitude(low, high))
        y = [ball(*self.image(low, high)), (near * near).union(far * far)]
        for k in range(1, count - 1):
            y.append(-sum((y[j] * y[k - j] for j in range(k + 1)), ZERO) / (k + 1))
        return y


class _Logistic(Function):
    """1/(1 + exp(-x)), which is (1 + tanh(x/2))/2."""

    convexity = (1, -1)

    def span(self, distance: float) -> float:
        return 2 * _SIGMOID_SPAN + distance

    def at(self, point: arb, count: int) -> list[arb]:
        return self.over(point, point, count)

    def over(self, low: arb, high: arb, count: int) -> list[arb]:
        tanh = FUNCTIONS["tanh"].over(low * _HALF, high * _HALF, count)
        return [ball(*self.image(low, high)), *(tanh[k] / (2 << k) for k in range(1, count))]


class _Softplus(_Logistic):
    """log(1 + exp(x)), whose derivative is the logistic function."""

    convexity = (1, 1)

    def over(self, low: arb, high: arb, count: int) -> list[arb]:
        slope = LOGISTIC.over(low, high, count)
        return [ball(*self.image(low, high)), *(slope[k - 1] / k for k in range(1, count))]


class _Saturation(Function):
    """x/(1 + x), which is 1 - 1/(1 + x) but exact at 0. It increases on each side of its pole."""

    centre, convexity = -1, (1, -1)

    def span(self, distance: float) -> float:
        return _POLE_SPAN * distance

    def image(self, low: End, high: End) -> Range:
        if not (low + 1 > 0 or high + 1 < 0):
            raise DomainError("may divide by zero")
        return shorten(self.apply(low)), shorten(self.apply(high))

    def at(self, point: arb, count: int) -> list[arb]:
        return [self.apply(point), *(-term for term in Power(-1).at(point + 1, count)[1:])]

    def turns(self, low: arb, high: arb) -> bool:
        return False


def _logistic(x: arb) -> arb:
    """Neither form takes exp of a large number, whose ball could reach 0."""
    return x.exp() / (1 + x.exp()) if x < 0 else 1 / (1 + (-x).exp())


def _softplus(x: arb) -> arb:
    return x.exp().log1p() if x < 0 else x + (-x).exp().log1p()


LOGISTIC, SOFTPLUS = _Logistic(_logistic), _Softplus(_softplus)
SATURATION = _Saturation(lambda x: x / (1 + x))
"""No problem names these three: they are found as it is lowered."""

FUNCTIONS: dict[str, Function] = {
    "sin": _Wave(0),
    "cos": _Wave(1),
    "tan": _Tan(lambda x: x.tan()),
    "asin": _Asin(lambda x: x.asin()),
    "atan": _Atan(lambda x: x.atan()),
    "sinh": _Hyperbolic(1),
    "cosh": _Hyperbolic(0),
    "tanh": _Tanh(arb.tanh),
    "exp": _Exp(lambda x: x.exp()),
    "log": _Log(lambda x: x.log()),
    "sqrt": _Sqrt(lambda x: x.sqrt()),
}
"""acos x is compiled as pi/2 - asin x."""
