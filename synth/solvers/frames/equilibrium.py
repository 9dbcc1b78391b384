"""States that the modes can hold on average, and how the plant behaves near them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from certify.sets.boxes import ZoneBox
from synth.floats.area import corners
from synth.floats.program import Array
from synth.solvers.frames.blend import Blend, slopes_of
from synth.tuning import frames as tuning


class Point(NamedTuple):
    state: Array
    input: Array


def middle_of(box: ZoneBox, near: Array, scale: Array) -> Array:
    """Along an unbounded side, it is the value of `near`, or one a unit inside the box."""
    low, high = corners([box[: len(near)]], len(near))[:, :, 0]
    is_bounded = np.isfinite(low) & np.isfinite(high)
    middle = (np.where(is_bounded, low, 0) + np.where(is_bounded, high, 0)) / 2
    return np.where(is_bounded, middle, np.clip(near, low + scale, high - scale))


def equilibrium_near(
    blend: Blend, state: Array, leeway: Array, motion: Callable[[Array, Array], Array] | None = None
) -> Point | None:
    """The nearest point at which a `motion`, by default the derivative, is 0 (Newton).

    Each state's distance is measured in its `leeway`.
    """
    n, motion = blend.states, motion or (lambda x, u: blend.period * blend.rates(x, u))
    # The inputs are cheap to move, so that the state stays as near the middle as it can.
    units = np.concatenate([leeway, np.full(blend.inputs, tuning.INPUT_UNIT)])
    nudged = np.concatenate([blend.scale, np.ones(blend.inputs)])
    point = wanted = np.concatenate([state, np.zeros(blend.inputs)])
    for _ in range(tuning.NEWTON_STEPS):
        (value,), (slope,) = slopes_of(lambda z: motion(z[:n], z[n:]), point[None], nudged)
        value, slope = value / blend.scale, slope * units / blend.scale[:, None]
        if not np.isfinite(slope).all():
            return None
        if np.abs(value).max() < tuning.AT_REST:
            return Point(point[:n], point[n:])
        offset = (point - wanted) / units
        point = wanted + units * np.linalg.lstsq(slope, slope @ offset - value, tuning.ROUNDING)[0]
    return None


def poles_at(blend: Blend, point: Point) -> Array:
    """The eigenvalues of the linearised plant, times the period."""

    def rates(x: Array) -> Array:
        return blend.rates(x, point.input[:, None].repeat(x.shape[1], axis=1))

    _, (slope,) = slopes_of(rates, point.state[None], blend.scale)
    return np.linalg.eigvals(blend.period * slope * blend.scale / blend.scale[:, None])
