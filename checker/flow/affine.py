"""A step of affine equations, by the matrix exponential. It may be long, however stiff they are."""

from flint import arb, arb_series, fmpq

from checker.boxes import ZERO
from checker.flow.balls import SPAN, Kept, balls_of, identity
from checker.flow.field import Field
from checker.flow.motion import Motion, combine
from checker.flow.response import growth, integral, respond
from checker.flow.zonotope import Zonotope
from checker.require import genuine, require


class AffineMap:
    """One step of x' = a·x + w + b·(u - u₀), with u₀ the middle of the signals. It fits any set."""

    def __init__(self, field: Field, length: fmpq, kept: Kept):
        """Steering chooses the length, and the signals whose direction is `kept`."""
        self.field, self.length = genuine(field, Field), fmpq(length)
        require(field.is_affine, "the equations are not affine")
        size = len(field.variant.rates)
        # The signals do not depend on the state, so their ranges at 0 are their ranges.
        signals = field.signals([(ZERO, ZERO)] * size, {})
        zero = arb_series([])
        values = field.matrices.along([zero] * size, dict.fromkeys(signals, zero))
        a, b, g = (  # g is the rate at x = 0 and u = 0
            field.matrices.coefficients(name, values, 0) * arb(self.length)
            for name in ("dg/dx", "dg/du", "g")
        )
        u = balls_of(signals.values())
        self.a, self.b, self._w = a, b, g + b * u.mid()
        self._transition, self._shift = a.exp(), integral(a, self._w)
        self._growth = growth(a, identity(size))
        self._response = respond(a, g * 0, b, u - u.mid(), kept)

    def motion(self, start: Zonotope) -> Motion:
        """The calm part c(t) is the solution for u = u₀, and the signals add the response to it.

        Each derivative y of c obeys y' = a·y. So y(t) - y(0) = ∫₀ᵗ exp(a·s) ds · y'(0), which lies
        in growth·y'(0). The same holds for c itself, and is the better bound in a stiff step.

        The parabola with the same c(0), c'(0) and c(1) has p₁ = c(0) + c'(0)/2. By Hermite's
        remainder, each entry of c differs from it by t²·(t - 1)/6 times a value of c‴. That is
        2t·(1 - t) times -t·c‴/12, which joins p₁.
        """
        a, w = self.a, self._w
        slope = start.mapped(a, w)
        third_at_start = slope.mapped(a * a, w * 0).hull
        third = third_at_start + self._growth * (a * third_at_start)
        middle = start.mapped(identity(a.nrows()) + a / 2, w / 2 - third * SPAN / 12)
        last = start.mapped(self._transition, self._shift)
        calm = start.hull + self._growth * slope.hull
        return combine([start, middle, last], calm, self._response)
