"""The value to give each `sign` throughout one step, so that the step neither chatters nor lags.

Runge-Kutta stages that fall on both sides of a jump give an error as large as the step. Held at
its mean over the step, a `sign` leaves the field smooth, and a state that sticks comes to rest.
"""

from typing import Any, TypeAlias

import numpy as np

from synth.floats.program import Array, Program

Signs: TypeAlias = list[Any]
"""A float or an array for each of a program's jumps."""

RUNS_FOR_A_JUMP = 5
"""The most runs of the program that one jump adds to a step."""
_TINY = 1e-300  # a divisor in place of 0


@np.errstate(all="ignore")
def mean_signs(program: Program, x: Array, p: Array, d: Array, step: float) -> Signs:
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
    for jump, now in enumerate(arguments):
        above, below = (argument_after_step(jump, value) - now for value in (1.0, -1.0))
        signs[jump] = _mean(now, above, below)
    return signs


def _mean(now: Any, above: Any, below: Any) -> Any:
    """Of the sign of a quantity that a step would move by `above` if positive, else by `below`."""
    side = np.sign(now)
    approach = np.where(now > 0, -above, below)
    share_before = np.minimum(np.abs(now) / np.maximum(approach, _TINY), 1)
    # At 0 it takes the value that holds it there, or else that of the side that it goes on to.
    afterwards = np.clip((above + below) / np.maximum(below - above, _TINY), -1, 1)
    mean = share_before * side + (1 - share_before) * afterwards
    return np.where(np.isnan(mean), side, mean)
