"""Accurate integration in floats, stiff or not. It illustrates and tests; it proves nothing."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from certify import deadline
from synth.control.doubles import Floats
from synth.control.filippov import Point, Surfaces

Derivative = Callable[[float, Floats], Sequence[float] | Floats]

# The 5(4) pair of Dormand and Prince (1980). The last row holds the weights of order 5.
_ROWS = [
    np.array(row)
    for row in (
        [1 / 5],
        [3 / 40, 9 / 40],
        [44 / 45, -56 / 15, 32 / 9],
        [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729],
        [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656],
        [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
    )
]
_NODES = (1 / 5, 3 / 10, 4 / 5, 8 / 9, 1.0, 1.0)
_ERROR = np.array([71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40])

_STIFF_AFTER = 150
"""Explicit steps in one span, after which the implicit method takes over."""
_MAX_STEPS = 100_000
_EXTRAPOLATIONS = 6


class SimulationError(ArithmeticError):
    """Floating point could not follow the plant."""


class Integrator:
    """Follows one vector field, remembering its step and whether it proved stiff."""

    def __init__(self, tolerance: Floats) -> None:
        self.tolerance = tolerance
        """The error allowed in each state, per step."""
        self.step = math.inf
        self.stiff = False

    def advance(self, f: Derivative, x: Floats, start: float, end: float) -> Floats:
        # Time counts from `start`, so that a fast transient late in a run can be resolved.
        span, done = end - start, 0.0
        smooth_steps = 0
        with np.errstate(all="ignore"):
            for _ in range(_MAX_STEPS):
                deadline.check()
                if done >= span:
                    return x
                self.stiff |= smooth_steps > _STIFF_AFTER
                smooth_steps += 1
                h = min(self.step, span - done)
                here = Point(start + done, x)
                if isinstance(f, Surfaces):
                    f.begin(here)
                try:
                    new, error = (self._implicit if self.stiff else _explicit)(
                        f, x, start + done, h
                    )
                    ratio = float((abs(error) / (self.tolerance + 1e-13 * abs(new))).max())
                except (ArithmeticError, np.linalg.LinAlgError):
                    new, ratio = x, math.nan
                if ratio <= 1 and isinstance(f, Surfaces):
                    share = f.share_allowed(here, Point(start + done + h, new), self.stiff)
                    if share < 1:
                        self.step, smooth_steps = share * h, 0
                        continue
                if ratio <= 1:
                    grown = h * min(5.0, 0.9 * max(ratio, 1e-10) ** -0.2)
                    last = h == span - done
                    self.step = max(self.step, grown) if last else grown
                    x, done = new, span if last else done + h
                else:  # too coarse, or a trial point left the domain
                    self.step = h * (max(0.1, 0.9 * ratio**-0.2) if ratio > 1 else 0.1)
                    if done + self.step == done:
                        break
        raise SimulationError(f"the plant cannot be integrated in floats at t = {start + done:.6g}")

    def _implicit(self, f: Derivative, x: Floats, t: float, h: float) -> tuple[Floats, Floats]:
        """Linearly implicit Euler steps, extrapolated (Deuflhard, 1985).

        The order holds for any matrix in place of the Jacobian, so differences are good enough.
        """
        slope, identity = np.array(f(t, x)), np.eye(len(x))
        nudges = 1e3 * self.tolerance + 1e-8 * abs(x)
        jacobian = (np.array([f(t, x + row) for row in identity * nudges]) - slope).T / nudges
        jacobian[~np.isfinite(jacobian)] = 0
        above: list[Floats] = []
        for steps in range(1, _EXTRAPOLATIONS + 1):
            solve = np.linalg.inv(identity - h / steps * jacobian) * (h / steps)
            change = solve @ slope
            for done in range(1, steps):
                change = change + solve @ f(t + done * h / steps, x + change)
            row = [change]
            for order, coarser in enumerate(above, 1):
                row.append(row[-1] + (row[-1] - coarser) * ((steps - order) / order))
            above = row
        return x + above[-1], above[-1] - above[-2]


def _explicit(f: Derivative, x: Floats, t: float, h: float) -> tuple[Floats, Floats]:
    slopes = np.empty((7, len(x)))
    slopes[0] = f(t, x)
    for stage, (row, node) in enumerate(zip(_ROWS, _NODES, strict=True), 1):
        new = x + h * row.dot(slopes[:stage])
        slopes[stage] = f(t + node * h, new)
    return new, h * _ERROR.dot(slopes)
