"""Chooses the pieces on which a curve is bounded.

Pieces are dyadic intervals, halved until their strip is thin. So neighbouring steps and cells ask
for the same pieces, and each is proved once. What is remembered never changes an answer.
"""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from flint import fmpq

from checker.boxes import Interval
from checker.equations.graph import Graph
from checker.flow.curves import Curve, Strip
from checker.flow.variant import Variant
from checker.steering import session
from checker.steering.floats import fraction, middle, near, width

SHARE_OF_VARIATION = 1 / 16
"""At the first level, a strip is thin if its gap is this share of the curve's rise and fall."""
SHARE_OF_SIZE = 1 / 1024
"""Or this share of its size, for where it has levelled off."""
FINEST_LEVEL = 3
"""Strips get four times thinner with each level up to this. Beyond it, narrower sets do more."""
DEEPEST = 16
"""A piece is halved at least so often, and less than twice that. A jump is never thin."""
MOST_PIECES = 2_000
"""For one dyadic interval. A curve that needs more is better served by cutting the set."""
REMEMBERED = 50_000
"""Answers of each kind, for one curve."""
FARTHEST = 2.0**500
"""Beyond this, or where a span is narrower than a float can tell, the span is the only piece."""


class _Dyadic(NamedTuple):
    """The interval [number·2^scale, (number + 1)·2^scale]."""

    number: int
    scale: int

    def ends(self) -> Interval:
        size = fmpq(2) ** self.scale
        return self.number * size, (self.number + 1) * size

    def halves(self) -> "tuple[_Dyadic, _Dyadic]":
        first = 2 * self.number
        return _Dyadic(first, self.scale - 1), _Dyadic(first + 1, self.scale - 1)


class _Goal(NamedTuple):
    gap: float  # the widest that counts as thin; a power of two, so that answers are used again
    scale: int  # of the smallest piece


class _Survey(NamedTuple):
    """A first look at the curve over a span."""

    span: Interval
    whole: Strip | None  # by its range, if that is defined
    variation: float
    size: float


