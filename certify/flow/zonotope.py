"""A set of states as a matrix of affine forms, one row to a variable.

The last row is the constant 1, so an affine map is one product. Column 0 is the centre. The next
columns, one to a variable, are the symbols of the initial box and are never merged. The others
hold errors and disturbances.
"""

from collections.abc import Sequence

from flint import arb, arb_mat

from certify.flow.forms import symbols
from certify.flow.intervals import ONE, ZERO, Bounds, lower, upper

Rows = list[list[arb]]


def from_box(box: Bounds) -> arb_mat:
    n = len(box)
    matrix = arb_mat(n + 1, n + 1)
    for i, (low, high) in enumerate(box):
        matrix[i, 0], matrix[i, i + 1] = arb((low + high) / 2), arb((high - low) / 2)
    matrix[n, 0] = ONE
    return matrix


def ranges(matrix: arb_mat) -> list[arb]:
    """Of the variables."""
    return (matrix * symbols(matrix.ncols())).entries()[:-1]


def bounds(matrix: arb_mat) -> Bounds:
    return [(lower(x), upper(x)) for x in ranges(matrix)]


def split(matrix: arb_mat) -> list[arb_mat]:
    """The forms of the variables."""
    return [arb_mat(1, len(row), row) for row in matrix.tolist()[:-1]]


def exact_rows(forms: arb_mat) -> tuple[Rows, list[arb]]:
    """The forms' midpoints, and for each a bound on what its radii add."""
    middle = forms.mid()
    errors = (forms - middle) * symbols(forms.ncols())
    return middle.tolist(), [error.abs_upper() for error in errors.entries()]


def assemble(rows: Rows, errors: Sequence[arb], budget: int) -> arb_mat:
    """The set of `rows` plus a box of `errors`, with about `budget` further columns at most.

    An error left in a radius would be wrapped in a box at every step. As a column of its own it
    turns with the flow.
    """
    n = len(rows)
    if len(rows[0]) - 1 > budget:  # with the n new columns, less the n initial ones
        rows, errors = merge(rows, errors, n + 1, budget * 2 // 3 - n)
    fresh = [i for i, error in enumerate(errors) if not error.is_zero()]
    entries = []
    for i, row in enumerate(rows):
        entries += row
        entries += [errors[i] if i == j else ZERO for j in fresh]
    width = len(rows[0]) + len(fresh)
    return arb_mat(n + 1, width, [*entries, ONE] + [ZERO] * (width - 1))


def merge(rows: Rows, errors: Sequence[arb], fixed: int, keep: int) -> tuple[Rows, list[arb]]:
    """Keep the first `fixed` columns and `keep` more, and add the rest to the box of `errors`.

    Any choice is sound. This one is Girard's: drop the columns that are nearest to an axis or
    small, with each variable measured against its own spread.
    """
    sizes = []
    for row in rows:
        size = [abs(float(entry)) for entry in row[fixed:]]
        total = sum(size) or 1.0
        sizes.append([entry / total for entry in size])
    loss = [sum(column) - max(column) for column in zip(*sizes, strict=True)]
    order = sorted(range(len(loss)), key=loss.__getitem__, reverse=True)
    keep = min(max(keep, 0), sum(value > 0 for value in loss))
    kept = [*range(fixed), *sorted(fixed + j for j in order[:keep])]
    dropped = [fixed + j for j in order[keep:]]
    return [[row[j] for j in kept] for row in rows], [
        sum([abs(row[j]) for j in dropped], error).abs_upper()
        for row, error in zip(rows, errors, strict=True)
    ]


def remainder(matrix: arb_mat) -> list[float]:
    """Roughly, each variable's radius less what is linear in the initial box."""
    n = matrix.nrows() - 1
    column = arb_mat(symbols(matrix.ncols()))
    for j in range(n + 1):
        column[j, 0] = ZERO
    return [float(x.rad()) for x in (matrix * column).entries()[:-1]]
