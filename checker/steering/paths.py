"""Guesses the path of a set's centre. The kernel bounds how far it is from a solution."""

from functools import lru_cache

from flint import arb, arb_mat, arb_series, ctx, fmpq

from checker.equations.program import Points, Program
from checker.equations.ranges import ball
from checker.flow.balls import vector
from checker.flow.field import Field
from checker.flow.series import SERIES, Series

FIELDS = 4096
"""Whose programs are remembered: enough for hundreds of modes at a few levels."""


def centre_path(field: Field, centre: arb_mat, length: fmpq, held: Points) -> list[arb_mat]:
    """The Taylor coefficients of t, t² and so on, as many as Arb's series allow.

    This is Picard's iteration z ← z(0) + ∫g(z). Each round makes one more coefficient right.
    """
    program, constants = _program(field)
    values = constants | {place: arb_series([value]) for place, value in held.items()}
    order, h = ctx.cap - 1, arb(length)
    path = origin = [arb_series([entry]) for entry in centre.entries()]
    for _ in range(order):
        values.update(enumerate(path))
        program.evaluate(program.places, values, SERIES)
        rates = zip(origin, field.rates, strict=True)
        path = [first + (values[place] * h).integral() for first, place in rates]
    return [vector([series[k] for series in path]) for k in range(1, order + 1)]


@lru_cache(maxsize=FIELDS)
def _program(field: Field) -> tuple[Program, Series]:
    program = Program(field.g, field.rates)
    return program, {place: arb_series([ball(side)]) for place, side in program.constants.items()}
