"""Boxes made by bisection, and the choice of the next cut."""

from collections.abc import Sequence
from typing import NamedTuple

from certify.sets.boxes import Box, halves
from synth.patterns.finding import Finding

_MAX_LEAD = 4
"""How many more cuts one axis may have than another, in case the estimates mislead."""


class Piece(NamedTuple):
    box: Box
    cuts: tuple[int, ...]
    """How often each axis has been halved."""

    @classmethod
    def whole(cls, box: Box) -> "Piece":
        return cls(box, (0,) * len(box))

    def split(self, influence: Sequence[float], depth: int) -> tuple["Piece", ...]:
        """Its halves along the axis with most influence, or else the one that has been cut least.

        Nothing, if every axis is flat or has been halved `depth` times.
        """
        axes = [a for a, (low, high) in enumerate(self.box) if low < high and self.cuts[a] < depth]
        if not axes:
            return ()
        axis = min(axes, key=self.cuts.__getitem__)
        if any(influence):
            strongest = max(influence[a] for a in axes)
            idle = influence[axis] < 1e-3 * strongest
            allowed = [a for a in axes if idle or self.cuts[a] < self.cuts[axis] + _MAX_LEAD]
            # Rounded, so that the last bit of a float does not choose between equals.
            axis = max(allowed, key=lambda a: round(influence[a] / (strongest or 1), 6))
        cuts = tuple(count + (a == axis) for a, count in enumerate(self.cuts))
        return tuple(Piece(half, cuts) for half in halves(self.box, axis))


class Guess(NamedTuple):
    """A piece with candidate patterns, not yet proved."""

    piece: Piece
    finding: Finding
    parts: tuple["Guess", ...] = ()
    """The guesses that were merged into this one."""
