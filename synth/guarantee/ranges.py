"""The range of each state and output over a union of wrapped boxes."""

from collections.abc import Sequence

import numpy as np

from certify.model.angles import Angle, angles_of
from certify.model.problem import Problem
from certify.sets.boxes import Zone, hull
from certify.sets.numbers import to_float
from synth.guarantee.boxes import Boxes, Side
from synth.guarantee.outputs import UNBOUNDED, output_range

Ranges = dict[str, Side]
"""By the name of each state, and then of each output.

An angle's range counts with all its shifts by whole turns, as a zone's does, so it may cross the
seam. It is unbounded if the angle may be anything.
"""


def ranges_over(problem: Problem, boxes: Boxes, zones: Sequence[Zone]) -> Ranges | None:
    """None if there is no box. The checker has proved that the state is in each of `zones` too."""
    if not boxes.exact:
        return None
    angles = {angle.axis: angle for angle in angles_of(problem)}
    everything = np.arange(len(boxes.exact))
    sides = [
        _arc(boxes, angles[axis]) if axis in angles else boxes.span(axis, everything)
        for axis in range(len(problem.states))
    ]
    sides += [output_range(problem, number, boxes) for number in range(len(problem.outputs))]
    for zone in zones:
        for column, (low, high) in enumerate(hull(zone)):
            if column not in angles:
                sides[column] = max(low, sides[column][0]), min(high, sides[column][1])
    return dict(zip(problem.states + problem.outputs, sides, strict=True))


def _arc(boxes: Boxes, angle: Angle) -> Side:
    """All of the circle but the widest gap between the boxes. Leaving out any gap would be true."""
    order = np.argsort(boxes.rounded[:, angle.axis, 0], kind="stable")
    lows, highs = boxes.rounded[order, angle.axis].T
    reached = np.maximum.accumulate(highs)
    start, end = map(to_float, angle.outer)
    with np.errstate(all="ignore"):
        # The gap before each box. That before the first is the one across the seam.
        gaps = np.append((lows[0] - start) + (end - reached[-1]), lows[1:] - reached[:-1])
    widest = int(gaps.argmax())
    if not gaps[widest] > 0:
        return UNBOUNDED
    if widest == 0:
        return boxes.span(angle.axis, order)
    before, after = (boxes.span(angle.axis, part) for part in np.split(order, [widest]))
    return after[0], before[1] + angle.turn[1]
