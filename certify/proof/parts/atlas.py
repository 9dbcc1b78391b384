"""A lattice for each frame of a law, and the way from one lattice to another."""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from certify import deadline
from certify.certificate.frame import Frame
from certify.certificate.law import Law
from certify.model.problem import Problem
from certify.proof.parts.lattice import OUTWARD, Lattice, Mask
from certify.proof.shared.integers import FAR, HIGH, LOW, Integers
from certify.sets.boxes import Box, ZoneBox, hull, widen_zone
from certify.sets.matrices import identity, product
from certify.sets.numbers import decimal_grain, round_down, round_up

PLAIN = 0
"""The number of the plain states' lattice."""
_GRAINS_IN_A_SIDE = 10**6
"""A frame's domain ends at multiples of a power of ten, of which so many make up its size."""
_HALVINGS, _MOST_PIECES = 24, 2048
"""Of the leaning boxes in one test: the rounds, and the pieces in doubt at which it gives up."""


class Atlas:
    """The lattices are numbered. A periodic state has the same unit and range in all of them."""

    def __init__(self, problem: Problem, law: Law, plain: Lattice) -> None:
        regions: dict[Frame, list[ZoneBox]] = {}
        for stage, frame in zip(law.stages, law.stage_frames, strict=True):
            if frame:
                regions.setdefault(frame, []).extend(stage.region)
        self.plain, self.lattices = plain, [plain]
        for frame, region in regions.items():
            self.lattices.append(Lattice(problem, _domain(problem, plain, frame, region), frame))
        numbers = {lattice.frame: number for number, lattice in enumerate(self.lattices)}
        self.of_stage = np.array([numbers[frame] for frame in law.stage_frames], np.int64)
        self.of_list = np.array([numbers[frame] for frame in law.list_frames], np.int64)
        self.limits: Integers = np.array([lattice.limits for lattice in self.lattices])
        """Those of each lattice."""

    def in_plain(self, boxes: Integers, numbers: Integers) -> Integers:
        """The hull in the plain states of each box, given the number of its lattice."""
        hulls = boxes.copy()
        for number in set(numbers.tolist()) - {PLAIN}:
            is_own = numbers == number
            hulls[is_own] = carry(boxes[is_own], self.lattices[number], self.plain)
        return hulls

    def any_piece(
        self, boxes: Integers, number: int, is_in_doubt: Callable[[Integers], Mask]
    ) -> Mask:
        """False only for a box that is made up of pieces whose plain hulls are all out of doubt.

        A hull is much larger than a box that leans, but less so than the hulls of its halves.
        """
        if number == PLAIN:
            return is_in_doubt(boxes)
        owners, pieces = np.arange(len(boxes)), boxes
        for turn in range(_HALVINGS):
            deadline.check()
            is_open = is_in_doubt(carry(pieces, self.lattices[number], self.plain))
            owners, pieces = owners[is_open], pieces[is_open]
            if not 0 < len(owners) <= _MOST_PIECES:
                break
            owners, pieces = owners.repeat(2), _halved(pieces, turn % self.plain.states)
        return np.bincount(owners, minlength=len(boxes)) > 0


def carry(boxes: Integers, source: Lattice, target: Lattice) -> Integers:
    """The least boxes of one lattice that hold these boxes of another.

    A coordinate of the target is a sum of multiples of the source's, whose terms take their ends
    independently. Python's integers keep it exact. An end at FAR stands for any beyond it.
    """
    if source is target:
        return boxes
    same = identity(source.states)
    matrix = product(
        target.frame.matrix if target.frame else same,
        source.frame.inverse if source.frame else same,
    )
    faces, carried = boxes * OUTWARD, np.empty_like(boxes)
    for axis, (row, unit) in enumerate(zip(matrix, target.units.units, strict=True)):
        factors = [entry * own / unit for entry, own in zip(row, source.units.units, strict=True)]
        denominator = math.lcm(*(factor.denominator for factor in factors))
        used = [column for column, factor in enumerate(factors) if factor]
        weights = np.array([int(abs(factors[column]) * denominator) for column in used], object)
        is_turned = [factors[column] < 0 for column in used]
        terms = np.where(is_turned, faces[:, ::-1, used], faces[:, :, used])
        sums = -(-(terms.astype(object) @ weights) // denominator)
        carried[:, :, axis] = np.where((terms >= FAR).any(axis=2), FAR, sums.clip(-FAR, FAR))
    return carried * OUTWARD


def _halved(boxes: Integers, axis: int) -> Integers:
    halves = boxes.repeat(2, axis=0)
    halves[::2, HIGH, axis] = halves[1::2, LOW, axis] = boxes[:, :, axis].sum(axis=1) // 2
    return halves


def _domain(problem: Problem, plain: Lattice, frame: Frame, region: list[ZoneBox]) -> Box:
    """Holds each state of the plain domain that may read as within the region.

    It reaches one width beyond the region, so that a post which misses is seen to miss. Any
    further would only make the units coarse.
    """
    near = hull(widen_zone(tuple(region), frame.margins(problem.error_bounds)))
    sides = []
    for (low, high), (first, last) in zip(frame.from_plain(plain.sides), near, strict=True):
        if first < high and low < last and first < last:
            width = min(last, high) - max(first, low)
            low, high = Fraction(max(low, first - width)), Fraction(min(high, last + width))
        grain = decimal_grain((max(-low, high) or Fraction(1)) / _GRAINS_IN_A_SIDE)
        sides.append((round_down(low, grain), round_up(high, grain)))
    return tuple(sides)
