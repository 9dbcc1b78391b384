"""The range of a quotient that names a quantity u, its pivot, both above and below the line.

Term by term, u/sqrt(u^2 + 1e-6) on [-1, 1] is a thousand times too wide, and so is its derivative.
Its elasticity, u f'/f, is not: elasticities add in a product, and are averaged in a sum of terms
of one sign, so here it is 1 - [0, 2]/2. Where u and the elasticity each keep a sign, |f| is
monotone in u, and its range is that at u's two ends. Elsewhere u's interval is cut, and the pieces
close in on the true range.
"""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import reduce

from flint import arb

from certify.flow.intervals import ONE, ZERO, End, Range, greatest, least, magnitude, product
from certify.flow.program import Combination, Node, Program, Ranges, UndefinedError

_STEADY = 1 + 1 / 64  # divisors that swing less than this cost a range too little to mend
_WORTH_CUTTING = 1.5  # the same for a piece, where mending costs more
_MOST_CUTS = 32  # enough to close in on a peak from both sides, between e^-5000 and e^5000
_NEAR_ZERO = arb(1 / 16)  # where a piece that ends at 0 is cut, as a share of its other end

_CONSTANT: Range = (ZERO, ZERO)
_FAR, _NEAR = arb(2.0**200), arb(2.0**-200)
_ORTHANTS = [(_NEAR, _FAR), (-_FAR, -_NEAR), (ZERO, _FAR), (-_FAR, ZERO), (-_FAR, _FAR)]


@dataclass(frozen=True)
class Ratio:
    inputs: tuple[Combination, ...]
    """The variables of `formula`, from the slots of the field. The first `pivots` are pivots."""
    pivots: int
    formula: Program
    """Its "derivatives" are the quotient and then its divisors. Its nodes are algebraic."""
    divisors: tuple[Combination, ...]
    """The same divisors, from the slots of the field."""

    _monotone: dict[tuple[object, ...], bool] = field(default_factory=dict, compare=False)

    @property
    def reads(self) -> Sequence[Combination]:
        return (*self.inputs, *self.divisors)

    def swing(self, slots: Sequence[Range]) -> float:
        """Roughly, the largest size of the denominator over its smallest."""
        return _swing([divisor.range(slots) for divisor in self.divisors])

    def sharpen(self, plain: Range, slots: Sequence[Range], extended: bool) -> Range:
        """The quotient's range, within the `plain` one that was found term by term."""
        if self.swing(slots) < _STEADY:
            return plain
        try:
            low, high = self._range([part.range(slots) for part in self.inputs], 0, extended)
        except UndefinedError:  # the formula's own terms may be rounded more widely
            return plain
        return low if low > plain[0] else plain[0], high if high < plain[1] else plain[1]

    def _range(self, box: list[Range], pivot: int, extended: bool) -> Range:
        """Over `box`, with care for the pivots from this one on."""
        if pivot == self.pivots:
            return self.formula.ranges(box, extended).derivatives[0]

        def within(side: Range) -> list[Range]:
            return [*box[:pivot], side, *box[pivot + 1 :]]

        low, high = arb(box[pivot][0]).lower(), arb(box[pivot][1]).upper()
        pending = deque([(low, ZERO), (ZERO, high)] if low < 0 < high else [(low, high)])
        found, points, cuts = [], [], 0
        while pending:
            side = pending.popleft()
            known = self._is_always_monotone(within(side), pivot)
            if known or self._is_monotone(
                ranges := self.formula.ranges(within(side), extended), pivot
            ):
                points += [end for end in side if end not in points]
            elif cuts < _MOST_CUTS >> pivot and _swing(ranges.derivatives[1:]) > _WORTH_CUTTING:
                middle, cuts = _middle(*side), cuts + 1
                pending += [(side[0], middle), (middle, side[1])]
            else:
                found.append(ranges.derivatives[0])
        found += [self._range(within((end, end)), pivot + 1, extended) for end in points]
        return reduce(_hull, found)

    def _is_always_monotone(self, box: list[Range], pivot: int) -> bool:
        """The test of `_is_monotone`, made once on a huge box that holds all with these signs."""
        signs = tuple(map(_sign, box))
        if None in signs:
            return False
        if (pivot, signs) not in self._monotone:
            try:
                ranges = self.formula.ranges(
                    [_ORTHANTS[sign] for sign in signs if sign is not None]
                )
                self._monotone[pivot, signs] = self._is_monotone(ranges, pivot)
            except UndefinedError:
                self._monotone[pivot, signs] = False
        return self._monotone[pivot, signs]

    def _is_monotone(self, ranges: Ranges, pivot: int) -> bool:
        """Whether the quotient is monotone in a pivot, for each fixed value of the other inputs.

        If u f' = e f with e bounded, and u is not 0, then f keeps its sign, and |f| moves as e's
        sign says. f is continuous, so the same holds up to an end where u is 0.
        """
        low, high = ranges.slots[pivot]
        if not (low >= 0 or high <= 0):
            return False
        known: list[Range | None] = [_CONSTANT] * len(self.inputs)
        known[pivot] = (ONE, ONE)
        for node in self.formula.nodes:
            args = [_of_sum(arg, known, ranges.slots) for arg in node.args[:2]]
            known.append(_of_node(node, args))
        whole = _of_sum(self.formula.derivatives[0], known, ranges.slots)
        return whole is not None and bool(whole[0] >= 0 or whole[1] <= 0)


