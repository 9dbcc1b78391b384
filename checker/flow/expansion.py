"""The polynomial part of a Taylor step: the path of a set's centre, and its sensitivity.

The order is that at which Arb cuts its series, `ctx.cap - 1`. Steering sets it; any is sound.
"""

from flint import arb, arb_mat, arb_poly, arb_series, ctx, fmpq

from checker.flow.balls import SPAN, Balls, identity, union, vector
from checker.flow.field import Field
from checker.flow.series import Series, coefficient
from checker.flow.trust import genuine
from checker.flow.zonotope import Zonotope


class Expansion:
    """The calm part c(t) = z(t) + P(t)·(x(0) - z(0)) of a step, and how far it is from a solution.

    z is the Taylor polynomial of the solution from the set's centre, with the signals held at u₀.
    P is that of P' = a·P and P(0) = 1, where a(t) is ∂g/∂x along z. The attributes assume that g is
    smooth at (z(t), u₀) throughout, which `taylor_motion` goes on to show.
    """

    def __init__(self, field: Field, start: Zonotope, length: fmpq, held: dict[int, fmpq]):
        """Steering chooses the length, and the value at which each signal and slope is `held`."""
        self.field, self.start, self.length = genuine(field, Field), start, fmpq(length)
        self.held = {p: fmpq(held[p]) for term in field.terms for p in (term.signal, term.slope)}
        constants = {place: arb_series([arb(value)]) for place, value in self.held.items()}
        order, h, matrices = ctx.cap - 1, arb(self.length), field.matrices

        z = _centre_path(field, start, h, constants, order)
        # Series about time 0, and series about every time of the step at once.
        at_start = matrices.along([arb_series(path) for path in z], constants)
        shift = arb_poly([SPAN, 1])
        anywhere = matrices.along([arb_series(arb_poly(path)(shift)) for path in z], constants)
        self.a = matrices.coefficients("dg/dx", anywhere, 0) * h  # holds a(t) throughout
        self.b = matrices.coefficients("dg/du", anywhere, 0) * h  # and ∂g/∂u along z

        # By Lagrange, a function is its Taylor polynomial below `order`, plus t^order times the
        # coefficient of that order in its series about some time of the step.
        a = [matrices.coefficients("dg/dx", at_start, k) * h for k in range(order)]
        a.append(matrices.coefficients("dg/dx", anywhere, order) * h)
        p, p_defect = _sensitivity(a)
        # z' is the Taylor polynomial of g(z) below `order`, so g(z) - z' is the remainder.
        z_defect = matrices.coefficients("g", anywhere, order) * h * SPAN
        # Holds (g(z) - z') + (a·P - P')·(x(0) - z(0)) throughout.
        self.defect = start.carried(z_defect, p_defect).hull

        z_controls = _controls([vector(list(row)) for row in zip(*z, strict=True)])
        self.controls = list(map(start.carried, z_controls, _controls(p)))
        self.calm = vector(union([control.hull for control in self.controls]))  # holds c(t), z(t)
        # Holds c(t) - z(t), whose control points are those of c without their centres.
        self.offset = vector(union([control.reach for control in self.controls]))


def _centre_path(field: Field, start: Zonotope, h: arb, held: Series, order: int) -> list[Balls]:
    """For each state, the Taylor coefficients up to `order` of the solution from the centre.

    This is Picard's iteration z ← z(0) + ∫g(z). Each round makes one more coefficient right.
    """
    origin = [arb_series([entry]) for entry in start.centre.entries()]
    path = origin
    for _ in range(order):
        values = field.matrices.along(path, held, only_rates=True)
        rates = [values[place] * h for place in field.matrices.rates]
        path = [first + rate.integral() for first, rate in zip(origin, rates, strict=True)]
    return [[coefficient(series, k) for k in range(order + 1)] for series in path]


def _sensitivity(a: list[arb_mat]) -> tuple[list[arb_mat], arb_mat]:
    """The coefficients of P, and a bound on a·P - P' throughout, given the coefficients of a.

    P has the degree of a. Its coefficients are chosen so that P' cancels the terms of a·P below
    that degree. The other terms, each with a power of t in [0, 1], are the defect.
    """
    size, order = a[0].nrows(), len(a) - 1
    p = [identity(size)]
    defect = arb_mat(size, size)
    for degree in range(2 * order + 1):
        term = arb_mat(size, size)  # the coefficient of t^degree in a·P
        for k in range(max(0, degree - order), min(degree, order) + 1):
            term += a[degree - k] * p[k]
        if degree < order:
            p.append(term / (degree + 1))
        else:
            defect += term * SPAN
    return p, defect


def _controls(coefficients: list[arb_mat]) -> list[arb_mat]:
    """The three control points of the polynomial Σ cₖ·tᵏ, which has at least two coefficients.

    With t² in place of each higher power, it is a parabola with p₁ = c₀ + c₁/2. What that leaves
    out is cₖ·(tᵏ - t²) = -2t·(1 - t)·cₖ·(t + ... + tᵏ⁻²)/2, and this sum is in [0, k - 2].
    """
    first = coefficients[0]
    middle = first + coefficients[1] / 2
    for k in range(3, len(coefficients)):
        middle -= coefficients[k] * SPAN * (k - 2) / 2
    return [first, middle, sum(coefficients[1:], first)]
