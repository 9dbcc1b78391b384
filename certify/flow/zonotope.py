"""A set of states as a matrix of affine forms, one row to a variable."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from flint import arb, arb_mat

from certify.flow.intervals import ONE, ZERO, Bounds
from certify.flow.reduction import Rows, reduce_columns
from certify.flow.symbols import Products, nonlinear_range, whole_range

_MOST_FACTORS = 12


class Zonotope(NamedTuple):
    matrix: arb_mat
    """Its last row is the constant 1, so an affine map is one product."""
    products: Products | None = None

    @staticmethod
    def from_box(box: Bounds) -> "Zonotope":
        n = len(box)
        matrix = arb_mat(n + 1, n + 1)
        for i, (low, high) in enumerate(box):
            matrix[i, 0], matrix[i, i + 1] = arb((low + high) / 2), arb((high - low) / 2)
        matrix[n, 0] = ONE
        return Zonotope(matrix)

    def forms(self) -> list[arb_mat]:
        """Of the variables."""
        return [unit * self.matrix for unit in _unit_rows(self.matrix.nrows())[:-1]]

    def with_products(self) -> "Zonotope":
        """The same set, with columns for the products of the initial symbols that it uses."""
        rows = self.matrix.tolist()
        n = len(rows) - 1
        used = [j for j in range(1, n + 1) if not all(row[j].is_zero() for row in rows)]
        if self.products or not 0 < len(used) <= _MOST_FACTORS:
            return self
        products = Products(n, used)
        zeros = [ZERO] * len(products.places)
        return Zonotope(arb_mat([row[: n + 1] + zeros + row[n + 1 :] for row in rows]), products)

    def successor(self, rows: Rows, errors: Sequence[arb], effort: int) -> "Zonotope":
        """The set of `rows`, which begin with this set's columns, plus a box of `errors`.

        An error left in a radius would be wrapped in a box at every step. As a column of its own
        it turns with the flow. Old ones are merged once there are too many.
        """
        n = len(rows)
        fixed = 1 + n + (len(self.products.places) if self.products else 0)
        budget = column_budget(n, effort)
        if len(rows[0]) - fixed + n > budget:
            rows, errors = reduce_columns(rows, errors, fixed, budget * 2 // 3 - n)
        fresh = [i for i, error in enumerate(errors) if not error.is_zero()]
        entries = []
        for i, row in enumerate(rows):
            entries += row
            entries += [errors[i] if i == j else ZERO for j in fresh]
        width = len(rows[0]) + len(fresh)
        return Zonotope(
            arb_mat(n + 1, width, [*entries, ONE] + [ZERO] * (width - 1)), self.products
        )

    def remainder(self) -> list[float]:
        """Roughly, each variable's radius less what is linear in the initial box."""
        column = self.matrix * nonlinear_range(self.matrix.ncols(), self.matrix.nrows() - 1)
        return [float(x.rad()) for x in column.entries()[:-1]]

    def noise(self) -> list[float]:
        """Roughly, each variable's radius from errors and disturbances."""
        known = self.matrix.nrows() - 1 + (len(self.products.places) if self.products else 0)
        column = self.matrix * nonlinear_range(self.matrix.ncols(), known)
        return [float(x.rad()) for x in column.entries()[:-1]]


@cache
def _unit_rows(size: int) -> list[arb_mat]:
    """A product with one of these takes a row out of a matrix, faster than Python can."""
    return [arb_mat(1, size, [int(i == j) for j in range(size)]) for i in range(size)]


def column_budget(variables: int, effort: int) -> int:
    """How many columns a set keeps for errors and disturbances."""
    return (12 + 4 * variables) << min(effort, 4)


def exact_rows(forms: arb_mat) -> tuple[Rows, list[arb]]:
    """The forms' midpoints, and for each a bound on what its radii add."""
    middle = forms.mid()
    errors = (forms - middle) * whole_range(forms.ncols())
    return middle.tolist(), [error.abs_upper() for error in errors.entries()]