class Strips:
    """A curve, and the strips that have been proved of it."""

    def __init__(self, variant: Variant, root: int, pivot: int, level: int) -> None:
        self.curve = Curve(variant, root, pivot, self._pieces)
        self._is_uncertain = any(
            place in variant.uncertain for place in variant.graph.beneath([root])
        )
        self._is_range_exact = _times_named(variant.graph, root, pivot) == 1
        self._fineness = 4.0 ** -min(level, FINEST_LEVEL)
        self._at = lru_cache(REMEMBERED)(self._value_at)
        self._strip = lru_cache(REMEMBERED)(lambda cell: self._best(cell.ends()))
        self._inside = lru_cache(REMEMBERED)(self._refined)
        self._latest: _Survey | None = None
        self._latest_cover: tuple[tuple[Interval, float], list[Strip]] | None = None
        self._negligible = 0.0

    def neglect(self, gap: float) -> None:
        """From now on a strip this thin will do. A tail that is all but flat needs no pieces."""
        self._negligible = gap

    def chord(self, span: Interval) -> float:
        """The slope of the line through the curve's two ends."""
        low, high = map(near, span)
        return (self._at(high) - self._at(low)) / (high - low) if low < high else 0.0

    def _value_at(self, t: float) -> float:
        return near(middle(self.curve.value((fraction(t),) * 2)))

    def _pieces(self, span: Interval, slope: fmpq) -> list[Strip]:
        """Strips that cover the span, from left to right."""
        low, high = map(near, span)
        if not (low < high and max(-low, high) < FARTHEST):
            return [Strip(self.curve, span, None)]
        if self._latest is None or self._latest.span != span:
            self._latest = self._survey(span)
        _, whole, variation, size = self._latest
        thin = max(variation * SHARE_OF_VARIATION, size * SHARE_OF_SIZE) * self._fineness
        thin = 2.0 ** math.floor(math.log2(max(thin, self._negligible) or 1))
        if whole and width(whole.gap) <= thin + (0 if slope else variation):
            return [whole]
        if self._latest_cover is None or self._latest_cover[0] != (span, thin):
            self._latest_cover = (span, thin), self._cover(span, thin)
        return self._latest_cover[1]

    def _survey(self, span: Interval) -> _Survey:
        try:
            whole = Strip(self.curve, span, None)
        except ArithmeticError:
            self._require_defined(span, DEEPEST)
            whole = None
        if whole and self._is_range_exact:  # which sees a spike between three points too
            values = list(map(near, whole.gap))
        else:
            low, high = map(near, span)
            values = [self._at(t) for t in (low, (low + high) / 2, high)]
        return _Survey(span, whole, max(values) - min(values), max(map(abs, values)))

    def _require_defined(self, span: Interval, depth: int) -> None:
        """Finds a pole before thousands of pieces are spent on the slopes beside it."""
        try:
            self.curve.value(span)
        except ArithmeticError:
            if depth == 0:
                raise
            self._require_defined((span[0], middle(span)), depth - 1)
            self._require_defined((middle(span), span[1]), depth - 1)

    def _cover(self, span: Interval, thin: float) -> list[Strip]:
        scale = math.ceil(math.log2(width(span)))
        goal = _Goal(thin, (scale // DEEPEST - 1) * DEEPEST)
        unit = fmpq(2) ** goal.scale
        # The span, rounded outward to whole numbers of the smallest piece.
        first, last = int((span[0] / unit).floor()), int((span[1] / unit).ceil())
        shift = scale - goal.scale
        cells = [_Dyadic(number, scale) for number in range(first >> shift, (last >> shift) + 1)]
        return [strip for cell in cells for strip in self._overlap(cell, first, last, span, goal)]

    def _overlap(
        self, cell: _Dyadic, first: int, last: int, span: Interval, goal: _Goal
    ) -> Iterator[Strip]:
        """Strips that cover the part of the span in a dyadic interval, which may stick out."""
        shift = cell.scale - goal.scale
        low, high = cell.number << shift, (cell.number + 1) << shift
        if high <= first or last <= low:
            return
        if first < low and high < last:
            strips, pieces = self._inside(cell, goal)
            if pieces > MOST_PIECES:
                raise ArithmeticError("a term is too steep to bound on so wide a set")
            yield from strips or [Strip(self.curve, cell.ends(), None)]  # which raises the cause
            return
        strip, excess = self._strip(cell)
        if strip and excess <= goal.gap:
            yield strip
        elif shift == 0:  # the curve need not be defined beyond the span
            low_end, high_end = cell.ends()
            yield Strip(self.curve, (max(low_end, span[0]), min(high_end, span[1])), None)
        else:
            for half in cell.halves():
                yield from self._overlap(half, first, last, span, goal)

    def _refined(self, cell: _Dyadic, goal: _Goal) -> tuple[list[Strip], int]:
        """Strips that cover a dyadic interval, or none; and the number of pieces that it took."""
        strip, excess = self._strip(cell)
        if excess <= goal.gap or cell.scale == goal.scale:
            return [strip] if strip else [], 1
        strips, pieces = [], 0
        for half in cell.halves():
            found, count = self._inside(half, goal)
            strips += found
            pieces += count
            if not found or pieces > MOST_PIECES:
                return [], pieces
        if len(strips) == 2:  # thin strips on one line are joined, so that later steps read one
            span = cell.ends()
            joined = Strip(self.curve, span, fraction(self.chord(span)), strips)
            if width(joined.gap) <= max(width(strip.gap) for strip in strips) + goal.gap / 4:
                return [joined], pieces
        return strips, pieces

    def _best(self, span: Interval) -> tuple[Strip | None, float]:
        """The thinner of the two strips that need no pieces, and how much pieces could gain."""
        session.check_time()
        strip, excess = None, math.inf
        try:
            uncertainty = width(self.curve.value((middle(span),) * 2)) if self._is_uncertain else 0
            strip = Strip(self.curve, span, None)
            excess = width(strip.gap) - uncertainty
            sloped = Strip(self.curve, span, fraction(self.chord(span)))
            strip = min(strip, sloped, key=lambda choice: width(choice.gap))
            excess = width(strip.gap) - uncertainty
        except ArithmeticError:
            pass
        return strip, excess


def _times_named(graph: Graph, root: int, pivot: int) -> int:
    """How often the pivot would stand in the root, written out. Once makes its range exact."""
    counts = {pivot: 1}
    for place in graph.beneath([root]):
        if place > pivot:
            counts[place] = sum(counts.get(operand, 0) for operand in graph.nodes[place].operands)
    return counts[root]
