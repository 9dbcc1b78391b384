"""The polynomial part of a Taylor step, and how far it is from a solution."""

from flint import arb, arb_mat, arb_poly, arb_series, fmpq

from checker.equations.program import Points
from checker.flow.balls import SPAN, identity, union
from checker.flow.field import Field
from checker.flow.zonotope import Zonotope
from checker.require import genuine

Polynomial = list[arb_mat]  # the coefficients of 1, t, t², and so on


class Expansion:
    """The calm part c(t) = z(t) + P(t)·(x(0) - z(0)) of a step.

    z is any polynomial that starts at the centre of the set. It is meant to be the Taylor
    polynomial of the solution from there, with the signals held at u₀. P is that of P' = a·P and
    P(0) = I, where a(t) is ∂g/∂x along z. The attributes assume that g is smooth at (z(t), u₀)
    throughout, which `taylor_motion` goes on to show.
    """

    # `taylor_motion` leaves here the sizes of its errors, from which steering chooses the next
    # length. No lemma reads them.
    notes: object

    def __init__(self, field: Field, start: Zonotope, length: fmpq, held: Points, path: Polynomial):
        """Steering chooses the length, the `held` values, and the coefficients of z from t up."""
        self.field, self.start, self.length = genuine(field, Field), start, fmpq(length)
        self.held = {p: fmpq(held[p]) for term in field.terms for p in (term.signal, term.slope)}
        constants = {place: arb_series([value]) for place, value in self.held.items()}
        z = [start.centre, *map(arb_mat.mid, path)]
        entries = [arb_poly(list(row)) for row in zip(*map(arb_mat.entries, z), strict=True)]
        # Series about time 0, and series about every time of the step at once.
        at_start = field.matrices.along(list(map(arb_series, entries)), constants)
        shifted = [arb_series(entry(arb_poly([SPAN, 1]))) for entry in entries]
        anywhere = field.matrices.along(shifted, constants)

        def taylor(name: str, degree: int) -> Polynomial:
            """A matrix along z, as a polynomial whose last coefficient may vary with t.

            By Lagrange, that is the coefficient of its series about some time of the step.
            """
            series = [at_start] * degree + [anywhere]
            h = arb(self.length)
            return [field.matrices.coefficients(name, s, k) * h for k, s in enumerate(series)]

        (self.a,), (self.b,) = taylor("dg/dx", 0), taylor("dg/du", 0)  # hold them throughout
        p, p_defect = _sensitivity(taylor("dg/dx", len(z) - 1))
        *g, z_defect = taylor("g", len(z) - 1)
        z_defect *= SPAN
        for k, coefficient in enumerate(g, start=1):  # of g(z) - z', with a power of t in [0, 1]
            z_defect += (coefficient - z[k] * k) * SPAN
        # Holds (g(z) - z') + (a·P - P')·(x(0) - z(0)) throughout.
        self.defect = start.carried(z_defect, p_defect).hull
        self.controls = list(map(start.carried, _controls(z), _controls(p)))
        self.calm = union([control.hull for control in self.controls])  # holds c and z
        self.offset = union([control.reach for control in self.controls])  # holds c - z


def _sensitivity(a: Polynomial) -> tuple[Polynomial, arb_mat]:
    """P, and a bound on a·P - P' throughout.

    P has the degree of a. Its coefficients are chosen so that P' cancels the terms of a·P below
    that degree. The other terms, each with a power of t in [0, 1], are the defect.
    """
    order = len(a) - 1
    p = [identity(a[0].nrows())]
    defect = zero = a[0] * 0
    for degree in range(2 * order + 1):
        products = [a[degree - k] * own for k, own in enumerate(p) if 0 <= degree - k <= order]
        term = sum(products, zero)  # the coefficient of t^degree in a·P
        if degree < order:
            p.append(term / (degree + 1))
        else:
            defect += term * SPAN
    return p, defect


def _controls(coefficients: Polynomial) -> list[arb_mat]:
    """The three control points of the polynomial Σ cₖ·tᵏ, which has at least two coefficients.

    With t² in place of each higher power, it is a parabola with p₁ = c₀ + c₁/2. What that leaves
    out is cₖ·(tᵏ - t²) = -2t·(1 - t)·cₖ·(t + ... + tᵏ⁻²)/2, and this sum is in [0, k - 2].
    """
    first = coefficients[0]
    middle = first + coefficients[1] / 2
    for k in range(3, len(coefficients)):
        middle -= coefficients[k] * SPAN * (k - 2) / 2
    return [first, middle, sum(coefficients[1:], first)]
