"""Whether refining an enclosure still pays. Work is counted, so the answer is reproducible."""

from functools import reduce

from certify.flow.bisection import Bundle
from certify.flow.intervals import join

_LEAST_ROUND = 2000  # work, under a second's worth: a shorter round may not reach every face
_PRICE = 50_000  # the work that all of a width would be worth, so a second must gain 5 % or so
_LOOSE = 1 / 3  # of a width: with so much error in it, an enclosure is of little use
_EARLY = 10_000  # work, a few seconds' worth
_SMALL = 0.01  # of a state's tube: narrowing a Post far thinner than this gains nothing


class Thrift:
    """Refinement goes in rounds that each double the work, until one gains too little."""

    def __init__(self, bundle: Bundle) -> None:
        self.bundle = bundle
        self._work, self._widths = bundle.work, _widths(bundle)

    @property
    def round(self) -> int:
        """The work that the current round may take."""
        return max(self._work, _LEAST_ROUND)

    def pays(self, excess: float) -> bool:
        """False if a round has just ended in which no width shrank by what the round cost.

        `excess` is the share of a width that seems to be error. While it is large, the early rounds
        are forgiven: the first cuts may have been along the wrong axis.
        """
        spent = self.bundle.work - self._work
        if spent < self.round:
            return True
        before = self._widths
        self._work, self._widths = self.bundle.work, _widths(self.bundle)
        gain = max(
            1 - new / old if old else 0.0 for new, old in zip(self._widths, before, strict=True)
        )
        if gain * _PRICE > spent:
            return True
        return excess > _LOOSE and self._work < _EARLY


def _widths(bundle: Bundle) -> list[float]:
    """Of each state, in Post and in Tube as a whole."""
    post = [float(high - low) for low, high in bundle.bounds(len(bundle.pattern))]
    boxes = (piece.box for part in bundle.parts for state in part.states for piece in state.pieces)
    tube = [float(high - low) for low, high in reduce(join, boxes)[: len(post)]]
    return [width + _SMALL * extent for width, extent in zip(post, tube, strict=True)] + tube
