"""The local truncation error of a Runge-Kutta step, with each disturbance at its centre."""

from collections.abc import Sequence

from flint import arb, arb_series

from certify.flow.functions import coefficients
from certify.flow.intervals import ONE, ZERO, UnboundedError, ball
from certify.flow.picard import APriori
from certify.flow.program import Combination, Program

Weights = list[tuple[int, arb]]
"""The nonzero entries of a row of a tableau."""


class Expansion:
    """A smooth program on power series whose constant terms lie in an a priori box.

    A function is applied by composing with its Taylor coefficients over its argument's whole
    range. So a wide ball is never divided by, nor tested against a domain.
    """

    def __init__(self, program: Program, region: APriori, order: int) -> None:
        self.program, self.order = program, order
        self.box = [ball(low, high) for low, high in region.box]
        self.tables = [
            node.function.over(arb(args[0][0]), arb(args[0][1]), order + 2) if node.function else []
            for node, args in zip(program.nodes, region.ranges.arguments, strict=True)
        ]
        if not all(x.is_finite() for table in self.tables for x in table):
            raise UnboundedError
        self.outer = [arb_series(table, prec=order + 2) for table in self.tables]

    def field(self, variables: list[arb_series], length: int) -> list[arb_series]:
        slots = list(variables)
        for node, outer in zip(self.program.nodes, self.outer, strict=True):
            value = _combine(node.args[0], slots, length)
            if node.function:
                value[0] = ZERO
                # Arb refuses to compose with a series that is exactly 0.
                value = outer(value) if value.valuation() > 0 else value + outer[0]
            elif node.op == "mul":
                value *= _combine(node.args[1], slots, length)
            slots.append(value)
        return [_combine(f, slots, length) for f in self.program.derivatives]

    def solution(self) -> list[list[arb]]:
        """For each variable, the Taylor coefficients 0 to p + 1 of any solution through the box."""
        series = [arb_series([x], prec=1) for x in self.box]
        for length in range(1, self.order + 2):
            slopes = self.field(series, length)
            series = [f.integral() + x for f, x in zip(slopes, self.box, strict=True)]
        return [coefficients(x, self.order + 2) for x in series]

    def scheme(self, start: list[arb], step: arb, a: list[Weights], b: Weights) -> list[arb]:
        """Coefficient p + 1 of the scheme as a function of its step, anywhere in [0, step]."""
        length = self.order + 2
        time = arb_series([ZERO.union(step), ONE], prec=length)
        stages: list[list[arb_series]] = []

        def advance(weights: Weights) -> list[arb_series]:
            if not weights:
                return [arb_series([x], prec=length) for x in start]
            (first, weight), *rest = weights
            slopes = [k * weight for k in stages[first]]
            for stage, weight in rest:
                slopes = [s + k * weight for s, k in zip(slopes, stages[stage], strict=True)]
            return [time * slope + x for slope, x in zip(slopes, start, strict=True)]

        for weights in a:
            stages.append(self.field(advance(weights), length))
        return [coefficients(x, length)[-1] for x in advance(b)]


def truncation_error(
    solution: Sequence[Sequence[arb]], scheme: Sequence[arb], step: arb, order: int
) -> list[arb]:
    """The solution less the scheme, at the end of the step.

    By the order conditions their difference has no Taylor coefficient up to p at time 0. So by
    Lagrange it is step^(p + 1) times its coefficient p + 1 at some time within the step.
    """
    factor = step ** (order + 1)
    return [(x[order + 1] - phi) * factor for x, phi in zip(solution, scheme, strict=True)]


def _combine(part: Combination, slots: list[arb_series], length: int) -> arb_series:
    """Always a new series, which the caller may change."""
    total = arb_series([part.constant], prec=length)
    for slot, weight in part.terms:
        total += slots[slot] * weight
    return total
