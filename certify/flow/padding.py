"""Short decimals just outside an exact box."""

import math
from collections.abc import Sequence
from functools import cache

from flint import fmpq

from certify.flow.intervals import Bounds

_LEAST_PAD = 1e-290


@cache
def _power_of_ten(exponent: int) -> fmpq:
    return fmpq(10) ** exponent


def grain_below(size: float) -> fmpq:
    """A power of ten between a twentieth and a half of `size`."""
    return _power_of_ten(math.floor(math.log10(max(size, _LEAST_PAD) / 2)))


def pad(box: Bounds, pads: Sequence[float]) -> Bounds:
    """`box` widened by about each pad, to a multiple of a power of ten."""
    padded = []
    for (low, high), size in zip(box, pads, strict=True):
        grain = grain_below(size / 2)
        steps = max(int(size / float(grain)), 1)
        padded.append(
            (((low / grain).floor() - steps) * grain, ((high / grain).ceil() + steps) * grain)
        )
    return padded


def round_outward(box: Bounds) -> Bounds:
    """To about a millionth of each width, or 17 digits. A bound that is a short decimal stays."""
    rounded = []
    for low, high in box:
        size = max(float(high - low) * 1e-6, float(max(-low, high)) * 1e-16)
        grain = grain_below(size)
        rounded.append((_round(low, grain, up=False), _round(high, grain, up=True)))
    return rounded


def _round(end: fmpq, grain: fmpq, up: bool) -> fmpq:
    if end.height_bits() < 40 and (end * _power_of_ten(12)).q == 1:
        return end
    return ((end / grain).ceil() if up else (end / grain).floor()) * grain
