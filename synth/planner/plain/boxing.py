"""Zones that bound outputs, as unions of boxes of states: from inside, and from outside.

A grid is laid over each box of a zone. A cell counts as inside, or as outside, only if a rigorous
range of the outputs shows it. Each finer grid has all the edges of the coarser ones. A grid in
many states would be too large, so there one box is sought that is inside, and one that is outside.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from certify import deadline
from certify.flow.outputs import Outputs
from certify.model.problem import Problem
from certify.model.wrapping import Wrapping
from certify.sets.boxes import Zone, ZoneBox, everywhere, hull, intersection, meets, with_side
from certify.sets.numbers import Bound, decimal_grain
from certify.sets.zones import subtract
from synth import tuning
from synth.solvers.game.arena import Mask
from synth.solvers.game.grid import Ends, Grid, slices


class Bracket(NamedTuple):
    """Around a zone."""

    inner: Zone
    outer: Zone
    """It holds all that the zone has of `Boxing.world`."""


class Boxing:
    """The zones that an objective names."""

    def __init__(self, problem: Problem, labels: Sequence[str], scale: Sequence[float]) -> None:
        """`scale` is a width for each state, in case the zones give none."""
        outputs, wrapping = Outputs(problem), Wrapping(problem)
        self._patches = {
            label: [_patch(problem, outputs, wrapping, box) for box in problem.zones[label]]
            for label in labels
        }
        for patches in self._patches.values():
            patches[:] = [patch for patch in patches if patch.tighten()]
        safe = problem.objective and problem.objective.safe
        limits = [patch.window for patch in self._patches[safe]] if safe else []
        self.world = self._choose_world(hull(limits or [everywhere(len(scale))]), scale)
        """Bounds the states along which a zone over outputs has no end, as a half-plane."""

    def bracket(self, label: str, slab_bits: int) -> Bracket:
        """With 2^`slab_bits` slabs across a zone in two states, and more across one in more."""
        brackets = [patch.bracket(self.world, slab_bits) for patch in self._patches[label]]
        return Bracket(
            tuple(box for each in brackets for box in each.inner),
            tuple(box for each in brackets for box in each.outer),
        )

    def hull_of(self, label: str) -> ZoneBox | None:
        """Near the zone's hull. None if the zone is empty."""
        patches = self._patches[label]
        return hull(patch.window for patch in patches) if patches else None

    def _choose_world(self, safe: ZoneBox, scale: Sequence[float]) -> ZoneBox:
        """The safe zone's hull. Where that has no end, some way beyond all the zones."""
        patches = [patch for own in self._patches.values() for patch in own]
        world = everywhere(len(scale))
        for axis in {axis for patch in patches for axis in patch.endless_axes()}:
            sides = (patch.window[axis] for patch in patches)
            ends = [end for side in sides for end in side if isinstance(end, Fraction)]
            first, last = min(ends, default=Fraction(0)), max(ends, default=Fraction(0))
            reach = tuning.WORLD_REACH * max(last - first, decimal_grain(scale[axis]))
            low, high = safe[axis]
            side = (
                first - reach if low == -math.inf else low,
                last + reach if high == math.inf else high,
            )
            world = with_side(world, axis, side)
        return world


