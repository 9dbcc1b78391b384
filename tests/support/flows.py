"""The kernel's own values, made from a few words, and plain floats made from them."""

from types import SimpleNamespace

import numpy as np
from flint import arb, fmpq

from checker.equations.system import Equations
from checker.flow.affine import AffineMap
from checker.flow.chain import Flow
from checker.flow.claim import Ledger, Plant
from checker.flow.expansion import Expansion
from checker.flow.field import Field
from checker.flow.taylor import SmallGuessError
from checker.flow.variant import Variant
from checker.node import Node
from checker.sets.frames import Frame, LeaningFrame
from checker.steering.paths import centre_path
from checker.steering.steep import find_curves
from checker.steering.strips import Strips
from tests.support.numbers import exact, number

PLAIN = Frame([])


def equations(dynamics, version=2, disturbances=None, parameters=None, **more):
    def ranges(table):
        return dict(zip(table or {}, exact(*(table or {}).values()), strict=True))

    problem = {"definitions": {}, "modes": {"m": {}}, "outputs": [], "units": {}} | more
    problem |= {"states": list(dynamics), "dynamics": dynamics}
    problem |= {"parameters": ranges(parameters), "disturbances": ranges(disturbances)}
    return Equations(SimpleNamespace(**problem), version)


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


def expanded(flow, own, length, values=None):
    path = centre_path(own, flow.set.centre, number(length), values or {})
    return Expansion(own, flow.set, number(length), values or {}, path)


def stepped(flow, own, length, kept=(), slope=0):
    """One more step, with none of the steering's care."""
    if own.is_affine:
        return flow.affine(AffineMap(own, number(length), kept))
    return proved(flow, expanded(flow, own, length, held(own, flow.box, slope)), kept)


def proved(flow, expansion, kept=(), inflation=1.25):
    """The Taylor step, with guesses that grow until one is large enough."""
    guess = [arb(2.0**-300)] * len(flow.box)
    for _ in range(round(2 / (inflation - 1))):
        try:
            return flow.taylor(expansion, guess, kept)
        except SmallGuessError as error:
            guess = [size.abs_upper() * inflation + 2.0**-300 for size in error.args[0].entries()]
    raise ArithmeticError("no guess was large enough")


def first_step(dynamics, box, length, with_curves=False, **more):
    return stepped(Flow(exact(*box), PLAIN), field(dynamics, with_curves, **more), length)


def frame(*rows):
    """A frame with this matrix, or the plain states."""
    plain = Frame([fmpq(0)] * len(rows))
    matrix = [list(map(number, row)) for row in rows]
    return LeaningFrame("f", matrix, plain.margins, plain) if rows else PLAIN


def ledger(modes, start, tube, post, pattern=("m",), frames=(PLAIN, PLAIN)):
    """One claim, with a period of 1. `modes` maps labels to modes."""
    parameters = list(next(iter(modes.values())).parameters.values())
    plant = Plant([f"x{axis}" for axis in range(len(start))], fmpq(1), parameters, modes)
    tube = [[exact(*box) for box in slices] for slices in tube]
    part = Node("s", *frames, 0, tuple(pattern), (), [exact(*start)], tube, exact(*post))
    return Ledger(plant, {0: part})


def floats(matrix, part=arb.mid):
    entries = [float(part(entry)) for entry in matrix.entries()]
    return np.array(entries).reshape(matrix.nrows(), matrix.ncols())


def float_box(box):
    return np.array([[float(arb(end)) for end in side] for side in box])
