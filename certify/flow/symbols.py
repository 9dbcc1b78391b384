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

_HALF, _TWO = arb(0.5), arb(2)


@cache
def whole_range(width: int) -> arb_mat:
    """The column that turns a form into its range."""
    return arb_mat(width, 1, [ONE] + [UNIT] * (width - 1))


@cache
def nonlinear_range(width: int, variables: int) -> arb_mat:
    """The same for a form less its part that is linear in the initial symbols."""
    return arb_mat(width, 1, [ONE] + [ZERO] * variables + [UNIT] * (width - 1 - variables))


@cache
def _range_without(width: int, columns: tuple[int, ...]) -> arb_mat:
    """The same for a form less some of its columns."""
    column = arb_mat(whole_range(width))
    for left_out in columns:
        column[left_out, 0] = ZERO
    return column


class Products:
    """The columns for the products of some initial symbols, which follow those symbols."""

    def __init__(self, variables: int, columns: list[int]) -> None:
        self.columns = tuple(columns)
        pairs = [(i, j) for j in range(len(columns)) for i in range(j + 1)]
        self.places = [(i, j, variables + 1 + k) for k, (i, j) in enumerate(pairs)]
        self._all = (*columns, *(column for _, _, column in self.places))

    def parts(self, form: arb_mat) -> tuple[list[arb], arb, arb]:
        """A form's weights on these symbols, the range of that part, and the range of the rest."""
        weights = [form[0, column] for column in self.columns]
        rest = (form * _range_without(form.ncols(), self.columns))[0, 0]
        return weights, sum(map(abs, weights), ZERO) * UNIT, rest

    def add(self, form: arb_mat, one: list[arb], other: list[arb]) -> None:
        """Add to `form` the product of two linear parts."""
        centre = form[0, 0]
        for i, j, column in self.places:
            if i == j:
                half = one[i] * other[i] * _HALF
                centre += half
                form[0, column] += half
            else:
                form[0, column] += one[i] * other[j] + one[j] * other[i]
        form[0, 0] = centre

    def range(self, form: arb_mat) -> arb:
        """The range of a form, nearly exact in these symbols while its linear part dominates."""
        middle, whole = form.mid(), whole_range(form.ncols())
        known = _quadratic_range(
            [middle[0, column] for column in self.columns],
            [(i, j, middle[0, column]) for i, j, column in self.places],
        )
        rest = middle * _range_without(form.ncols(), self._all) + (form - middle) * whole
        return (form * whole)[0, 0].intersection(known + rest[0, 0])


def _quadratic_range(linear: list[arb], quadratic: list[tuple[int, int, arb]]) -> arb:
    """The range of a quadratic with exact weights, by expanding it at two opposite corners.

    For the top, put e[i] = s[i] (1 - t[i]), with s the signs of the linear weights a and t in
    [0, 2]. Against the corner, a linear term loses |a[i]| t[i]. A product that is w at the corner
    gains nothing if w >= 0, and otherwise at most |w| (t[i] + t[j]), or 4 |w| t[i] for
    2 e[i]^2 - 1. The bottom is the top of the negative, at the corner -s, where the product is -w.
    """
    signs = [a >= ZERO for a in linear]
    up = [-abs(a) for a in linear]  # the gains for each t[i]
    down, radius, corner = list(up), -sum(up, ZERO), ZERO
    for i, j, weight in quadratic:
        alike = signs[i] == signs[j]
        corner = corner + weight if alike else corner - weight
        gains = down if (weight >= ZERO) == alike else up
        gain = abs(weight) * _TWO if i == j else abs(weight)
        gains[i] += gain
        gains[j] += gain
    rise, fall = (
        sum([_TWO * gain.max(ZERO) for gain in gains if not gain <= ZERO], radius)
        for gains in (up, down)
    )
    return (corner - fall).union(corner + rise)
