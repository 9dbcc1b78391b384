"""Single readings, to show a difference between two controllers that have no frame in common."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import islice, product

from certify.sets.boxes import ZoneBox, holds
from certify.sets.matrices import Row, dot, inverse
from certify.sets.numbers import Bound
from synth.rules.comparison.choices import Choice, Meeting, Names, Reading, inner_point
from synth.rules.comparison.overlay import View, boxes_of

_INSETS = tuple(Fraction(1, 10**digits) for digits in (1, 4, 10, 30))
"""Of a side. Two faces that lean differently part most at a corner, but maybe only just."""
_CORNERS = 64
"""Of one box."""


def probes(ours: View, our_names: Names, theirs: View, their_names: Names) -> Iterator[Meeting]:
    """What the two do just within the corners of their boxes."""
    for inset in _INSETS:
        for view, names in ((ours, our_names), (theirs, their_names)):
            to_plain = inverse(view.matrix)
            for box in (box for name in names for box in boxes_of(view.stages[name])):
                for corner in _corners(box, inset):
                    reading = tuple(dot(row, corner) for row in to_plain)
                    our_choice = _choice(ours, our_names, reading)
                    yield Meeting(our_choice, _choice(theirs, their_names, reading), reading)


def _corners(box: ZoneBox, inset: Fraction) -> Iterator[Row]:
    sides = (
        _ends(*side, middle, inset) for side, middle in zip(box, inner_point(box), strict=True)
    )
    return islice(product(*sides), _CORNERS)


def _ends(low: Bound, high: Bound, middle: Fraction, inset: Fraction) -> list[Fraction]:
    """An end that is infinite is further out as the inset shrinks."""
    return [
        end + (middle - end) * inset if isinstance(end, Fraction) else middle + sign / inset
        for end, sign in ((low, -1), (high, 1))
    ]


def _choice(view: View, names: Names, reading: Reading) -> Choice:
    point = tuple((y, y) for y in (dot(row, reading) for row in view.matrix))
    for stage in (view.stages[name] for name in names):
        if any(holds(box, point) for box in stage.region):
            return Choice(stage, next((r for r in stage.rules if holds(r.box, point)), None))
    return Choice()
