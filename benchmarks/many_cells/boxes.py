"""Boxes in floats, where a plant takes them, and how a certificate spells them.

An array of boxes has the axes (..., state, low or high).
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

Json = dict[str, Any]
Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]
Rates = Callable[..., Sequence[Floats]]
"""The derivatives, from the mode, then each state, then each disturbance."""

SLACK = 0.05  # on each side, as a share of a box's width: far above what sampling misses
STEPS = 4  # of Runge-Kutta in a period; each adds its points to the tube
DIGITS = 6  # of a written number: rounding takes under a hundredth of the slack


def spell(value: Any) -> Any:
    """A number, or nested sequences of them, as a certificate's strings."""
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [spell(item) for item in value]
    return f"{value:.{DIGITS}g}"


def rounded(values: Floats) -> Floats:
    """The numbers as the checker will read them."""
    return np.array(spell(values), dtype=float)


def within(boxes: Floats, outer: Floats) -> Flags:
    return np.all((outer[:, 0] <= boxes[..., 0]) & (boxes[..., 1] <= outer[:, 1]), axis=-1)


def meets(boxes: Floats, other: Floats) -> Flags:
    return np.all((other[:, 0] <= boxes[..., 1]) & (boxes[..., 0] <= other[:, 1]), axis=-1)


def enclose(
    rates: Rates,
    boxes: Floats,
    pattern: Sequence[str],
    period: float,
    disturbances: Sequence[Sequence[float]] = (),
    frame: Floats | None = None,
    slack: float = SLACK,
) -> tuple[Floats, Floats]:
    """The tubes (box, period, state, end) and the posts of boxes, which lean as `frame` says.

    Each corner and middle of a box is followed under each extreme of the disturbances. Patterns are
    short, so no state's response to a disturbance changes sign, and constant ones are the worst.
    """
    frame = np.eye(boxes.shape[1]) if frame is None else frame
    points = np.tensordot(np.linalg.inv(frame), _samples(boxes), axes=1)
    corners = np.array(list(product(*disturbances)))
    signals = corners.T[:, :, None, None]
    points = np.repeat(points[:, None], len(corners), axis=1)
    tube = []
    for mode in pattern:
        extremes = [_extremes(points)]
        for _ in range(STEPS):
            points = _step(rates, mode, points, signals, period / STEPS)
            extremes.append(_extremes(points))
        tube.append(_with_slack(np.concatenate(extremes, axis=-1), slack))
    post = _extremes(np.tensordot(frame, points, axes=1))
    return np.stack(tube, axis=1), _with_slack(post, slack)


def posts(rates: Rates, boxes: Floats, period: float, slack: float = SLACK) -> Iterator[Floats]:
    """The posts that `enclose` gives after one period, after two, and so on, with no signals."""
    points = np.ascontiguousarray(_samples(boxes)[:, None])
    while True:
        for _ in range(STEPS):
            points = _step(rates, "", points, np.empty(0), period / STEPS)
        yield _with_slack(_extremes(points), slack)


def _samples(boxes: Floats) -> Floats:
    """The points to follow, with the axes (state, sample, box)."""
    shares = np.array(list(product((0, 0.5, 1), repeat=boxes.shape[1]))).T[:, :, None]
    low, high = boxes.T[:, :, None]
    return low + shares * (high - low)


def _step(rates: Rates, mode: str, points: Floats, signals: Floats, length: float) -> Floats:
    """The classical Runge-Kutta step."""

    def slope(at: Floats) -> Floats:
        return np.array(np.broadcast_arrays(*rates(mode, *at, *signals)))

    first = slope(points)
    second = slope(points + length / 2 * first)
    third = slope(points + length / 2 * second)
    fourth = slope(points + length * third)
    return points + length / 6 * (first + 2 * second + 2 * third + fourth)


def _extremes(points: Floats) -> Floats:
    """One box for each starting box, from points with the axes (state, signal, sample, box)."""
    return np.stack([points.min(axis=(1, 2)).T, points.max(axis=(1, 2)).T], axis=-1)


def _with_slack(values: Floats, share: float) -> Floats:
    low, high = values.min(axis=-1), values.max(axis=-1)
    slack = share * (high - low)
    return np.stack([low - slack, high + slack], axis=-1)
