"""Chooses the pieces on which a curve is bounded.

Pieces are dyadic intervals, halved until their strip is thin. So neighbouring steps and cells ask
for the same pieces, and each is proved once.
"""

import math
from collections.abc import Iterator

from flint import fmpq

from checker.boxes import ZERO, Interval
from checker.equations.system import Mode
from checker.flow.curves import Curve, Strip
from checker.steering.floats import fraction, magnitude, middle, near, width

SHARE_OF_VARIATION = 1 / 64
"""At the first level, a strip is thin if its gap is this share of the curve's rise and fall."""
SHARE_OF_SIZE = 1 / 1024
"""Or this share of its size, for where it has levelled off."""
SAMPLES = 4
"""Intervals between the points at which the variation is estimated."""
DEEPEST = 24
"""Halvings below the interval asked for. A jump is never thin, and ends here."""
MOST_PIECES = 20_000
"""New pieces for one dyadic interval's worth of strips, which bounds the work of a step."""
MOST_REMEMBERED = 200_000
"""Dyadic intervals of one curve, which bounds the memory."""

_Dyadic = tuple[int, int]  # (k, e) stands for [k·2^e, (k + 1)·2^e]


class Strips:
    """A curve, and the strips that have been proved of it."""

    def __init__(self, mode: Mode, root: int, pivot: int, level: int) -> None:
        self.curve = Curve(mode, root, pivot, self.pieces)
        self._fineness = 4.0**-level
        self._direct: dict[_Dyadic, tuple[Strip, float]] = {}
        self._covers: dict[tuple[_Dyadic, int], list[Strip]] = {}
        self._latest: tuple[Interval, list[Strip]] | None = None

    def pieces(self, span: Interval) -> list[Strip]:
        """Strips that cover the span, from left to right."""
        if self._latest is None or self._latest[0] != span:
            self._latest = span, self._cover(span)
        return self._latest[1]

    def chord(self, span: Interval) -> float:
        """The slope of the line through the curve's two ends."""
        first, last = (near(middle(self.curve.value((t, t)))) for t in span)
        return (last - first) / width(span) if width(span) else 0.0

    def _cover(self, span: Interval) -> list[Strip]:
        if not width(span):
            return [Strip(self.curve, span, None)]
        if len(self._direct) > MOST_REMEMBERED:
            self._direct.clear()
            self._covers.clear()
        tolerance = self._tolerance(span)
        whole, excess = self._best(span)
        if excess <= 2.0**tolerance:
            return [whole]
        scale = math.ceil(math.log2(width(span)))
        first, last = (int((end / fmpq(2) ** scale).floor()) for end in span)
        return [
            strip
            for k in range(first, last + 1)
            for strip in self._overlap((k, scale), span, tolerance, DEEPEST)
        ]

    def _tolerance(self, span: Interval) -> int:
        """The binary logarithm of the gap that counts as thin, rounded for the cache."""
        points = [span[0] + (span[1] - span[0]) * k / SAMPLES for k in range(SAMPLES + 1)]
        values = [near(middle(self.curve.value((t, t)))) for t in points]
        by_variation = (max(values) - min(values)) * SHARE_OF_VARIATION
        by_size = max(map(abs, values)) * SHARE_OF_SIZE
        tolerance = max(by_variation, by_size) * self._fineness
        return math.floor(math.log2(tolerance)) if tolerance else 0

    def _overlap(
        self, cell: _Dyadic, span: Interval, tolerance: int, depth: int
    ) -> Iterator[Strip]:
        """Strips that cover the part of the span in a dyadic interval, which may stick out."""
        low, high = _ends(cell)
        if high <= span[0] or span[1] <= low:
            return
        if span[0] <= low and high <= span[1]:
            yield from self._inside(cell, tolerance, depth)
            return
        try:
            strip, excess = self._strip(cell)
        except ArithmeticError:  # the curve need not be defined beyond the span
            excess = math.inf
        if excess <= 2.0**tolerance:
            yield strip
        elif depth == 0:
            yield self._best((max(low, span[0]), min(high, span[1])))[0]
        else:
            for half in _halves(cell):
                yield from self._overlap(half, span, tolerance, depth - 1)

    def _inside(self, cell: _Dyadic, tolerance: int, depth: int) -> list[Strip]:
        """Strips that cover a dyadic interval. Many thin ones on one line are joined into one."""
        if (cell, tolerance) not in self._covers:
            self._covers[cell, tolerance] = self._refined(cell, tolerance, depth)
        return self._covers[cell, tolerance]

    def _refined(self, cell: _Dyadic, tolerance: int, depth: int) -> list[Strip]:
        try:
            strip, excess = self._strip(cell)
            if excess <= 2.0**tolerance or depth == 0:
                return [strip]
        except ArithmeticError:
            if depth == 0:
                raise
        strips = [s for half in _halves(cell) for s in self._inside(half, tolerance, depth - 1)]
        if len(strips) == 2:
            span = _ends(cell)
            joined = Strip(self.curve, span, fraction(self.chord(span)), strips)
            if width(joined.gap) <= max(width(s.gap) for s in strips) + 2.0**tolerance / 4:
                return [joined]
        return strips

    def _strip(self, cell: _Dyadic) -> tuple[Strip, float]:
        if cell not in self._direct:
            self._direct[cell] = self._best(_ends(cell))
        return self._direct[cell]

    def _best(self, span: Interval) -> tuple[Strip, float]:
        """The thinner of the two strips that need no pieces, and how much pieces could gain."""
        at_middle = self.curve.value((middle(span),) * 2)  # its width is that of the uncertainty
        try:
            strip = Strip(self.curve, span, None)
        except ArithmeticError:
            return Strip(self.curve, span, None), math.inf
        try:
            slopes = self.curve.derivative(span)
        except ArithmeticError:
            return strip, width(strip.gap) - width(at_middle)
        slope = fraction(near(middle(slopes))) if magnitude(slopes) else ZERO
        strip = min(strip, Strip(self.curve, span, slope), key=lambda s: width(s.gap))
        return strip, width(strip.gap) - width(at_middle)


def _ends(cell: _Dyadic) -> Interval:
    size = fmpq(2) ** cell[1]
    return cell[0] * size, (cell[0] + 1) * size


def _halves(cell: _Dyadic) -> list[_Dyadic]:
    return [(2 * cell[0], cell[1] - 1), (2 * cell[0] + 1, cell[1] - 1)]
