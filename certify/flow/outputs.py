"""Bounds on the definitions that zones bound, over a box of states."""

import itertools
from collections.abc import Sequence
from fractions import Fraction

from flint import ctx

from certify.flow.deviation import gradients, slope_tables
from certify.flow.intervals import Range, UnboundedError, outward, to_bounds, to_box
from certify.flow.lowering import lower_field
from certify.flow.program import Program, UndefinedError
from certify.model.angles import angles_of
from certify.model.field import VectorField
from certify.model.problem import Problem
from certify.sets.boxes import Interval, ZoneBox, hull
from certify.sets.numbers import Bound

_PRECISION = 64
_ANY = (Fraction(0), Fraction(0))  # stands for a side that an output does not read


class Outputs:
    """The outputs of a problem, numbered as in `Problem.outputs`."""

    def __init__(self, problem: Problem) -> None:
        self._angles = {angle.axis: angle for angle in angles_of(problem)}
        with ctx.workprec(_PRECISION):
            self._outputs = [_Output(problem, name) for name in problem.outputs]

    def range(self, number: int, box: ZoneBox) -> Interval | None:
        """Holds the output at each state of `box`, wrapped, and at both ends of a seam.

        It is exact if the output is affine, or a sum of powers of different states, with rational
        coefficients. None if the output may be undefined there, or reads an unbounded side that is
        not periodic. Any sides beyond the states are ignored.
        """
        output = self._outputs[number]
        choices = [
            self._sides(axis, *side) if axis in output.axes else [_ANY]
            for axis, side in enumerate(box[: output.states])
        ]
        if not all(choices):
            return None
        try:
            with ctx.workprec(_PRECISION):
                return hull([(output.range(part),) for part in itertools.product(*choices)])[0]
        except (UndefinedError, UnboundedError):
            return None

    def _sides(self, axis: int, low: Bound, high: Bound) -> list[Interval]:
        """Intervals that hold the wrapped values of one side, or none if those are unbounded."""
        angle = self._angles.get(axis)
        if isinstance(low, float) or isinstance(high, float):
            return [angle.outer] if angle else []
        return angle.wrapped(low, high) if angle else [(low, high)]


class _Output:
    def __init__(self, problem: Problem, name: str) -> None:
        field = problem.output_field(name)
        self.states = len(problem.states)
        self.axes = {axis for _, axis in field.reads[field.derivatives[0]]}
        self._repeated = _repeated_axes(field)
        self._program: Program | None
        try:
            self._program = lower_field(problem, field)
        except UndefinedError:
            self._program = None

    def range(self, sides: Sequence[Interval]) -> Interval:
        """Term by term, which is loose only where a state is named twice.

        Along a state on which the output's slope keeps a sign, it is least at one end and greatest
        at the other. So that state is fixed there.
        """
        if (program := self._program) is None:
            raise UnboundedError
        box: list[Range] = [*to_bounds(sides)]
        ranges = program.ranges(box)
        low, high = ranges.derivatives[0]
        is_smooth = all(node.op in ("call", "mul") for node in program.nodes)
        if self._repeated and program.nodes and is_smooth:
            slopes = gradients(program, ranges, slope_tables(program, ranges))[0]
            least, greatest = list(box), list(box)
            for axis in self._repeated:
                if slopes[axis] >= 0 or slopes[axis] <= 0:
                    bottom, top = box[axis] if slopes[axis] >= 0 else box[axis][::-1]
                    least[axis], greatest[axis] = (bottom, bottom), (top, top)
            low, high = program.rate(0, least)[0], program.rate(0, greatest)[1]
        return to_box([outward(low, high)])[0]


def _repeated_axes(field: VectorField) -> set[int]:
    """The states that both arguments of some term read."""
    pairs = (term.args for term in field.terms if len(term.args) == 2)
    return {axis for a, b in pairs for _, axis in field.reads[a] & field.reads[b]}
