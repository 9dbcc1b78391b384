"""Boxes made by bisection, and the choice of the next cut."""

import itertools
import random
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from certify.sets.boxes import Box, halves
from synth import tuning
from synth.patterns.finding import Finding

_EQUAL_DIGITS = 6


class Tile(NamedTuple):
    """A box that bisection has made."""

    box: Box
    cuts: tuple[int, ...]
    """How often each axis has been halved."""

    @classmethod
    def whole(cls, box: Box) -> "Tile":
        return cls(box, (0,) * len(box))

    def split(self, influence: Sequence[float], depth: int) -> tuple["Tile", ...]:
        """Its halves along the axis with most influence, or else the one that has been cut least.

        Nothing, if every axis is flat or has been halved `depth` times.
        """
        axes = [a for a, (low, high) in enumerate(self.box) if low < high and self.cuts[a] < depth]
        if not axes:
            return ()
        axis = min(axes, key=self.cuts.__getitem__)
        if any(influence):
            strongest = max(influence[a] for a in axes)
            idle = influence[axis] < tuning.IDLE_INFLUENCE * strongest
            most = self.cuts[axis] + tuning.MAX_CUT_LEAD
            allowed = [a for a in axes if idle or self.cuts[a] < most]
            # Rounded, so that the last bit of a float does not choose between equals.
            axis = max(allowed, key=lambda a: round(influence[a] / (strongest or 1), _EQUAL_DIGITS))
        cuts = tuple(count + (a == axis) for a, count in enumerate(self.cuts))
        return tuple(Tile(half, cuts) for half in halves(self.box, axis))


class Guess(NamedTuple):
    """A tile with candidate patterns, not yet proved."""

    tile: Tile
    finding: Finding
    parts: tuple["Guess", ...] = ()
    """The guesses that were merged into this one."""


def sample_states(box: Box) -> list[Box]:
    """The centre and up to eight corners, as flat boxes."""
    corners: Iterable[Sequence[int]] = itertools.product((0, 1), repeat=len(box))
    if len(box) > tuning.ALL_CORNERS_UP_TO:
        draws = random.Random(0)
        mixed = ([draws.randrange(2) for _ in box] for _ in range(tuning.RANDOM_CORNERS))
        corners = [[0] * len(box), [1] * len(box), *mixed]
    points = [[side[end] for side, end in zip(box, ends, strict=True)] for ends in corners]
    points.append([(low + high) / 2 for low, high in box])
    return list(dict.fromkeys(tuple((x, x) for x in point) for point in points))
