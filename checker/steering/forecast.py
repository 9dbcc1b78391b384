"""Learns from each shared flow how wide the next block may be.

The *bend* of a flow is the share of a stored width that nonlinearity adds to its enclosure.
"""

from collections.abc import Sequence
from operator import mul

from checker.steering.floats import width
from checker.steering.run import Run

FIRST_BEND = 0.03
"""The most that a block may be expected to have, until a flow has shown the claims' slack."""
LEAST_BEND = 0.001
"""A miss with less than this has another cause, and does not make the blocks smaller."""
MOST_BEND = 0.1
"""Beyond this the steps get shorter, which costs more than the wider block saves."""
SLACK_PER_BEND = 4
"""The enclosure and the true states may bend opposite ways, and later steps widen the error."""
GROWTH = 1.02
"""After each flow that serves its whole block. A miss wastes a flow, so it should be rare."""
SHRINKAGE = 0.8
"""The next block has at most this share of the bend of one that was not wholly served."""


class Forecast:
    """What a run says about other blocks nearby: the bend goes with the square of the widths."""

    def __init__(self, run: Run) -> None:
        """Assumes that the run blames some axis."""
        total = sum(run.blame)
        shares = zip(run.blame, run.block, strict=True)
        self._weights = [blame / total / (width(side) or 1) for blame, side in shares]
        self._bend = run.bend

    def shares(self, widths: Sequence[float]) -> list[float]:
        """How much each axis of a block adds to its bend."""
        return [weight * size for weight, size in zip(self._weights, widths, strict=True)]

    def bend(self, widths: Sequence[float]) -> float:
        total: float = sum(map(mul, self._weights, widths))
        return self._bend * total * total


class Slack:
    """The bend for which the claims of a task seem to have room."""

    def __init__(self) -> None:
        self.bend = FIRST_BEND
        self._is_measured = False

    def learn(self, run: Run, served_all: bool) -> None:
        fitting = run.bend if run.margin is None else run.bend + run.margin / SLACK_PER_BEND
        if not served_all:
            bend = min(self.bend, max(min(fitting, SHRINKAGE * run.bend), run.bend / 2))
        elif self._is_measured:
            bend = max((fitting + self.bend) / 2, GROWTH * self.bend)
        else:
            bend = fitting
        self._is_measured |= run.margin is not None
        self.bend = min(max(bend, LEAST_BEND), MOST_BEND)
