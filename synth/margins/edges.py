"""Finding where a test begins to fail, by trying short decimals."""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from certify.sets.numbers import decimal_grain
from synth.tuning import falsification as tuning


class Edge(NamedTuple):
    good: Fraction
    """The furthest value that passed, or the origin."""
    bad: Fraction | None
    """The nearest that failed. None if none did."""


def find_edge(
    passes: Callable[[Fraction], bool | None],
    origin: Fraction,
    step: Fraction,
    limit: Fraction,
    bad: Fraction | None = None,
) -> Edge:
    """From `origin`, which passes, toward `limit`. The sign of `step` says which way that is.

    Strides grow until a value fails, unless `bad` is known to. Then the gap is halved. The search
    ends at once if `passes` gives None.
    """
    good, stride = origin, step
    while good != limit and not (bad is not None and _is_narrow(origin, step, good, bad)):
        if bad is not None:
            value = shortest_near((good + bad) / 2, abs(bad - good) / 4)
        else:
            value = shortest_near(origin + stride, abs(stride) / 4)
            value = min(value, limit) if step > 0 else max(value, limit)
            stride *= tuning.GROWTH_OF_STRIDES
        if (verdict := passes(value)) is None:
            break
        good, bad = (value, bad) if verdict else (good, value)
    return Edge(good, bad)


def _is_narrow(origin: Fraction, step: Fraction, good: Fraction, bad: Fraction) -> bool:
    fine = max(tuning.MARGIN_PRECISION * abs(bad - origin), tuning.LEAST_WIDENING * abs(step))
    return abs(bad - good) <= fine


def shortest_near(value: Fraction, reach: Fraction) -> Fraction:
    """The decimal with the fewest digits that is at most `reach` away. `reach` is positive."""
    grain = 10 * decimal_grain(abs(value) + reach)
    while abs(round(value / grain) * grain - value) > reach:
        grain /= 10
    return round(value / grain) * grain
