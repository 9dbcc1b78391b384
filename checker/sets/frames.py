"""Coordinates y = T·x. A box in them leans in the plain states x."""

from collections.abc import Sequence

from flint import fmpq, fmpq_mat

from checker.boxes import ZERO, Box, Interval

Row = Sequence[fmpq]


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

    label: str | None = None

    def __init__(self, margins: Row) -> None:
        """`margins` bounds, on each axis, how far a reading is from the true state."""
        self.margins = margins

    def widened(self, box: Box) -> Box:
        """box⁺: every reading of a state in the box, and every state with a reading in it."""
        return [(low - e, high + e) for (low, high), e in zip(box, self.margins, strict=True)]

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

    def __init__(self, label: str, rows: Sequence[Row], error: Row, plain: Frame) -> None:
        """The margins are |T|·(sensor error) + error. A singular T is a ZeroDivisionError."""
        noise = plain.widened([(ZERO, ZERO)] * len(rows))
        super().__init__([span(row, noise, e)[1] for row, e in zip(rows, error, strict=True)])
        self.label = label
        self._rows = rows
        self._inverse = fmpq_mat([list(row) for row in rows]).inv()
        self._inverse_rows = self._inverse.tolist()

    def from_plain(self, box: Box) -> Box:
        """y = T·x, row by row."""
        return [span(row, box) for row in self._rows]

    def to_plain(self, box: Box) -> Box:
        """x = T⁻¹·y, row by row."""
        return [span(row, box) for row in self._inverse_rows]

    def form(self, row: Row) -> Row:
        """row·x = (row·T⁻¹)·y."""
        return (fmpq_mat([list(row)]) * self._inverse).entries()
