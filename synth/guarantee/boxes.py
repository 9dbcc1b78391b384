"""Many exact boxes, with doubles beside them that find the few that matter.

Rounding to the nearest double keeps the order of two numbers or makes them equal. So a strict
inequality between doubles is true of the exact numbers, and only ties need a second look.
"""

import itertools
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from certify.model.angles import Angle
from certify.sets.boxes import ZoneBox
from certify.sets.numbers import Bound, to_float
from synth.control.doubles import Floats, box_array

Integers = NDArray[np.intp]
Flags = NDArray[np.bool_]
Side = tuple[Bound, Bound]


class Boxes(NamedTuple):
    exact: Sequence[ZoneBox]
    rounded: Floats
    """By box, by state, and by 0 for low or 1 for high."""
    owners: Integers
    """For each box, the number of whatever it came from."""

    @classmethod
    def of(cls, exact: Sequence[ZoneBox], states: int, owners: Sequence[int] | None = None) -> Self:
        numbers = np.arange(len(exact)) if owners is None else np.array(owners, np.intp)
        return cls(exact, box_array(exact, states), numbers)

    def chosen(self, flags: Flags) -> "Boxes":
        exact = list(itertools.compress(self.exact, flags.tolist()))
        return Boxes(exact, self.rounded[flags], self.owners[flags])

    def span(self, axis: int, places: Integers) -> Side:
        """The exact hull, along one axis, of the boxes at some places."""
        lows, highs = self.rounded[places, axis].T
        low = min(self.exact[place][axis][0] for place in places[lows == lows.min()].tolist())
        high = max(self.exact[place][axis][1] for place in places[highs == highs.max()].tolist())
        return low, high

    def wrapped(self, angles: Sequence[Angle]) -> "Boxes":
        """Boxes that hold each point's shifts into the ranges. At the seam that is both ends."""
        is_inside = np.ones(len(self.exact), bool)
        for angle in angles:
            lows, highs = self.rounded[:, angle.axis].T
            is_inside &= (to_float(angle.low[1]) < lows) & (highs < to_float(angle.high[0]))
        if is_inside.all():
            return self
        inside, others = self.chosen(is_inside), self.chosen(~is_inside)
        pieces: list[ZoneBox] = []
        owners: list[int] = []
        for box, owner in zip(others.exact, others.owners.tolist(), strict=True):
            sides = [[side] for side in box]
            for angle in angles:
                sides[angle.axis] = _wrapped_sides(box[angle.axis], angle)
            own = list(itertools.product(*sides))
            pieces += own
            owners += [owner] * len(own)
        moved = Boxes.of(pieces, self.rounded.shape[1], owners)
        return Boxes(
            [*inside.exact, *moved.exact],
            np.concatenate([inside.rounded, moved.rounded]),
            np.concatenate([inside.owners, moved.owners]),
        )


def _wrapped_sides(side: Side, angle: Angle) -> list[Side]:
    low, high = side
    if isinstance(low, float) or isinstance(high, float):
        return [angle.outer]
    return [*angle.wrapped(low, high)]
