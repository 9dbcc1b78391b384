"""The range of an output over many boxes of states, from its bounds over few."""

import heapq
import itertools
import math
from collections.abc import Callable, Sequence

import numpy as np

from certify.flow.outputs import Outputs
from certify.model.problem import Problem
from certify.sets.boxes import ZoneBox, bounded, halves
from certify.sets.numbers import Bound
from synth.guarantee.boxes import Boxes, Integers, Side

UNBOUNDED: Side = (-math.inf, math.inf)

_MAX_SPLITS = 1500
"""For one end of one range. Stopping sooner leaves a bound that is true, but may be wider."""
_MAX_HALVINGS = 10
"""Of a single box. That takes off most of what a state's second mention adds to an interval."""


def output_range(problem: Problem, number: int, boxes: Boxes) -> Side:
    """Holds the output on one or more boxes. It is unbounded if the output may be undefined."""
    outputs, field = Outputs(problem), problem.output_field(problem.outputs[number])
    axes = sorted(axis for _, axis in field.reads[field.derivatives[0]])
    halvings = 0 if field.is_affine else _MAX_HALVINGS

    def values(box: ZoneBox) -> Side:
        return outputs.range(number, box) or UNBOUNDED

    low = -_most(lambda box: -values(box)[0], boxes, axes, halvings)
    return low, _most(lambda box: values(box)[1], boxes, axes, halvings)


def _most(
    bound: Callable[[ZoneBox], Bound], boxes: Boxes, axes: Sequence[int], halvings: int
) -> Bound:
    """An upper bound on a function of `axes` over all the boxes, from one over any single box.

    The heap's pieces always cover the boxes, so its greatest bound is true at every step. Only that
    piece is split: a group of boxes into two groups, and a single box into its halves.
    """
    heap: list[tuple[Bound, int, Integers, ZoneBox, int]] = []
    ages = itertools.count(0, -1)  # of equal bounds the newest goes first, to come to an end

    def add(places: Integers, box: ZoneBox, depth: int) -> None:
        heapq.heappush(heap, (-bound(box), next(ages), places, box, depth))

    def add_group(places: Integers) -> None:
        add(places, tuple(boxes.span(axis, places) for axis in range(len(boxes.exact[0]))), 0)

    add_group(np.arange(len(boxes.exact)))
    for _ in range(_MAX_SPLITS if axes else 0):
        _, _, places, box, depth = heap[0]
        if len(places) > 1:
            heapq.heappop(heap)
            for group in _halved(boxes, places, axes):
                add_group(group)
        elif depth < halvings and (finite := bounded(box)):
            heapq.heappop(heap)
            for half in halves(finite, axes[depth % len(axes)]):
                add(places, half, depth + 1)
        else:
            break
    return -heap[0][0]


@np.errstate(all="ignore")
def _halved(boxes: Boxes, places: Integers, axes: Sequence[int]) -> list[Integers]:
    """Across the axis along which the boxes are spread over the most of their own widths."""
    sides = boxes.rounded[places][:, axes]
    spread = np.ptp(sides[..., 0], axis=0) / np.ptp(sides, axis=2).mean(axis=0)
    order = np.argsort(sides[:, np.nan_to_num(spread).argmax(), 0], kind="stable")
    return np.array_split(places[order], 2)
