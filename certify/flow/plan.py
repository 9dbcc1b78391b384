"""The bounds of one Runge-Kutta step that need only the box it starts from."""

from contextlib import suppress
from typing import NamedTuple

from flint import arb

from certify.flow.deviation import Deviation, deviation
from certify.flow.faces import confine, narrow
from certify.flow.intervals import Bounds, UnboundedError, ball, rational
from certify.flow.kinks import StandIn, flatten, smooth
from certify.flow.picard import APriori, StepTooLongError, a_priori
from certify.flow.program import Program, UndefinedError
from certify.flow.steep import can_be_steep, pinned_axes, stiff_nodes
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
    steep: bool
    """Whether one of those is a steep term, and not a kink."""
    pinned: bool
    """Whether such a term holds a variable in place, so that a shorter step would gain little."""
    jumps: list[int]
    """The relaxed nodes that are a `sign`."""
    region: APriori
    """The stand-in's a priori box."""
    tables: list[list[arb]]
    bends: list[arb]
    """step^2 x''/2 during the step, with each signal at its centre."""
    truncation: list[arb]
    deviation: Deviation | None


def plan_step(field: Program, scheme: Scheme, start: Bounds, step: arb, may_pin: bool) -> Plan:
    """Raises `StepTooLongError`, `UndefinedError` or `UnboundedError`; a shorter step may pass.

    With `may_pin`, a stiff term that holds a variable in place is taken as a signal.
    """
    true, smoothed = _survey(field, scheme, start, step, may_pin)
    program, region = smoothed.program, true
    if smoothed.jumps and smoothed.steep:  # a set that sticks shrinks, and a root's chord steepens
        program = flatten(field, smoothed, true.ranges)
    if smoothed.relaxed or not true.holds_stages:
        try:
            region = a_priori(program, start, step, scheme.overshoot)
            fits = region.holds_stages
        except (StepTooLongError, UndefinedError):
            fits = False
        if not fits:  # a line is too steep, or leaves a domain
            program = flatten(field, smoothed, true.ranges)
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
    relaxed, steep = smoothed.relaxed, bool(smoothed.steep)
    pinned = may_pin and steep and bool(pinned_axes(true, step))
    return Plan(
        start=start,
        step=step,
        true=true,
        program=program,
        relaxed=relaxed,
        steep=steep,
        pinned=pinned,
        jumps=smoothed.jumps,
        region=region,
        tables=tables,
        bends=bends,
        truncation=truncation,
        deviation=drift,
    )


def _survey(
    field: Program, scheme: Scheme, start: Bounds, step: arb, may_pin: bool
) -> tuple[APriori, StandIn]:
    """The field's a priori box, and a stand-in that is valid on it.

    A steep term's signal is as wide as the box makes it, so there the faces give a tighter box.
    So they do at a jump, where a state may stick.
    """
    try:
        wide = a_priori(field, start, step, scheme.overshoot)
    except (StepTooLongError, UndefinedError):
        found = _survey_by_faces(field, start, step, may_pin)
        if found is None:
            raise
        return found
    smoothed = smooth(field, wide.ranges)
    if smoothed.steep or smoothed.jumps:
        with suppress(UndefinedError):
            tight = narrow(field, start, wide, step)
            return tight, smooth(field, tight.ranges, smoothed.steep)
    return wide, smoothed


def _survey_by_faces(
    field: Program, start: Bounds, step: arb, may_pin: bool
) -> tuple[APriori, StandIn] | None:
    """The same where Picard's box fails, if a steep or a stiff term may be the cause."""
    if not any(can_be_steep(node) for node in field.nodes):
        return None
    with suppress(StepTooLongError, UndefinedError, UnboundedError):
        if may_pin or smooth(field, field.ranges(start)).steep:
            tight = confine(field, start, step)
            stiff = stiff_nodes(field, pinned_axes(tight, step)) if may_pin else ()
            smoothed = smooth(field, tight.ranges, stiff)
            return (tight, smoothed) if smoothed.steep else None
    return None
