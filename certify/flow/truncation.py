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
        self.program, self.length = program, order + 2
        self.box = [ball(low, high) for low, high in region.box]
        self.tables = [
            node.function.over(arb(low), arb(high), max(self.length, 5)) if node.function else []
            for node, ((low, high), *_) in zip(program.nodes, region.ranges.arguments, strict=True)
        ]
        """For each node that is a function, its Taylor coefficients over its argument's range."""
        if not all(x.is_finite() for table in self.tables for x in table):
            raise UnboundedError
        self._outer = [arb_series(table, prec=self.length) for table in self.tables]

    def solution(self) -> list[list[arb]]:
        """For each variable, the Taylor coefficients 0 to p + 1 of any solution through the box.

        Each round of Picard's iteration gives one more.
        """
        series = [arb_series([x], prec=self.length) for x in self.box]
        for length in range(1, self.length):
            slots = self._slots(series, length)
            last = length == self.length - 1
            for i in range(len(series)) if last else self.program.feedback:
                slope = _combine(self.program.derivatives[i], slots, length)
                series[i] = slope.integral() + self.box[i]
        return [coefficients(x, self.length) for x in series]

    def scheme(self, start: list[arb], step: arb, a: list[Weights], b: Weights) -> list[arb]:
        """Coefficient p + 1 of the scheme as a function of its step, anywhere in [0, step]."""
        time = arb_series([ZERO.union(step), ONE], prec=self.length)
        point = [arb_series([x], prec=self.length) for x in start]
        stages: list[list[arb_series]] = []

        def move(i: int, weights: Weights) -> arb_series:
            slope = stages[weights[0][0]][i] * weights[0][1]
            for stage, weight in weights[1:]:
                slope += stages[stage][i] * weight
            return time * slope

        for weights in a:
            stage = list(point)
            for i in self.program.feedback if weights else ():
                stage[i] = point[i] + move(i, weights)
            slots = self._slots(stage, self.length)
            stages.append([_combine(f, slots, self.length) for f in self.program.derivatives])
        return [coefficients(move(i, b), self.length)[-1] for i in range(len(start))]

    def _slots(self, variables: list[arb_series], length: int) -> list[arb_series]:
        slots = list(variables)
        for node, outer in zip(self.program.nodes, self._outer, strict=True):
            value = _combine(node.args[0], slots, length)
            if node.function:
                value[0] = ZERO
                # Arb refuses to compose with a series that is exactly 0.
                value = outer(value) if value.valuation() > 0 else value + outer[0]
            elif node.op == "mul":
                value *= _combine(node.args[1], slots, length)
            slots.append(value)
        return slots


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
