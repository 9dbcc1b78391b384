"""Finds the corners of a piece from which a flow sticks out of a leaning post.

A flow that misses by little still proves most of its piece. What is left is often far smaller than
a half, so that one more flow proves it.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from flint import fmpq

from checker.boxes import Box, enclosing, with_side
from checker.flow.chain import Flow
from checker.flow.zonotope import Outline
from checker.steering.floats import middle, near, width

GRAINS = 64
"""A side is cut at a multiple of this fraction of it, which keeps the numbers short."""
ROUNDING = 1e-6
"""Of a coordinate's width: far more than floats and the radii of balls lose."""
WORTH_A_TRIM = 0.03
"""A cut costs the kernel one more test, so it must remove this share of the blame."""


class Trim(NamedTuple):
    """A cut, one side of which the flow proves."""

    axis: int
    at: fmpq
    keeps_above: bool  # whether the side that is still to be proved is the upper one


class Overhang:
    """A flow that kept to its tube, but whose `image` in the post's frame missed the post."""

    def __init__(self, flow: Flow, image: Outline, post: Box, blame: Sequence[float]) -> None:
        """`blame` says how much each axis of the flow's start adds to its bend."""
        self.flow, self._image, self._post = flow, image, post
        self._slopes = [list(map(near, row)) for row in image.axes.tolist()]
        total = sum(blame) or 1
        sides = zip(blame, flow.start, strict=True)
        self._weights = [own / total / (width(side) or 1) for own, side in sides]

    def blame(self, piece: Box) -> float:
        """The share of the whole start's blame that a piece has. The bend goes with its square."""
        return sum(weight * width(side) for weight, side in zip(self._weights, piece, strict=True))

    def trimmed(self, piece: Box) -> tuple[list[Trim], Box | None]:
        """Cuts, in order, and what they leave of a piece. That is None if all of it is proved."""
        corners = list(self._corners(piece))
        if not corners:
            return [], None
        trims = []
        for axis, (least, most) in enumerate(enclosing(corners)):
            low, high = piece[axis]
            if self._weights[axis] * width((low, least)) > WORTH_A_TRIM:
                trims.append(Trim(axis, least, keeps_above=True))
                piece = with_side(piece, axis, least, high)
            elif self._weights[axis] * width((most, high)) > WORTH_A_TRIM:
                trims.append(Trim(axis, most, keeps_above=False))
                piece = with_side(piece, axis, low, most)
        return trims, piece

    def axis_to_halve(self, piece: Box) -> int:
        """The one that leaves the least blame to the worse half, once that is trimmed."""
        choices = []
        for axis, (low, high) in enumerate(piece):
            if self._weights[axis] and low < high:
                at = middle((low, high))
                halves = with_side(piece, axis, low, at), with_side(piece, axis, at, high)
                rests = [rest for _, rest in map(self.trimmed, halves) if rest]
                choices.append((max(map(self.blame, rests), default=0), axis))
        return min(choices, default=(0, 0))[1]

    def _corners(self, piece: Box) -> Iterator[Box]:
        """For each face of the post that the piece may pass, a box of the starts that may."""
        balls = self._image.at(self.flow.offsets(piece)).entries()
        for (low, high), ball, slopes in zip(self._post, balls, self._slopes, strict=False):
            for is_above, excess in ((False, low - ball), (True, ball - high)):
                if not excess < 0:
                    depth = near(excess.upper()) + ROUNDING * near(ball.rad())
                    yield [
                        _end(side, slope if is_above else -slope, depth)
                        for side, slope in zip(piece, slopes, strict=True)
                    ]


def _end(side: tuple[fmpq, fmpq], slope: float, depth: float) -> tuple[fmpq, fmpq]:
    """The part of a side on which a line with this slope is within `depth` of its greatest."""
    low, high = side
    rise = abs(slope) * width(side)
    if rise <= depth:
        return side
    length = (high - low) * min(math.floor(depth / rise * GRAINS) + 1, GRAINS) / GRAINS
    return (high - length, high) if slope > 0 else (low, low + length)
