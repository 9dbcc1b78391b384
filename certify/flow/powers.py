"""Whether a certificate rests on a power of 0, which only format 2 defines.

The answers only choose the format to try. The checker decides whether it is enough.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from flint import ctx

from certify.certificate.model import Certificate, Part, Pattern, parts_of
from certify.flow.intervals import to_bounds
from certify.flow.lowering import lower_field
from certify.flow.program import Program, UndefinedError
from certify.model.problem import Problem
from certify.sets.boxes import Box

_PRECISION = 64


def may_raise_zero(certificate: Certificate) -> bool:
    """False if each real power has a positive base throughout each stored tube."""
    parameters = certificate.problem.parameters.values()
    places = (
        (mode, (*box, *parameters))
        for pattern, part in _parts(certificate)
        for mode, slices in zip(pattern, part.tube, strict=False)
        for box in slices
    )
    return _may_leave_format_1(certificate.problem, places)


def starts_at_zero(certificate: Certificate) -> bool:
    """Whether a base seems to be 0 at the lowest or the highest corner of some start."""
    parameters = certificate.problem.parameters.values()
    places = (
        (pattern[0], tuple((side[end], side[end]) for side in (*part.start, *parameters)))
        for pattern, part in _parts(certificate)
        for end in (0, 1)
    )
    return _may_leave_format_1(certificate.problem, places)


def _parts(certificate: Certificate) -> Iterator[tuple[Pattern, Part]]:
    for stage in certificate.stages:
        for cell in stage.cells:
            yield from ((cell.pattern, part) for part in parts_of(certificate.problem, cell))


def _may_leave_format_1(problem: Problem, places: Iterable[tuple[str, Box]]) -> bool:
    """Each place is a mode, and a box of the states and the parameters."""
    modes = {mode for mode in problem.modes if _has_real_power(problem, mode)}
    programs: dict[str, Program] = {}
    try:
        with ctx.workprec(_PRECISION):
            for mode, box in places if modes else ():
                if mode not in modes:
                    continue
                if mode not in programs:
                    programs[mode] = _in_format_1(problem, mode)
                # A stored box has slack, which may stick out of the domain of a square root.
                programs[mode].ranges(to_bounds(box), extended=True)
    except UndefinedError:
        return True
    return False


def _has_real_power(problem: Problem, mode: str) -> bool:
    return any(term.op == "pow" and term.number for term in problem.vector_field(mode).terms)


def _in_format_1(problem: Problem, mode: str) -> Program:
    """The mode with each real power in need of a positive base."""
    field = problem.vector_field(mode)
    terms = tuple(term._replace(number=0) if term.op == "pow" else term for term in field.terms)
    return lower_field(problem, replace(field, terms=terms))
