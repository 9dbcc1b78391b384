"""What the columns of an affine form stand for.

A form is a row (c, g1, ..., gm) of balls. It holds a quantity if, for the values e in [-1, 1]^m
that the symbols take on the solution at hand, the quantity lies in c + sum g[k] e[k].

The first symbols, one to a variable, give the solution's place in the initial box. Their products
may follow: e[i] e[j] for i < j, and 2 e[i]^2 - 1. These lie in [-1, 1] too, so whatever treats
them as free symbols is sound; but kept apart, the terms of second order cancel from step to step.
The remaining symbols stand for errors and disturbances.
"""

from functools import cache

from flint import arb, arb_mat

from certify.flow.intervals import ONE, UNIT, ZERO

_HALF = arb(0.5)


@cache
def whole_range(width: int) -> arb_mat:
    """The column that turns a form into its range."""
    return arb_mat(width, 1, [ONE] + [UNIT] * (width - 1))


@cache
def nonlinear_range(width: int, variables: int) -> arb_mat:
    """The same for a form less its part that is linear in the initial symbols."""
    return arb_mat(width, 1, [ONE] + [ZERO] * variables + [UNIT] * (width - 1 - variables))


class Products:
    """The columns for the products of some initial symbols, which follow those symbols."""

    def __init__(self, variables: int, columns: list[int]) -> None:
        self.variables, self.columns = variables, columns
        pairs = [(i, j) for j in range(len(columns)) for i in range(j + 1)]
        self.places = [(i, j, variables + 1 + k) for k, (i, j) in enumerate(pairs)]

    def parts(self, form: arb_mat) -> tuple[list[arb], arb, arb]:
        """A form's weights on these symbols, the range of that part, and the range of the rest."""
        weights = [form[0, column] for column in self.columns]
        rest = (form * nonlinear_range(form.ncols(), self.variables))[0, 0]
        for column in range(1, self.variables + 1):
            if column not in self.columns:
                rest += form[0, column] * UNIT
        return weights, sum([weight * UNIT for weight in weights], ZERO), rest

    def add(self, form: arb_mat, one: list[arb], other: list[arb]) -> None:
        """Add to `form` the product of two linear parts."""
        for i, j, column in self.places:
            if i == j:
                half = one[i] * other[i] * _HALF
                form[0, 0] += half
                form[0, column] += half
            else:
                form[0, column] += one[i] * other[j] + one[j] * other[i]

    def range(self, form: arb_mat) -> arb:
        """The range of a form, nearly exact in these symbols while its linear part dominates."""
        plain = (form * whole_range(form.ncols()))[0, 0]
        middle = form.mid()
        linear = [middle[0, column] for column in self.columns]
        quadratic = [(i, j, middle[0, column]) for i, j, column in self.places]
        rest = arb_mat(form)
        for column in (*self.columns, *(column for _, _, column in self.places)):
            rest[0, column] -= middle[0, column]
        high = _peak(linear, quadratic)
        low = -_peak([-a for a in linear], [(i, j, -q) for i, j, q in quadratic])
        return plain.intersection(low.union(high) + (rest * whole_range(form.ncols()))[0, 0])


def _peak(linear: list[arb], quadratic: list[tuple[int, int, arb]]) -> arb:
    """Holds an upper bound of a quadratic with exact weights, by expanding it at its best corner.

    Put e[i] = s[i] (1 - t[i]), with s the signs of the linear weights a and t in [0, 2]. Against
    the corner, a linear term loses |a[i]| t[i]. A product that is w at the corner gains nothing if
    w >= 0, and otherwise at most |w| (t[i] + t[j]), or 4 |w| t[i] for 2 e[i]^2 - 1.
    """
    signs = [a >= ZERO for a in linear]
    gains = [-abs(a) for a in linear]
    peak = -sum(gains, ZERO)
    for i, j, weight in quadratic:
        at_corner = weight if signs[i] == signs[j] else -weight
        peak += at_corner
        if not at_corner >= ZERO:
            gain = abs(at_corner) * 2 if i == j else abs(at_corner)
            gains[i] += gain
            gains[j] += gain
    return sum([2 * gain.max(ZERO) for gain in gains if not gain <= ZERO], peak)
