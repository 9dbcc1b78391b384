"""Whether a certificate may rest on a power of 0, which only format 2 defines."""

from collections.abc import Iterable
from dataclasses import replace

from flint import ctx

from certify.certificate.model import Certificate, parts_of
from certify.flow.intervals import rational
from certify.flow.lowering import lower_field
from certify.flow.program import UndefinedError
from certify.model.problem import Problem
from certify.sets.boxes import Box

_PRECISION = 64


def may_raise_zero(certificate: Certificate) -> bool:
    """False if each real power has a positive base throughout each stored tube."""
    problem = certificate.problem
    cells = [cell for stage in certificate.stages for cell in stage.cells]
    used = {mode for cell in cells for mode in cell.pattern}
    boxes: dict[str, list[Box]] = {mode: [] for mode in used if _has_real_power(problem, mode)}
    for cell in cells if boxes else ():
        for part in parts_of(problem, cell):
            for mode, slices in zip(cell.pattern, part.tube, strict=False):
                boxes.get(mode, []).extend(slices)
    return not all(_is_defined_in_format_1(problem, mode, own) for mode, own in boxes.items())


def _has_real_power(problem: Problem, mode: str) -> bool:
    return any(term.op == "pow" and term.number for term in problem.vector_field(mode).terms)


def _is_defined_in_format_1(problem: Problem, mode: str, boxes: Iterable[Box]) -> bool:
    field = problem.vector_field(mode)
    terms = tuple(term._replace(number=0) if term.op == "pow" else term for term in field.terms)
    try:
        with ctx.workprec(_PRECISION):
            program = lower_field(problem, replace(field, terms=terms)).in_balls
            for box in boxes:
                sides = (*box, *problem.parameters.values())
                # A stored box has slack, which may stick out of the domain of a square root.
                program.ranges([(rational(a), rational(b)) for a, b in sides], extended=True)
    except UndefinedError:
        return False
    return True
