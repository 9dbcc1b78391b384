"""A frame: the coordinates y = T·x, in which a box leans. Every number is exact."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from certify.sets.boxes import AnyBox
from certify.sets.matrices import Matrix, image, inverse, weighted_sum
from certify.sets.numbers import Bound


@dataclass(frozen=True)
class Frame:
    matrix: Matrix
    """T, row by row. It is invertible."""
    error: tuple[Fraction, ...]
    """For each row, how far the controller's own T·reading may be from the exact one."""

    @cached_property
    def inverse(self) -> Matrix:
        """A singular matrix is a `ZeroDivisionError`."""
        return inverse(self.matrix)

    def margins(self, sensor_error: Sequence[Bound]) -> tuple[Bound, ...]:
        """What box⁺ adds on each axis: |T|·(sensor error) + `error`, with 0·inf = 0."""
        return tuple(
            weighted_sum((*row, own), (*sensor_error, Fraction(1)))
            for row, own in zip(self.matrix, self.error, strict=True)
        )

    def from_plain(self, box: AnyBox) -> AnyBox:
        """The least box in this frame that holds a box of plain states."""
        return image(self.matrix, box)

    def to_plain(self, box: AnyBox) -> AnyBox:
        """The least box of plain states that holds a box in this frame."""
        return image(self.inverse, box)


def plain_hull(frame: Frame | None, box: AnyBox) -> AnyBox:
    """`to_plain`, where None stands for the plain states."""
    return frame.to_plain(box) if frame else box
