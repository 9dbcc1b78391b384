"""Whether many boxes of states lie within a zone, or are apart from it."""

import itertools
import math
from collections.abc import Callable, Iterator
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from certify import deadline
from certify.flow.outputs import Outputs
from certify.model.angles import Angle
from certify.model.problem import Problem
from certify.proof.parts.lattice import OUTWARD, Lattice, Mask
from certify.proof.shared.integers import FAR, HIGH, LOW, Integers
from certify.sets.boxes import Zone, ZoneBox, everywhere, uncovered
from certify.sets.numbers import Bound, to_float

Doubles = NDArray[np.float64]
OutputRange = Callable[[int, Integers], Doubles]
"""For an output's number and some boxes, its low and high bound on each; NaN if there are none."""


class LatticeZone:
    """A box is tested as the product of its wrapped states and the ranges of its outputs.

    That product holds every point of the box, with its outputs. It is kept in doubles, which hold
    the lattice's integers exactly; a bound of an output is rounded to the side that is safe.
    """

    def __init__(self, zone: Zone, lattice: Lattice) -> None:
        self.lattice, states = lattice, lattice.states
        space = everywhere(len(zone[0]) if zone else states)
        self.outputs = [
            column - states
            for column in range(states, len(space))
            if any(box[column] != space[column] for box in zone)
        ]
        """The numbers of those that the zone bounds."""
        columns = [*range(states), *(states + number for number in self.outputs)]
        boxes = [tuple(box[column] for column in columns) for box in zone]
        inner = [copy for box in boxes for copy in _copies(box, lattice, outward=False)]
        outer = [copy for box in boxes for copy in _copies(box, lattice, outward=True)]
        self._boxes = self._outer(outer)
        self._holes = self._outer(list(uncovered(everywhere(len(columns)), inner)))

    def holds(self, boxes: Integers, ranges: OutputRange) -> Mask:
        """True only for boxes that lie within the zone.

        The holes make up the closure of all that is outside. If a product with volume had a point
        outside, so would be all near that point, and it would meet a hole's interior.
        """
        owners, products = self._products(boxes, ranges)
        low, high = products[:, LOW], products[:, HIGH]
        is_flat = low == high
        low = np.where(is_flat, np.nextafter(low, -np.inf), low)
        high = np.where(is_flat, np.nextafter(high, np.inf), high)
        is_out = np.isnan(products).any(axis=(1, 2))
        for hole in self._holes:
            is_out |= ((low < hole[HIGH]) & (hole[LOW] < high)).all(axis=1)
        return np.asarray(np.bincount(owners[is_out], minlength=len(boxes)) == 0)

    def may_meet(self, boxes: Integers, ranges: OutputRange) -> Mask:
        """False only for boxes that share no point with the zone.

        Where the states meet a box of the zone, each output that this box bounds must be defined,
        even if another output is apart from it.
        """
        owners, products = self._products(boxes, ranges)
        is_met, is_undefined = np.zeros(len(owners), bool), np.isnan(products).any(axis=1)
        for box in self._boxes:
            is_apart = (products[:, HIGH] < box[LOW]) | (box[HIGH] < products[:, LOW])
            is_near = ~is_apart[:, : self.lattice.states].any(axis=1)
            is_bounded = np.isfinite(box).any(axis=0)
            is_met |= ~is_apart.any(axis=1) | (is_near & (is_undefined & is_bounded).any(axis=1))
        return np.bincount(owners[is_met], minlength=len(boxes)) > 0

    def _products(self, boxes: Integers, ranges: OutputRange) -> tuple[Integers, Doubles]:
        owners, pieces = self.lattice.wrapped(boxes)
        outputs = [ranges(number, pieces)[:, :, None] for number in self.outputs]
        return owners, np.concatenate([_in_doubles(pieces), *outputs], axis=2)

    def _outer(self, boxes: list[ZoneBox]) -> Doubles:
        states = self.lattice.states
        ends = [_doubles_around(*side) for box in boxes for side in box[states:]]
        outputs = np.array(ends).reshape(len(boxes), len(self.outputs), 2).swapaxes(1, 2)
        own = self.lattice.units.outer([box[:states] for box in boxes])
        return np.concatenate([_in_doubles(own), outputs], axis=2)


def proved_ranges(problem: Problem, lattice: Lattice) -> OutputRange:
    """Ranges that Arb has bounded."""
    outputs = Outputs(problem)

    def ranges(number: int, boxes: Integers) -> Doubles:
        found = []
        for box in lattice.exact(boxes):
            deadline.check()
            side = outputs.range(number, box)
            found.append(_doubles_around(*side) if side else (math.nan, math.nan))
        return np.array(found).reshape(len(boxes), 2)

    return ranges


def _in_doubles(boxes: Integers) -> Doubles:
    """Exactly, as FAR is below 2^53. An end at FAR may stand for any beyond it, so is infinite."""
    return np.where(boxes * OUTWARD >= FAR, np.inf * OUTWARD, boxes)


def _doubles_around(low: Bound, high: Bound) -> tuple[float, float]:
    below, above = to_float(low), to_float(high)
    return (
        below if below <= low else math.nextafter(below, -math.inf),
        above if above >= high else math.nextafter(above, math.inf),
    )


def _copies(box: ZoneBox, lattice: Lattice, outward: bool) -> Iterator[ZoneBox]:
    """Its shifts by whole turns that meet the ranges: boxes around them, or else within them."""
    choices = [[side] for side in box]
    for angle in lattice.angles:
        choices[angle.axis] = list(_shifted_sides(box[angle.axis], angle, outward))
    return itertools.product(*choices)


def _shifted_sides(
    side: tuple[Bound, Bound], angle: Angle, outward: bool
) -> Iterator[tuple[Bound, Bound]]:
    if side[HIGH] - side[LOW] >= angle.turn[HIGH]:
        yield -math.inf, math.inf
        return
    low, high = Fraction(side[LOW]), Fraction(side[HIGH])
    gaps = angle.outer[LOW] - high, angle.outer[HIGH] - low
    counts = [gap / turn for gap in gaps for turn in angle.turn]
    for count in range(math.floor(min(counts)), math.ceil(max(counts)) + 1):
        least, most = sorted(count * turn for turn in angle.turn)
        moved = (low + least, high + most) if outward else (low + most, high + least)
        if moved[LOW] <= moved[HIGH]:
            yield moved
