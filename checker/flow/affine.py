"""A step of affine equations, by the matrix exponential. It may be long, however stiff they are."""

from flint import arb, arb_mat, arb_series, fmpq

from checker.boxes import ZERO
from checker.equations.ranges import ball
from checker.flow.balls import SPAN, Kept, identity
from checker.flow.field import Field
from checker.flow.motion import Motion, combine
from checker.flow.response import growth, integral, respond
from checker.flow.trust import genuine
from checker.flow.zonotope import Zonotope
from checker.require import require


class AffineMap:
    """One step of x' = a·x + c + b·(u - u₀), with u₀ the middle of the signals. It fits any set."""

    def __init__(self, field: Field, length: fmpq, kept: Kept):
        """Steering chooses the length, and the signals whose direction is `kept`."""
        self.field, self.length = genuine(field, Field), fmpq(length)
        require(field.is_affine, "the equations are not affine")
        size = len(field.variant.rates)
        # The signals do not depend on the state, so their ranges at 0 are their ranges.
        ranges = field.signals([(ZERO, ZERO)] * size, {})
        signals = {place: ball(side) for place, side in ranges.items()}
        middles = {place: arb_series([signal.mid()]) for place, signal in signals.items()}
        values = field.matrices.along([arb_series([])] * size, middles)
        a, self.b, c = (
            field.matrices.coefficients(name, values, 0) * arb(self.length)
            for name in ("dg/dx", "dg/du", "g")
        )
        self.a, self._c = a, c
        self._transition, self._shift = a.exp(), integral(a, c)
        self._growth = growth(a, identity(size))
        moves = [signal - signal.mid() for signal in signals.values()]
        self._response = respond(a, arb_mat(size, 1), self.b, moves, kept)

    def motion(self, start: Zonotope) -> Motion:
        """The calm part c(t) is the solution for u = u₀, and the signals add the response to it.

        Each derivative y of c obeys y' = a·y. So y(t) - y(0) = ∫₀ᵗ exp(a·s) ds · y'(0), which lies
        in growth·y'(0). The same holds for c itself, and is the better bound in a stiff step.

        The parabola with the same c(0), c'(0) and c(1) has p₁ = c(0) + c'(0)/2. By Hermite's
        remainder, each entry of c differs from it by t²·(t - 1)/6 times a value of c‴. That is
        2t·(1 - t) times -t·c‴/12, which joins p₁.
        """
        a, c = self.a, self._c
        slope = start.mapped(a, c)
        third_at_start = slope.mapped(a * a, c * 0).hull
        third = third_at_start + self._growth * (a * third_at_start)
        middle = start.mapped(identity(a.nrows()) + a / 2, c / 2 - third * SPAN / 12)
        last = start.mapped(self._transition, self._shift)
        calm = start.hull + self._growth * slope.hull
        return combine([start, middle, last], calm, self._response, None)
