"""Chooses the floors, ceilings and fences that tighten a step, and what a set forgets."""

from collections.abc import Iterable
from contextlib import suppress

from flint import fmpq

from checker.boxes import ZERO, Box, with_side
from checker.flow.barriers import Step
from checker.flow.chain import Flow
from checker.steering.floats import fraction, near, width

HALVINGS = 8
"""Of the search for the level at which a stiff state comes to rest."""
LOOSE = 0.99
"""A state is taken from the box once that is narrower than this share of the set."""
NOISE_PER_STATE = 12
"""Columns of noise that a set keeps at the first level, for each state."""
MORE_NOISE = 8
"""The factor for each further level."""
NOISE_IN_A_FRAME = 2
"""The factor for a post that leans, to which a merged box does more harm."""


def barred(flow: Flow, axes: Iterable[int] | None = None) -> Flow:
    """Each state in turn, or only some, bounded by the rates near each end of its range."""
    for axis in range(len(flow.box)) if axes is None else axes:
        step = flow.last
        low, high = step.before[axis]
        slowest, fastest = step.field.rate(axis, step.sweep)
        # Each end stays within the distance that the greatest rate would take it.
        floor = min(low + step.length * max(fastest, ZERO), step.sweep[axis][1])
        ceiling = max(high + step.length * min(slowest, ZERO), step.sweep[axis][0])
        flow = flow.barred(axis, floor, ceiling)
        if (
            slowest < 0 < fastest
            and near(step.length * (fastest - slowest)) > width((low, high)) / 4
        ):
            flow = flow.barred(axis, _rest(step, axis, floor, 0), _rest(step, axis, ceiling, 1))
    return flow


def _rest(step: Step, axis: int, beyond: fmpq, end: int) -> fmpq:
    """The innermost level, up to `beyond`, that one end of a state is sure to reach in a step."""
    sign = -1 if end else 1
    outside = reached = step.sweep[axis][end]
    for _ in range(HALVINGS):
        level = fraction(near((reached + beyond) / 2))
        slab = with_side(step.sweep, axis, *sorted((outside, level)))
        rate = step.field.rate(axis, slab)[end]
        distance = max(sign * (level - step.before[axis][end]), ZERO)
        if sign * rate * step.length >= distance:
            reached = level
        else:
            beyond = level
    return reached


def confined(flow: Flow, stored: Box) -> Flow:
    """Tries each lemma that may keep the last step within a stored box whose face it touches."""
    fence = [*stored, *flow.last.sweep[len(stored) :]]
    for _ in range(2):  # a state that stands still can fix the sign of another's rate
        flow = barred(flow)
        for axis, (low, high) in enumerate(stored):
            least, most = flow.last.sweep[axis]
            if least < low or high < most:
                flow = flow.barred(axis, low, high)
        if all(a <= c and d <= b for (a, b), (c, d) in zip(fence, flow.last.sweep, strict=True)):
            return flow
    with suppress(ArithmeticError, ValueError):
        return flow.fenced(fence)
    return flow


def in_domain(flow: Flow, stored: Box) -> Flow:
    """The flow with its last step shown to be defined, if need be on the edge of a domain."""
    with suppress(ArithmeticError):
        return flow.defined()
    for axis, side in enumerate(flow.last.before):
        flow = flow.barred(axis, *side)
    return confined(flow, stored).defined()


def boxed(flow: Flow, steps: int) -> Flow:
    """Gives up what the set knows of a state, where the exact box knows more.

    Barriers take rates from all over the set. So with many `steps` to a slice, the set may be only
    a little wider, or shorter steps would not tighten the box.
    """
    loose = max(LOOSE, 1 - 1 / steps**2) if steps else LOOSE
    for axis, ball in enumerate(flow.set.hull.entries()):
        if width(flow.box[axis]) < loose * 2 * near(ball.rad()):
            flow = flow.boxed(axis)
    return flow


def reduced(flow: Flow, level: int, leans: bool) -> Flow:
    """Keeps the noise whose merging into a box would lose most, by Girard's measure."""
    noise = flow.set.noise
    room = NOISE_PER_STATE * noise.nrows() * MORE_NOISE**level * (NOISE_IN_A_FRAME if leans else 1)
    if noise.ncols() <= room:
        return flow.reduced(range(noise.ncols()))
    scales = [near(side.rad()) or 1.0 for side in flow.set.hull.entries()]
    losses = []
    for column in noise.transpose().tolist():
        sizes = [abs(float(entry)) / scale for entry, scale in zip(column, scales, strict=True)]
        losses.append(sum(sizes) - max(sizes))
    ranking = sorted(range(len(losses)), key=losses.__getitem__, reverse=True)
    return flow.reduced(set(ranking[: room // 2]))
