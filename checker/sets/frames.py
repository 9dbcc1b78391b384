"""Coordinates y = T·x. A box in them leans in the plain states x."""

from collections.abc import Sequence
from operator import mul

from flint import fmpq, fmpq_mat

from checker.boxes import ZERO, Box, Interval
from checker.require import require

Row = Sequence[fmpq]
Rows = Sequence[Row]


def span(row: Row, box: Box, constant: fmpq = ZERO) -> Interval:
    """The exact range of row·y + constant over the box: each term takes its ends independently."""
    low = high = constant
    for factor, (a, b) in zip(row, box, strict=True):
        if factor < 0:
            a, b = b, a
        low += factor * a
        high += factor * b
    return low, high


class Frame:
    """The plain states themselves: T is the identity."""

    label = ""
    rows: Rows = ()

    def __init__(self, margins: Row):
        """`margins` bounds, on each axis, how far a reading is from the true state."""
        self.margins = margins

    def widened(self, box: Box) -> Box:
        """box⁺: every reading of a state in the box, and every state with a reading in it."""
        return [(low - e, high + e) for (low, high), e in zip(box, self.margins, strict=True)]

    def matrix(self, size: int) -> fmpq_mat:
        """T, with further rows and columns of the identity up to this size."""
        known, axes = len(self.rows), range(size)
        return fmpq_mat(
            [[self.rows[i][j] if max(i, j) < known else int(i == j) for j in axes] for i in axes]
        )

    def from_plain(self, box: Box) -> Box:
        """The least box in this frame that holds a box of plain states."""
        return box

    def to_plain(self, box: Box) -> Box:
        """The least box of plain states that holds a box in this frame."""
        return box

    def form(self, row: Row) -> Row:
        """The linear form row·x, as a form in y."""
        return row


class LeaningFrame(Frame):
    """A frame of the certificate."""

    def __init__(self, label: str, rows: Rows, error: Row, plain: Frame):
        """The margins are |T|·(sensor error) + error. A singular T is a ValueError."""
        self.label, self.rows = label, rows
        noise = [(-e, e) for e in plain.margins]
        self.margins = [span(row, noise, e)[1] for row, e in zip(rows, error, strict=True)]
        matrix = self.matrix(len(rows))
        require(matrix.det() != 0, "the matrix of frame {!r} is singular", label)
        self._inverse = matrix.inv().tolist()

    def from_plain(self, box: Box) -> Box:
        """y = T·x, row by row."""
        return [span(row, box) for row in self.rows]

    def to_plain(self, box: Box) -> Box:
        """x = T⁻¹·y, row by row."""
        return [span(row, box) for row in self._inverse]

    def form(self, row: Row) -> Row:
        """row·x = (row·T⁻¹)·y."""
        return [sum(map(mul, row, column)) for column in zip(*self._inverse, strict=True)]
