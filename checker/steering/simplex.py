"""Finds a point of a box at which some linear forms are within bounds, by the simplex method.

This is the form of Dutertre and de Moura, in exact fractions, so that no scale matters. Each form
is a variable too. The *basic* variables are written in terms of the others, which keep to their
bounds. A basic one that does not is moved to its bound, and changes places with another.
"""

from collections.abc import Sequence
from operator import mul
from typing import NamedTuple

from flint import fmpq

from checker.boxes import ONE, ZERO, Box
from checker.steering import session

PIVOTS_PER_VARIABLE = 4
"""Bland's rule cannot cycle, but it may take long. It seldom takes more than one for each."""


class Answer(NamedTuple):
    """At most one of the two is given. Neither is if the search took too long."""

    point: Sequence[fmpq] = ()
    factors: Sequence[fmpq] = ()  # of the forms, in a sum that is out of bounds all over the box


def solve(box: Box, forms: Sequence[Sequence[fmpq]], bounds: Box) -> Answer:
    """Such a point of a bounded box, or why there is none. The bounds may be infinite."""
    size, limits = len(box), [*box, *bounds]
    free = list(range(size))  # the variable of each column
    values = [(low + high) / 2 for low, high in box]  # of those
    rows = {size + number: list(form) for number, form in enumerate(forms)}  # by basic variable
    for _ in range(PIVOTS_PER_VARIABLE * len(limits)):
        session.check_time()
        point = {variable: sum(map(mul, row, values), ZERO) for variable, row in rows.items()}
        outside = [v for v, value in point.items() if not limits[v][0] <= value <= limits[v][1]]
        if not outside:
            point.update(zip(free, values, strict=True))
            return Answer(point=[point[axis] for axis in range(size)])
        leaving = min(outside)
        must_fall = point[leaving] > limits[leaving][1]
        helpful = [
            column
            for column, slope in enumerate(rows[leaving])
            if slope and values[column] != limits[free[column]][(slope > 0) != must_fall]
        ]
        if not helpful:
            factors = dict(zip(free, rows[leaving], strict=True)) | {leaving: -ONE}
            return Answer(factors=[factors.get(form, ZERO) for form in range(size, len(limits))])
        column = min(helpful, key=free.__getitem__)
        rows = _pivoted(rows, leaving, column, free[column])
        free[column], values[column] = leaving, limits[leaving][must_fall]
    return Answer()


def _pivoted(
    rows: dict[int, list[fmpq]], leaving: int, column: int, entering: int
) -> dict[int, list[fmpq]]:
    """The row of `leaving`, solved for the variable of a column, and put into the other rows."""
    pivot = rows[leaving][column]
    solved = [-entry / pivot for entry in rows[leaving]]
    solved[column] = ONE / pivot
    result = {entering: solved}
    for variable, row in rows.items():
        if variable != leaving:
            changed = [own + row[column] * entry for own, entry in zip(row, solved, strict=True)]
            changed[column] = row[column] / pivot
            result[variable] = changed
    return result