class _Patch:
    """One box of a zone."""

    def __init__(
        self,
        outputs: Outputs,
        window: ZoneBox,
        bounds: dict[int, tuple[Bound, Bound]],
        axes: list[int],
    ) -> None:
        """`bounds` are by the output's number, and `axes` are the states that those read."""
        self.outputs, self.bounds, self.axes = outputs, bounds, axes
        self.window = window
        """Holds the patch."""

    def endless_axes(self) -> list[int]:
        return [
            axis for axis in self.axes if self.window[axis][1] - self.window[axis][0] == math.inf
        ]

    def tighten(self) -> bool:
        """Shrinks the window to near the patch's hull. False if the patch is empty.

        A side that has no end is searched only so far. No proof rests on what lies beyond.
        """
        given, far = self.window, Fraction(tuning.FAR_STATE)
        for axis in self.axes:
            low, high = given[axis]
            low = min(-far, high - far) if low == -math.inf else low
            high = max(far, low + far) if high == math.inf else high
            self.window = with_side(self.window, axis, (low, high))
        searched, before = self.window, None
        for _ in range(tuning.SHAVINGS):
            if self.window == before:
                break
            before = self.window
            if not all(self._shave(axis) for axis in self.axes):
                return False
        self.window = tuple(
            (a if low == c else low, b if high == d else high)
            for (low, high), (a, b), (c, d) in zip(self.window, given, searched, strict=True)
        )
        return True

    def bracket(self, world: ZoneBox, slab_bits: int) -> Bracket:
        """Slabs across all the axes but the last. Along that one, finer cells add no boxes."""
        if not self.bounds:
            return Bracket((self.window,), (self.window,))
        if not meets(self.window, world):
            return Bracket((), ())
        window = self.window
        for axis in self.axes:
            window = with_side(window, axis, intersection(window, world)[axis])
        if len(self.axes) > tuning.SLAB_STATES:
            inner, outside = (self._largest_box(window, verdict) for verdict in (True, False))
            return Bracket(inner, subtract([window], outside))
        across = len(self.axes) - 1
        total = min(slab_bits * (across + 1) // 2, tuning.MOST_SLAB_BITS)
        bits = [(total + place) // across for place in range(across)]
        bits.append(max(bits, default=tuning.MOST_SLAB_BITS) + tuning.LAST_AXIS_BITS)
        grid, inside, possible = self._classify(window, bits)
        return Bracket(*(tuple(map(self._lifted, grid.boxes(m))) for m in (inside, possible)))

    def _largest_box(self, window: ZoneBox, verdict: bool) -> Zone:
        """Of those with this verdict whose corners are on the window's diagonal, if any."""
        edges = [_edges(window[axis], tuning.DIAGONAL_BITS) for axis in self.axes]

        def box(first: int, last: int) -> ZoneBox:
            ends = ((min(first, len(own) - 1), min(last, len(own) - 1)) for own in edges)
            return self._lifted(
                tuple((own[a], own[b]) for own, (a, b) in zip(edges, ends, strict=True))
            )

        first, best = 0, (0, 0)
        for last in range(1, 2**tuning.DIAGONAL_BITS + 1):
            deadline.check()
            while first < last and self._judge(box(first, last)) is not verdict:
                first += 1
            best = max(best, (first, last), key=lambda span: span[1] - span[0])
        return (box(*best),) if best[0] < best[1] else ()

    def _shave(self, axis: int) -> bool:
        """Drops the slices at both ends of an axis that are outside. False if all are."""
        others = tuning.SHAVING_BITS // max(1, len(self.axes) - 1)
        bits = [tuning.SHAVING_BITS if each == axis else others for each in self.axes]
        grid, _, possible = self._classify(self.window, bits)
        if not possible.any():
            return False
        self.window = self._lifted(hull(grid.boxes(possible)))
        return True

    def _classify(self, window: ZoneBox, bits: Sequence[int]) -> tuple[Grid, Mask, Mask]:
        """A grid over the axes; its cells that are inside; and those that are not outside."""
        grid = Grid([_edges(window[a], own) for a, own in zip(self.axes, bits, strict=True)])
        inside, possible = np.zeros((2, *grid.shape), bool)
        pending: list[Ends] = [([0] * len(grid.shape), [cells - 1 for cells in grid.shape])]
        while pending:
            deadline.check()
            first, last = span = pending.pop()
            verdict = self._judge(self._lifted(grid.box(span)))
            if verdict is None and first != last:
                pending += _halves(span, grid.shape)
            else:
                inside[slices(span)], possible[slices(span)] = bool(verdict), verdict is not False
        return grid, inside.ravel(), possible.ravel()

    def _judge(self, box: ZoneBox) -> bool | None:
        """True if all of the box is within the bounds, False if none of it is, and else None."""
        verdict: bool | None = True
        for number, (low, high) in self.bounds.items():
            if (values := self.outputs.range(number, box)) is None:
                return None  # the checker accepts neither answer where an output may be undefined
            if values[1] < low or high < values[0]:
                verdict = False
            elif verdict and not (low <= values[0] and values[1] <= high):
                verdict = None
        return verdict

    def _lifted(self, sides: ZoneBox) -> ZoneBox:
        """The window, with these sides along the axes."""
        own = dict(zip(self.axes, sides, strict=True))
        return tuple(own.get(axis, side) for axis, side in enumerate(self.window))


def _patch(problem: Problem, outputs: Outputs, wrapping: Wrapping, box: ZoneBox) -> _Patch:
    """Of a periodic state that an output reads, one turn is enough."""
    count = len(problem.states)
    bounds = {k: side for k, side in enumerate(box[count:]) if side != (-math.inf, math.inf)}
    fields = [problem.output_field(problem.outputs[number]) for number in bounds]
    axes = {axis for field in fields for _, axis in field.reads[field.derivatives[0]]}
    window = box[:count]
    for circle in wrapping.circles:
        low, high = window[circle.axis]
        if circle.axis in axes and high - low >= circle.angle.turn[1]:
            window = with_side(window, circle.axis, circle.readings)
    # An output that reads no state is judged along any one.
    return _Patch(outputs, window, bounds, sorted(axes) or [0] * bool(bounds))


def _edges(side: tuple[Bound, Bound], bits: int) -> list[Fraction]:
    """Of 2^bits nearly equal cells, as short decimals. The rounding does not depend on `bits`."""
    low, high = Fraction(side[0]), Fraction(side[1])
    if low == high:
        return [low, high]
    grain, count = decimal_grain((high - low) * tuning.SLAB_GRAIN), 2**bits
    steps = (round((low + (high - low) * step / count) / grain) for step in range(1, count))
    return [low, *(grain * step for step in steps), high]


def _halves(span: Ends, shape: Sequence[int]) -> list[Ends]:
    """Along the axis of which the span has the largest share."""
    first, last = span
    axes = [axis for axis in range(len(shape)) if first[axis] < last[axis]]
    axis = max(axes, key=lambda each: (last[each] - first[each] + 1) / shape[each])
    middle = (first[axis] + last[axis]) // 2
    return [
        (first, [*last[:axis], middle, *last[axis + 1 :]]),
        ([*first[:axis], middle + 1, *first[axis + 1 :]], last),
    ]
