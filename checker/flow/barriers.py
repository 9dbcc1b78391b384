"""Two lemmas that tighten a step in exact fractions, so that a bound may touch a stored box."""

from typing import NamedTuple

from flint import fmpq

from checker.boxes import Box, Interval, common, hull, with_side, within
from checker.equations.ranges import add
from checker.flow.field import Field
from checker.flow.zonotope import Outline
from checker.require import require


class Step(NamedTuple):
    """What is known of the extended solutions during one step of a flow. Time is the plant's."""

    previous: "Step"  # None for the first
    field: Field
    length: fmpq
    before: Box  # holds them when the step begins
    sweep: Box  # holds them throughout
    corners: list[Outline]  # each stays in the convex hull of these, at its own δ
    is_defined: bool  # whether they are known to stay in the domain of the true equations


def barrier(step: Step, axis: int, floor: fmpq, ceiling: fmpq) -> tuple[Interval, Interval]:
    """The range of one state throughout a step, and at its end, for any floor and ceiling.

    Let m be the least rate of the state wherever it is at or below the floor. Suppose that it is
    below the floor at time t. Then it has been so since the step began, or since it was on the
    floor, and its rate was at least m all that while. So, if `low` is its least start,
        x(t) ≥ min(floor, min(low, floor) + t·m).
    The ceiling is the mirror image. Nothing is assumed of f but its range.
    """
    least, most = step.sweep[axis]
    floor, ceiling = max(floor, least), min(ceiling, most)
    slowest, _ = step.field.rate(axis, with_side(step.sweep, axis, least, floor))
    _, fastest = step.field.rate(axis, with_side(step.sweep, axis, ceiling, most))
    levels = floor, ceiling  # in either order: `hull` takes the lesser low and the greater high
    first = hull(step.before[axis], levels)
    last = hull(levels, add(first, (step.length * slowest, step.length * fastest)))
    return hull(first, last), last


def require_fence(step: Step, fence: Box) -> None:
    """Raises an error unless the solutions stay in the box `fence` throughout a step.

    They must start in it, f must be Lipschitz on the sweep, and on each face that the sweep passes,
    f must point inward or along the face. Take a solution, and the point of the box that is
    nearest to it. In each state in which the two differ, that point is on such a face. So the
    distance between them grows at most in proportion to itself, and by Grönwall's lemma it stays 0.
    """
    require(within(step.before, fence), "the step starts outside the fence")
    step.field.variant.require_lipschitz(step.sweep)
    inner = common(step.sweep, fence)
    for axis, (low, high) in enumerate(inner):
        least, most = step.sweep[axis]
        slowest, _ = step.field.rate(axis, with_side(inner, axis, low, low))
        _, fastest = step.field.rate(axis, with_side(inner, axis, high, high))
        require(least == low or slowest >= 0, "f may point out of the low face")
        require(most == high or fastest <= 0, "f may point out of the high face")
