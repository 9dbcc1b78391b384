"""The bounds of one Runge-Kutta step that need only the box it starts from."""

from typing import NamedTuple

from flint import arb

from certify.flow.deviation import Deviation, deviation
from certify.flow.intervals import Bounds, UnboundedError, ball, rational
from certify.flow.kinks import flatten, smooth
from certify.flow.picard import APriori, StepTooLongError, a_priori
from certify.flow.program import Program, UndefinedError
from certify.flow.tableau import Tableau
from certify.flow.truncation import Expansion, truncation_error


class Scheme:
    """A tableau in balls, with its zeros left out."""

    def __init__(self, method: Tableau) -> None:
        self.order, self.overshoot = method.order, arb(rational(method.overshoot))
        *self.a, self.b = (
            [(j, arb(rational(weight))) for j, weight in enumerate(row) if weight]
            for row in (*method.a, method.b)
        )


class Plan(NamedTuple):
    start: Bounds
    step: arb
    true: APriori
    """The a priori box of the field itself."""
    program: Program
    """The field's smooth stand-in, in balls."""
    relaxed: list[int]
    """The nodes where the stand-in has a signal of its own."""
    region: APriori
    """The stand-in's a priori box."""
    tables: list[list[arb]]
    bends: list[arb]
    """step^2 x''/2 during the step, with each signal at its centre."""
    truncation: list[arb]
    deviation: Deviation | None


def plan_step(field: Program, scheme: Scheme, start: Bounds, step: arb) -> Plan:
    """Raises `StepTooLongError`, `UndefinedError` or `UnboundedError`; a shorter step may pass."""
    true = region = a_priori(field, start, step, scheme.overshoot)
    program, relaxed = smooth(field, true.ranges)
    if relaxed:
        try:
            region = a_priori(program, start, step, scheme.overshoot)
            fits = region.holds_stages
        except (StepTooLongError, UndefinedError):
            fits = False
        if not fits:  # a line is too steep, or leaves a domain
            program = flatten(field, program, relaxed, true.ranges)
            region = a_priori(program, start, step, scheme.overshoot)
    elif program is not field:
        region = true._replace(ranges=program.in_balls.ranges(true.box))
    if not region.holds_stages:
        raise UnboundedError
    program = program.in_balls
    expansion = Expansion(program, region, scheme.order)
    solution, tables = expansion.solution(), expansion.tables
    numerical = expansion.scheme([ball(*side) for side in start], step, scheme.a, scheme.b)
    truncation = truncation_error(solution, numerical, step, scheme.order)
    drift = deviation(program, region.ranges, tables, step) if program.is_disturbed else None
    if not all(x.is_finite() for x in (*truncation, *(drift.ramp if drift else ()))):
        raise UnboundedError
    bends = [x[2] * step * step for x in solution]
    return Plan(start, step, true, program, relaxed, region, tables, bends, truncation, drift)
