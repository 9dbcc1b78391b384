"""What disturbances add to an affine mode x' = A x + b + E d, nearly exactly."""

from bisect import bisect_left
from typing import NamedTuple

from flint import arb, arb_mat, fmpq

from certify import deadline
from certify.flow.exponentials import Exponentials
from certify.flow.intervals import ZERO, upper
from certify.flow.reduction import Rows, reduce_columns
from certify.flow.zonotope import column_budget

_MOST_PARTS = 1024


class _Part(NamedTuple):
    """What the signals add through v(s) = exp(A s) E, for s in one part of the period."""

    level: int
    position: int
    first: arb_mat
    """v at the part's start."""
    columns: arb_mat
    rest: list[arb]
    hull: list[arb]
    rate: list[arb]


class Response:
    """The set that the signals add over a period: all integrals of v(s) d(s) with |d| <= 1.

    On a part of length t with middle m, v(s) = v(m) + (s - m) v', so the part adds the columns
    t v(m) and a box of radius t^2 |v'|/4. Parts are halved until the boxes are a small share.
    """

    def __init__(self, flow: Exponentials, inputs: arb_mat, effort: int) -> None:
        self.flow, n = flow, inputs.nrows() - 1
        parts = [self._part(0, 0, inputs)]
        while len(parts) < _MOST_PARTS:
            finer = self._refine(parts, 0.02 / 2**effort)
            if len(finer) == len(parts):
                break
            parts = finer
        self.ends = [fmpq(part.position + 1, 1 << part.level) for part in parts]
        self.totals: list[list[fmpq]] = []  # the radius of the set up to the end of each part
        total = [ZERO] * n
        rows: Rows = [[] for _ in range(n)]
        errors = [ZERO] * n
        for part in parts:
            total = [a + b for a, b in zip(total, part.hull, strict=True)]
            self.totals.append([upper(radius) for radius in total])
            for i, row in enumerate(part.columns.tolist()[:n]):
                rows[i] += [entry.mid() for entry in row]
                errors[i] += sum((entry.rad() for entry in row), part.rest[i])
        self.rates = [max(upper(part.rate[i]) for part in parts) * flow.period for i in range(n)]
        self.rows, self.errors = reduce_columns(rows, errors, 0, column_budget(n, effort) // 2)

    def radii(self, level: int, position: int) -> tuple[list[fmpq], list[fmpq]]:
        """The two ends of a line, for each variable, above the set's radius during a piece.

        The radius only grows, and no faster than the largest |v|.
        """
        begin, end = fmpq(position, 1 << level), fmpq(position + 1, 1 << level)
        totals = self.totals[bisect_left(self.ends, end)]
        lines = [
            (rate * begin, rate * end) if rate * (begin + end) <= 2 * total else (total, total)
            for rate, total in zip(self.rates, totals, strict=True)
        ]
        return [early for early, _ in lines], [late for _, late in lines]

    def _part(self, level: int, position: int, first: arb_mat) -> _Part:
        deadline.check()
        step, within = self.flow.step(level), self.flow.within(level)
        columns = self.flow.at(level + 1) * first * step
        rest = [x * step * step / 4 for x in _row_sums(within * (self.flow.drift * first))]
        hull = [a + b for a, b in zip(_row_sums(columns), rest, strict=True)]
        return _Part(level, position, first, columns, rest, hull, _row_sums(within * first))

    def _refine(self, parts: list[_Part], tolerance: float) -> list[_Part]:
        hulls = [sum(map(float, column)) for column in zip(*(p.hull for p in parts), strict=True)]
        rests = [sum(map(float, column)) for column in zip(*(p.rest for p in parts), strict=True)]
        coarse = [i for i, rest in enumerate(rests) if not rest <= tolerance * hulls[i]]
        finer = []
        for part in parts:
            large = any(not float(part.rest[i]) < rests[i] / len(parts) / 2 for i in coarse)
            if large and part.level < self.flow.short + 8:
                level, position = part.level + 1, 2 * part.position
                finer.append(self._part(level, position, part.first))
                finer.append(self._part(level, position + 1, self.flow.at(level) * part.first))
            else:
                finer.append(part)
        return finer


def _row_sums(matrix: arb_mat) -> list[arb]:
    return [sum((entry.abs_upper() for entry in row), ZERO) for row in matrix.tolist()[:-1]]
