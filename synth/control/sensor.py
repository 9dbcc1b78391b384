"""What a simulated sensor shows of a true state."""

import math
from collections.abc import Sequence
from fractions import Fraction

from certify.sets.numbers import to_float
from synth.control.controller import Controller
from synth.control.coordinates import Point
from synth.control.doubles import ceiling, floor
from synth.control.ranges import Range


def read(controller: Controller, state: Point, errors: Sequence[Fraction]) -> Point:
    """Periodic states are wrapped into their ranges, and an unmeasured state reads as NaN."""
    measured = controller.certificate.problem.measured
    reading = [
        _shown(x, error) if is_measured else math.nan
        for x, error, is_measured in zip(state, errors, measured, strict=True)
    ]
    for each in controller.periodic:
        if math.isfinite(to_float(state[each.axis])):
            reading[each.axis] = _wrapped(each, state[each.axis], errors[each.axis])
    return tuple(reading)


def _shown(x: Fraction | float, error: Fraction) -> Fraction | float:
    """A double if there is one, and never further from x than `error`."""
    if not error or not math.isfinite(to_float(x)):
        return x
    shown = Fraction(x) + error
    return max(floor(shown), x) if error > 0 else min(ceiling(shown), x)


def _wrapped(within: Range, x: Fraction | float, error: Fraction) -> Fraction | float:
    turns = within.turns_beyond(Fraction(x) + error)
    shown = _shown(Fraction(x) - turns * within.turn if turns else x, error)
    return min(within.high, max(within.low, shown))  # rounding may have crossed the seam
