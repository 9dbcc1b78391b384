"""Boxes of a problem with periodic states: their copies by whole turns, rounded to a safe side."""

import itertools
import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

from certify.model.angles import Angle, angles_of
from certify.model.problem import Problem
from certify.sets.boxes import Interval, Zone, ZoneBox, everywhere, with_side
from certify.sets.joining import coalesce
from certify.sets.numbers import Bound, decimal_grain, round_down, round_up

Side = tuple[Bound, Bound]

_HAIR = Fraction(1, 10**8)
"""Of an irrational turn: the margin of a zone's copy. Floats can still tell it from a touch."""
_OVERHANG = 5
"""Hairs by which the readings' range is wider, so that its copies overlap despite their margins."""
_FINE = Fraction(1, 10**4)
"""Of a hair: the rounding of a proof's box, which so stays well within those margins."""
_WHOLE_LINE = (-math.inf, math.inf)


class Circle:
    """One periodic state. Where its range is rational, nothing is rounded."""

    def __init__(self, angle: Angle) -> None:
        self.angle, self.axis, self.turn = angle, angle.axis, angle.turn[0]
        self.grain = decimal_grain(_HAIR * self.turn)
        self.hair = Fraction(0) if angle.turn[0] == angle.turn[1] else self.grain
        low, high = angle.outer
        self.readings: Interval = self._rounded(low, high, _OVERHANG * self.hair)
        """Holds the range, with ends that are short decimals."""
        self.seam = 2 * _OVERHANG * self.grain
        """A reading that is further than this from the ends of `readings` has no twin."""
        self.window: Interval = (self.readings[0] - angle.turn[1], self.readings[1] + angle.turn[1])
        """A turn more to each side. A zone that is unrolled has all its copies that meet this."""

    def moved(self, side: Interval, turns: int, margin: Fraction) -> Interval:
        """By whole turns: a superset if the margin is positive, and a subset if it is negative."""
        if not turns:
            return side
        least, most = sorted(turns * turn for turn in self.angle.turn)
        if margin < 0:
            least, most = most, least
        return self._rounded(side[0] + least, side[1] + most, margin)

    def moved_closely(self, side: Interval, turns: int) -> Interval:
        """A superset that is much closer than a hair."""
        return self.moved(side, turns, _FINE * self.hair)

    def turns_into(self, side: Interval, window: Interval) -> range:
        """All that may make the side meet the window."""
        gaps = (window[0] - side[1], window[1] - side[0])
        counts = [gap / turn for gap in gaps for turn in self.angle.turn]
        return range(math.ceil(min(counts)), math.floor(max(counts)) + 1)

    def copies(self, side: Side, outward: bool) -> list[Side]:
        """Those that meet the window, or the whole line if the side spans a turn."""
        if side[1] - side[0] >= self.angle.turn[0 if outward else 1]:
            return [_WHOLE_LINE]
        own = (Fraction(side[0]), Fraction(side[1]))
        margin = self.hair if outward else -self.hair
        moved = (self.moved(own, turns, margin) for turns in self.turns_into(own, self.window))
        return [(low, high) for low, high in moved if low <= high]

    def _rounded(self, low: Fraction, high: Fraction, margin: Fraction) -> Interval:
        if not margin:
            return low, high
        grain = min(abs(margin), self.grain)
        if margin < 0:
            return round_up(low - margin, grain), round_down(high + margin, grain)
        return round_down(low - margin, grain), round_up(high + margin, grain)


class Wrapping:
    """All the periodic states. With none, each method gives back what it was given."""

    def __init__(self, problem: Problem) -> None:
        self.circles = tuple(map(Circle, angles_of(problem)))
        self.states = len(problem.states)

    def __bool__(self) -> bool:
        return bool(self.circles)

    def unrolled(self, zone: Sequence[ZoneBox], outward: bool = False) -> Zone:
        """With its copies near the range: a subset of them, or with `outward` a superset."""
        if not self.circles:
            return tuple(zone)
        return coalesce(copy for box in zone for copy in self._copies(box, outward))

    def cut(self, zone: Sequence[ZoneBox]) -> Zone:
        """What the zone has of the readings' range. Mere overhangs are left out."""
        boxes = list(zone)
        for circle in self.circles:
            axis, (floor, ceiling), (first, last) = circle.axis, circle.readings, circle.angle.outer
            boxes = [
                with_side(box, axis, (max(box[axis][0], floor), min(box[axis][1], ceiling)))
                for box in boxes
                if box[axis][0] <= last and first <= box[axis][1]
            ]
        return tuple(boxes)

    def wrapped(self, zone: Sequence[ZoneBox]) -> Zone:
        """Holds each point of the zone as it is wrapped: at the seam, to both ends."""
        return self.cut(self.unrolled(zone, outward=True))

    def window_for(self, obstacles: Zone) -> ZoneBox:
        """Within this box, the obstacles that are unrolled lack no copy."""
        window = everywhere(self.states)
        for circle in self.circles:
            if any(box[circle.axis] != _WHOLE_LINE for box in obstacles):
                window = with_side(window, circle.axis, circle.window)
        return window

    def _copies(self, box: ZoneBox, outward: bool) -> Iterator[ZoneBox]:
        choices = [[side] for side in box]
        for circle in self.circles:
            choices[circle.axis] = circle.copies(box[circle.axis], outward)
        return itertools.product(*choices)