def _sign(side: Range) -> int | None:
    """The first of `_ORTHANTS` that holds an interval."""
    fits = (k for k, (low, high) in enumerate(_ORTHANTS) if low <= side[0] and side[1] <= high)
    return next(fits, None)


def _of_node(node: Node, args: list[Range | None]) -> Range | None:
    """A node's elasticity, from those of its arguments. None stands for no bound."""
    first, last = args[0], args[-1]
    if first is None or last is None:
        return None
    if first is _CONSTANT and last is _CONSTANT:
        return _CONSTANT
    if node.op == "mul":
        return first[0] + last[0], first[1] + last[1]
    if node.function is None:  # abs, min and max are, up to a sign, one of their arguments
        return _hull(first, last)
    power = node.function.exponent
    return None if power is None else product(first, (arb(power), arb(power)))


def _of_sum(part: Combination, known: list[Range | None], slots: list[Range]) -> Range | None:
    """The elasticity of a combination, from those of the slots."""
    fixed = tuple(term for term in part.terms if known[term[0]] is _CONSTANT)
    if len(fixed) == len(part.terms):
        return _CONSTANT
    terms: list[tuple[Range, Range]] = []
    if fixed or not part.constant == 0:  # noqa: SIM201, a ball around 0 is not `!=` 0
        terms.append((Combination(part.constant, fixed).range(slots), _CONSTANT))
    for slot, weight in part.terms:
        if (elasticity := known[slot]) is None:
            return None
        if elasticity is not _CONSTANT:
            terms.append((product((weight, weight), slots[slot]), elasticity))
    value, mean = terms[0]
    for more, elasticity in terms[1:]:
        if not ((value[0] >= 0 and more[0] >= 0) or (value[1] <= 0 and more[1] <= 0)):
            return None
        mean = _average(magnitude(*value), mean, magnitude(*more), elasticity)
        value = value[0] + more[0], value[1] + more[1]
    return mean


def _average(f: Range, of_f: Range, g: Range, of_g: Range) -> Range:
    """The elasticity of f + g, for f, g >= 0, is (1 - s) e(f) + s e(g) with s = g/(f + g).

    s lies in [0, 1], rises with g and falls with f. The mean is linear in s, so s's ends bound it.
    """
    small, large = arb(g[0]) / (f[1] + g[0]), arb(g[1]) / (f[0] + g[1])
    shares = small.lower() if small > 0 else ZERO, large.upper() if large < 1 else ONE
    lows, highs = ([(1 - s) * of_f[end] + s * of_g[end] for s in shares] for end in (0, 1))
    return least(*lows), greatest(*highs)


def _hull(one: Range, other: Range) -> Range:
    return least(one[0], other[0]), greatest(one[1], other[1])


def _middle(low: arb, high: arb) -> End:
    """A point of a piece that keeps a sign. Powers of ten matter here, so the mean is geometric."""
    if low.is_zero() or high.is_zero():
        guess = (low + high) * _NEAR_ZERO
    else:
        guess = (low * high).sqrt() * (1 if low > 0 else -1)
    return guess.mid() if low <= guess.mid() <= high else low


def _swing(divisors: list[Range]) -> float:
    sizes = (magnitude(*divisor) for divisor in divisors)
    return math.prod(float(arb(large) / small) if small > 0 else math.inf for small, large in sizes)
