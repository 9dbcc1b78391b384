"""The kernel's own values, made from a few words, and plain floats made from them."""

from fractions import Fraction
from types import SimpleNamespace

import numpy as np
from flint import arb, fmpq

from checker.deadline import Deadline
from checker.equations.system import Equations
from checker.flow.affine import AffineMap
from checker.flow.chain import Flow
from checker.flow.claim import Claim, Ledger, Plant
from checker.flow.expansion import Expansion
from checker.flow.field import Field
from checker.flow.taylor import SmallGuessError
from checker.flow.variant import Variant
from checker.steering.steep import find_curves
from checker.steering.strips import Strips


def number(value):
    """Text is read exactly, and so is a float."""
    return fmpq(*Fraction(value).as_integer_ratio())


def exact(*box):
    return [(number(low), number(high)) for low, high in box]


def equations(dynamics, version=2, disturbances=None, parameters=None, **more):
    def ranges(table):
        return dict(zip(table or {}, exact(*(table or {}).values()), strict=True))

    problem = {"definitions": {}, "modes": {"m": {}}, "outputs": []} | more
    problem |= {"states": list(dynamics), "dynamics": dynamics}
    problem |= {"parameters": ranges(parameters), "disturbances": ranges(disturbances)}
    return Equations(SimpleNamespace(**problem), version, Deadline())


def mode(dynamics, **more):
    return equations(dynamics, **more).modes["m"]


def variant_of(own):
    return Variant(own, {}, list(own.parameters.values()))


def field_of(own, with_curves=False):
    variant = variant_of(own)
    curves = find_curves(variant) if with_curves else []
    return Field(variant, [Strips(variant, root, pivot, 0).curve for root, pivot in curves])


def field(dynamics, with_curves=False, **more):
    return field_of(mode(dynamics, **more), with_curves)


def held(own, box, slope=0):
    """One slope for every line, and each signal at the middle of its range."""
    slopes = {term.slope: number(slope) for term in own.terms}
    return slopes | {p: (low + high) / 2 for p, (low, high) in own.signals(box, slopes).items()}


def stepped(flow, own, length, kept=(), slope=0):
    """One more step, with none of the steering's care."""
    if own.is_affine:
        return flow.affine(AffineMap(own, number(length), kept))
    expansion = Expansion(own, flow.set, number(length), held(own, flow.box, slope))
    guess = [arb(2.0**-300)] * len(flow.box)
    for _ in range(8):
        try:
            return flow.taylor(expansion, guess, kept)
        except SmallGuessError as error:
            guess = [size.abs_upper() * 1.25 + 2.0**-300 for size in error.found.entries()]
    raise ArithmeticError("no guess was large enough")


def first_step(dynamics, box, length, with_curves=False, **more):
    return stepped(Flow(exact(*box), None), field(dynamics, with_curves, **more), length)


def ledger(modes, start, tube, post, pattern=("m",), frames=None, framed=(None, None)):
    """One claim, with a period of 1. `modes` maps labels to modes."""
    parameters = list(next(iter(modes.values())).parameters.values())
    rows = {
        label: [[*map(number, row)] for row in matrix] for label, matrix in (frames or {}).items()
    }
    plant = Plant([f"x{i}" for i in range(len(start))], fmpq(1), parameters, modes, rows)
    tube = [[exact(*box) for box in slices] for slices in tube]
    return Ledger(plant, [Claim(tuple(pattern), exact(*start), tube, exact(*post), *framed)])


def floats(matrix, part=arb.mid):
    entries = [float(part(entry)) for entry in matrix.entries()]
    return np.array(entries).reshape(matrix.nrows(), matrix.ncols())


def float_box(box):
    return np.array([[float(arb(end)) for end in side] for side in box])
