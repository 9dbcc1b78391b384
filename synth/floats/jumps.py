"""The values to give each `sign` during one step, so that the step neither chatters nor lags.

Runge-Kutta stages that fall on both sides of a jump give an error as large as the step. So a `sign`
is replaced by the straight line in time that fits it best over the step. That line has its mean, so
a speed that sticks comes to rest, and its first moment, so the position stops in the right place.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from synth.floats.program import Array, Program

Signs: TypeAlias = list[Any]
"""A float or an array for each of a program's jumps."""

RUNS_FOR_A_JUMP = 5
"""The most runs of the program that one jump adds to a step."""
_TINY = 1e-300  # a divisor in place of 0


class Course(NamedTuple):
    """The values of the signs at three instants of a step."""

    early: Signs
    middle: Signs
    late: Signs


@np.errstate(all="ignore")
def fit_signs(program: Program, x: Array, p: Array, d: Array, step: float) -> Course:
    """For a step from `x`, of a program that takes its signs as given."""
    states, signs = len(x), [0.0] * len(program.jumps)

    def argument_after_step(jump: int, value: Any) -> Any:
        """By Euler's method, with this value for the jump."""
        trial = [*signs[:jump], value, *signs[jump + 1 :]]
        slopes = program(x, p, d, trial)
        moved = [x[axis] + step * slopes[axis] for axis in range(states)]
        return program(moved, p, d, trial)[states + jump]

    arguments = []
    for jump in range(len(signs)):  # in order, since an argument may read an earlier sign
        arguments.append(program(x, p, d, signs)[states + jump])
        signs[jump] = np.sign(arguments[jump])
    course = Course([], signs, [])
    for jump, now in enumerate(arguments):
        above, below = (argument_after_step(jump, value) - now for value in (1.0, -1.0))
        signs[jump], tilt = _line(now, above, below)
        course.early.append(signs[jump] - tilt)
        course.late.append(signs[jump] + tilt)
    return course


def _line(now: Any, above: Any, below: Any) -> tuple[Any, Any]:
    """The mean of a quantity's sign, and what the line rises by in half of the step.

    A step would move the quantity by `above` while it is positive, and by `below` while negative.
    """
    side = np.sign(now)
    approach = np.where(now > 0, -above, below)
    share_before = np.minimum(np.abs(now) / np.maximum(approach, _TINY), 1)
    # At 0 it takes the value that holds it there, or else that of the side that it goes on to.
    afterwards = np.clip((above + below) / np.maximum(below - above, _TINY), -1, 1)
    mean = share_before * side + (1 - share_before) * afterwards
    tilt = 3 * share_before * (1 - share_before) * (afterwards - side)
    is_unknown = np.isnan(mean)
    return np.where(is_unknown, side, mean), np.where(is_unknown, 0.0, tilt)
