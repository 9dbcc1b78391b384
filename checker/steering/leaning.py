"""Measures a flow's errors in the frame of its post.

A leaning post is thin across some directions. An error that is nothing to the width of a plain
state can use up all its room there, so the plain widths say little about what to refine.
"""

import math
from collections.abc import Sequence
from operator import mul
from typing import NamedTuple

from flint import arb, arb_mat, fmpq

from checker.boxes import Box
from checker.flow.chain import Flow
from checker.node import Node
from checker.steering.floats import LARGEST, magnitude, near, width
from checker.steering.stepper import Stepper

DEFECT = 1 / 256
"""At the first level, the defects of a whole pattern may come to this share of a thickness."""
THINNEST = 1e-4
"""At the first level, a thickness counts as at least this share of a width, since it may be 0."""
FIRST_GUESS = 0.01
"""At the first level, the errors of the first step are guessed to be this share of each width."""
BITS = 24
"""Ratios of sizes count in whole multiples of this, since each precision needs its own steppers."""
MOST_BITS = 480
"""Of further precision: enough for states whose sizes are 1e70 apart."""
STEPS_PER_SAMPLE = 8
"""The Hessian costs half a step and changes slowly, so it is taken in one of so many."""


class _Record(NamedTuple):
    """One Taylor step, and the set from which it started."""

    steps: Stepper
    box: Box
    axes: arb_mat
    bend: list[float]  # what nonlinearity added to each state


class Gauge:
    """For one run. It is of use only if the post is in a frame.

    A state's *thickness* is how far it can move alone until it has crossed the post.
    """

    def __init__(self, claim: Node, parameters: int, level: int) -> None:
        self._claim, self._level = claim, level
        columns = zip(*claim.post_frame.rows, strict=True)
        self._thicknesses = [_thickness(column, claim.post) for column in columns]
        self._thicknesses += [LARGEST] * parameters
        self._records: list[_Record] = []

    def more_bits(self) -> int:
        """The further precision for states whose sizes are far apart.

        The error of a matrix exponential is relative to its largest entry, which may be the ratio
        of two sizes. That error then acts from the larger state on the smaller, so it counts twice.
        """
        box = self._claim.tube[0][0]
        least = min(size or LARGEST for size in [*map(width, box), *self._thicknesses])
        ratio = min(max(1, max(map(magnitude, box)) / least), LARGEST)
        return min(2 * BITS * int(math.log2(ratio) / BITS), MOST_BITS)

    def first_guess(self, box: Box) -> list[arb]:
        """A guess that is too small costs a second Hessian, which a short pattern feels."""
        return [arb(width(side) * FIRST_GUESS / 4**self._level) for side in box]

    def defects(self, widths: Sequence[float]) -> list[float]:
        """For each state, what a whole pattern may have at the first level."""
        least = THINNEST / 16**self._level
        pairs = zip(widths, self._thicknesses, strict=True)
        return [DEFECT * min(size, max(thickness, size * least)) for size, thickness in pairs]

    def record(self, steps: Stepper, before: Flow, bend: list[float]) -> None:
        self._records.append(_Record(steps, before.box, before.set.axes, bend))

    def bend(self, slopes: list[arb], widths: list[float]) -> tuple[float, list[float]]:
        """What nonlinearity added to one coordinate of the post, and each axis's blame for that.

        `slopes` are the coordinate's derivatives by the axes of the start, which have `widths`.
        Either answer is all 0 if the steps do not tell.
        """
        bend, blame = 0.0, [0.0] * len(widths)
        sampled = min(len(self._records), STEPS_PER_SAMPLE) // 2
        for number, (steps, box, axes, bends) in enumerate(self._records):
            effects = _effects(axes, slopes)
            bend += sum(map(mul, effects, bends))
            if number % STEPS_PER_SAMPLE == sampled:
                leverage = steps.leverage(box, list(map(width, box)), effects) or []
                for weight, row in zip(leverage, axes.tolist(), strict=False):
                    for axis, size in enumerate(widths):
                        blame[axis] += near(weight * abs(row[axis]) * size)
        return bend, blame


def _thickness(column: Sequence[fmpq], post: Box) -> float:
    """That of the state with this column of the frame's matrix."""
    sides = zip(column, post, strict=True)
    return min(near((high - low) / abs(entry)) for entry, (low, high) in sides if entry)


def _effects(axes: arb_mat, slopes: list[arb]) -> list[float]:
    """How far an error of 1 in each state moves the coordinate at the end, if it is made now.

    The later steps take the axes of now to those of the end, and carry an error in the same way.
    """
    try:
        effects = axes.transpose().solve(arb_mat(len(slopes), 1, slopes), algorithm="approx")
    except ZeroDivisionError:  # the set has forgotten its start along some axis
        return [0.0] * len(slopes)
    return [abs(near(effect)) for effect in effects.entries()]
