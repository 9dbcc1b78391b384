"""Sums of two exponentials, as the logistic function and softplus.

Term by term, exp(u)/(1 + exp(u)) over a wide interval is a huge number over a small one. But with
c, d > 0 and w = b - a + log(d/c), the sum D = c exp(a) + d exp(b) is c exp(a) (1 + exp(w)). So

    c exp(a)/D = logistic(-w),    d exp(b)/D = logistic(w),    log D = log c + a + softplus(w).

These hold for any a and b. D is never 0, so no condition on a domain is lost.
"""

from collections.abc import Callable
from typing import NamedTuple, Protocol

from flint import arb, fmpq

from certify.flow.functions import FUNCTIONS, LOGISTIC, SOFTPLUS, Function
from certify.flow.intervals import End
from certify.flow.program import Combination, Node, combine

_PLUS, _MINUS, _HALF = fmpq(1), fmpq(-1), fmpq(1, 2)
_NOTHING = Combination(fmpq(0))
_DEEPEST = 8  # products within products, in which a numerator's exponential is looked for

_EXPANSIONS: dict[Function | None, list[tuple[fmpq, int]]] = {
    FUNCTIONS["exp"]: [(_PLUS, 1)],
    FUNCTIONS["cosh"]: [(_HALF, 1), (_HALF, -1)],
    FUNCTIONS["sinh"]: [(_HALF, 1), (-_HALF, -1)],
}
"""Each function of u as terms weight * exp(sign * u)."""


class Builder(Protocol):
    """A program in the making. `index` is the term that a new node stands for."""

    def node_at(self, slot: int) -> Node | None: ...
    def multiply(self, index: int, a: Combination, b: Combination) -> Combination: ...
    def call(self, index: int, function: Function, argument: Combination) -> Combination: ...


class _Exponential(NamedTuple):
    """weight * exp(sign * argument)."""

    weight: End
    sign: int
    argument: Combination

    def ratio_to(self, other: "_Exponential") -> End | None:
        """This over `other`, if it is a constant."""
        if (self.sign, self.argument) == (other.sign, other.argument):
            return self.weight / other.weight
        gap = _gap(self, other)
        if gap.terms or gap.signals:
            return None
        return (
            self.weight / other.weight * (_PLUS if gap.constant == 0 else arb(gap.constant).exp())
        )


def as_logistic(
    builder: Builder, index: int, numerator: Combination, denominator: Combination
) -> Combination | None:
    """The quotient, if the denominator is two exponentials and the numerator is made of them."""
    pair = _pair(builder, denominator)
    if pair is None:
        return None
    parts = []
    for summand in _summands(numerator):
        factors = _factors(builder, index, summand, pair, _DEEPEST)
        if factors is None and pair[0].argument is _NOTHING:  # anything is a multiple of a constant
            factors = [combine([(1 / pair[0].weight, summand)]), _NOTHING]
        if factors is None:
            return None
        parts.append(factors)
    first, second = (combine((_PLUS, part[k]) for part in parts) for k in (0, 1))
    w = _log_ratio(*pair)

    def times_logistic(factor: Combination, sign: fmpq) -> Combination:
        return builder.multiply(index, factor, builder.call(index, LOGISTIC, combine([(sign, w)])))

    if second == _NOTHING:  # apart, since 1 - logistic(w) would round a small value away
        return times_logistic(first, _MINUS)
    rise = combine([(_PLUS, second), (_MINUS, first)])
    return combine([(_PLUS, first), (_PLUS, times_logistic(rise, _PLUS))])


def as_softplus(builder: Builder, index: int, argument: Combination) -> Combination | None:
    """The logarithm, if its argument is two positive exponentials."""
    pair = _pair(builder, argument)
    if pair is None or not pair[0].weight > 0:
        return None
    weight, sign, a = pair[0]
    rest = builder.call(index, SOFTPLUS, _log_ratio(*pair))
    return combine([(_PLUS, _log(weight)), (fmpq(sign), a), (_PLUS, rest)])


def _summands(value: Combination) -> list[Combination]:
    terms = [Combination(fmpq(0), (term,)) for term in value.terms]
    return [Combination(value.constant, (), value.signals), *terms]


def _pair(builder: Builder, value: Combination) -> tuple[_Exponential, _Exponential] | None:
    """`value` as two exponentials of one sign. A constant counts as one, and comes first."""
    found = _constant_part(value)
    for slot, weight in value.terms:
        if not (more := _exponentials(builder.node_at(slot), weight)):
            return None
        found += more
    if value.signals or len(found) != 2 or not found[0].weight * found[1].weight > 0:
        return None
    return found[0], found[1]


def _factors(
    builder: Builder,
    index: int,
    value: Combination,
    pair: tuple[_Exponential, _Exponential],
    depth: int,
) -> list[Combination] | None:
    """p and q such that `value` is p pair[0] + q pair[1]."""
    if value.signals or not depth:
        return None
    parts: list[list[tuple[End, Combination]]] = [[], []]
    plain = _constant_part(value)
    for slot, weight in value.terms:
        node = builder.node_at(slot)
        if more := _exponentials(node, weight):
            plain += more
            continue
        if node is None or node.op != "mul":
            return None
        inner = _either_way(node, lambda arg: _factors(builder, index, arg, pair, depth - 1))
        if inner is None:
            return None
        factors, other = inner
        for part, factor in zip(parts, factors, strict=True):
            part.append((weight, builder.multiply(index, factor, other)))
    for exponential in plain:
        for part, member in zip(parts, pair, strict=True):
            if (ratio := exponential.ratio_to(member)) is not None:
                part.append((_PLUS, Combination(ratio)))
                break
        else:
            return None
    return [combine(part) for part in parts]


def _either_way(
    product: Node, attempt: Callable[[Combination], list[Combination] | None]
) -> tuple[list[Combination], Combination] | None:
    """What `attempt` makes of one factor of a product, with the other factor."""
    for one, other in (product.args, product.args[::-1]):
        if (result := attempt(one)) is not None:
            return result, other
    return None


def _constant_part(value: Combination) -> list[_Exponential]:
    return [] if value.constant == 0 else [_Exponential(value.constant, 1, _NOTHING)]


def _exponentials(node: Node | None, weight: End) -> list[_Exponential]:
    """weight * node as exponentials, or nothing if it is not made of them."""
    if node is None:
        return []
    expansion = _EXPANSIONS.get(node.function, [])
    return [_Exponential(weight * share, sign, node.args[0]) for share, sign in expansion]


def _gap(one: _Exponential, other: _Exponential) -> Combination:
    """The exponent of `one` less that of `other`."""
    return combine([(fmpq(one.sign), one.argument), (fmpq(-other.sign), other.argument)])


def _log_ratio(first: _Exponential, second: _Exponential) -> Combination:
    """w, the logarithm of `second` over `first`."""
    return combine([(_PLUS, _gap(second, first)), (_PLUS, _log(second.weight / first.weight))])


def _log(value: End) -> Combination:
    return _NOTHING if value == 1 else Combination(arb(value).log())
