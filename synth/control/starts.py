"""States of the start zones, also of those that outputs cut. They are found in floats."""

import math
import sys
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from certify.certificate.frame import plain_hull
from certify.certificate.model import Certificate, parts_of
from certify.errors import ProblemError
from certify.sets.boxes import ZoneBox, everywhere, hull
from certify.sets.numbers import Bound, to_float
from synth.control.coordinates import Point
from synth.control.doubles import Floats, box_array, ceiling, floor
from synth.control.plant import state_scales
from synth.control.promises import Samples
from synth.control.ranges import ranges_of
from synth.control.signals import between
from synth.floats.zones import Space

_ROUNDS, _TRIED, _KEPT = 60, 400, 20
"""Each round of the search for a deep state tries some points, and closes in on the best."""
_STEPS_BACK = 1000
"""A state that the outputs exclude is moved toward the deep one, in steps of this fineness."""
_CLEARANCE = 1e-9
"""A start keeps this share of the deep state's depth, lest rounding put it outside the zone."""
_FLAT = 1e-12
"""Where an output has a single value, a state that comes this close will have to do."""


class StartBox:
    """One box of a start zone."""

    def __init__(self, sides: ZoneBox) -> None:
        self.sides = sides

    def state(self, shares: Sequence[float]) -> Point:
        """A state of the box. On each axis, 0 asks for its low end and 1 for its high end."""
        return tuple(_along(*side, share) for side, share in zip(self.sides, shares, strict=True))

    def middle(self) -> Point:
        return tuple(_middle(*side) for side in self.sides)


class _CutBox(StartBox):
    """A box of which only the states with certain outputs belong to the zone."""

    def __init__(self, sides: ZoneBox, outputs: ZoneBox, space: Space) -> None:
        super().__init__(sides)
        self._space, self._cut = space, ((*everywhere(len(sides)), *outputs),)
        self._deepest = self._search()
        self.depth = float(space.depth(self._cut, self._deepest)[0])

    def state(self, shares: Sequence[float]) -> Point:
        wanted = np.array([[to_float(x)] for x in super().state(shares)])
        path = wanted + (self._deepest - wanted) * np.linspace(0, 1, _STEPS_BACK)
        inside = self._space.depth(self._cut, path) > _CLEARANCE * abs(self.depth)
        return self._clipped(path[:, inside.argmax()]) if inside.any() else self.middle()

    def middle(self) -> Point:
        return self._clipped(self._deepest[:, 0])

    def _clipped(self, point: Floats) -> Point:
        pairs = zip(point.tolist(), self.sides, strict=True)
        return tuple(min(_along(*side, 1), max(_along(*side, 0), x)) for x, side in pairs)

    def _search(self) -> Floats:
        """A column: the state that was found deepest within the bounds on the outputs."""
        chance = np.random.default_rng(0)
        least, greatest = box_array([self.sides], len(self.sides)).T
        low, high, best = least, greatest, (least + greatest) / 2
        for _ in range(_ROUNDS):
            points = np.hstack([best, low + (high - low) * chance.random((len(low), _TRIED))])
            order = np.argsort(-self._space.depth(self._cut, points), kind="stable")
            best = points[:, order[:1]]
            reach = abs(points[:, order[:_KEPT]] - best).max(axis=1, keepdims=True)
            low, high = np.maximum(least, best - reach), np.minimum(greatest, best + reach)
        deepest: Floats = best
        return deepest


def start_boxes(certificate: Certificate) -> list[StartBox]:
    """The boxes of the start zones in which a state was found. Raises `ProblemError` if none."""
    problem, count = certificate.problem, len(certificate.problem.states)
    labels = problem.objective.start if problem.objective else ()
    space, ranges = Space(problem), ranges_of(problem)
    limits = _limits(certificate) if problem.outputs else everywhere(count)
    found: list[StartBox] = []
    for box in (box for label in labels for box in problem.zones[label]):
        sides, outputs = list(box[:count]), box[count:]
        for each in ranges:
            if sides[each.axis][1] - sides[each.axis][0] >= each.turn:
                sides[each.axis] = each.low, each.high
        if outputs == everywhere(len(outputs)):
            found.append(StartBox(tuple(sides)))
            continue
        for axis in set(range(count)) - {each.axis for each in ranges}:
            sides[axis] = _bounded(sides[axis], limits[axis])
        if (cut := _CutBox(tuple(sides), outputs, space)).depth >= -_FLAT:
            found.append(cut)
    if not found:
        raise ProblemError("no state was found in the start zones, so a start must be given")
    return found


def in_start_zones(certificate: Certificate, state: Point) -> bool:
    """To within rounding."""
    problem = certificate.problem
    point = np.array([[to_float(x)] for x in state])
    seen = Samples(problem, np.zeros(1), point.T, state_scales(certificate))
    labels = problem.objective.start if problem.objective else ()
    return any(seen.times_inside(label).size for label in labels)


def _limits(certificate: Certificate) -> ZoneBox:
    """By the claim `start`, this holds every start from which the controller does anything."""
    initial = set(certificate.initial_stages)
    stages = [stage for stage in certificate.stages if stage.name in initial]
    cells = (cell for stage in stages for cell in stage.cells)
    problem, frame = certificate.problem, certificate.frame_at(certificate.initial_stages)
    boxes: list[ZoneBox] = [p.start for cell in cells for p in parts_of(problem, cell, frame)]
    return plain_hull(frame, hull(boxes or [box for stage in stages for box in stage.region]))


def _bounded(side: tuple[Bound, Bound], limit: tuple[Bound, Bound]) -> tuple[Bound, Bound]:
    """The part of `side` within `limit`. An end that neither gives is put near the other end."""
    low, high = max(side[0], limit[0]), min(side[1], limit[1])
    if low > high:
        low, high = side
    middle = _middle(low, high)
    return middle - 1 if low == -math.inf else low, middle + 1 if high == math.inf else high


def _middle(low: Bound, high: Bound) -> Bound:
    """Of an unbounded side, the number nearest to 0."""
    if low == -math.inf or high == math.inf:
        return min(high, max(low, Fraction(0)))
    return (low + high) / 2


def _along(low: Bound, high: Bound, share: float) -> Fraction | float:
    """A double of a side, or its exact end if it holds no double."""
    least, greatest = max(ceiling(low), -sys.float_info.max), min(floor(high), sys.float_info.max)
    if least > greatest:
        return low if isinstance(low, Fraction) else high
    return between((Fraction(least), Fraction(greatest)), share)
