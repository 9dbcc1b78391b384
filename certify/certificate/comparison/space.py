"""One space for the zones of two problems, in which equal sets of boxes mean equal zones.

Its axes are the states, and then each distinct output of either problem. An output counts as a
free coordinate there, so what is equal in that space is equal for the true outputs too.
"""

import itertools
import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import TypeAlias

from certify.certificate.comparison.shapes import Shapes
from certify.model.angles import Angle, angles_of
from certify.model.problem import Problem
from certify.sets.boxes import Zone, ZoneBox
from certify.sets.numbers import Bound, spell

_Side: TypeAlias = tuple[Bound, Bound]

_WHOLE_LINE = (-math.inf, math.inf)
# A last axis for each output tells a box that tests it, and so needs it to be defined, from one
# that does not. Otherwise g <= 0 or g >= 0 would pass for no bound at all.
_DEFINED, _DEFINED_OR_NOT = (Fraction(0), Fraction(0)), (Fraction(0), Fraction(1))


class Space:
    """The axes that two problems share."""

    def __init__(self, certified: Problem, wanted: Problem, shapes: Shapes) -> None:
        self.states = wanted.states
        self.outputs: dict[int, str] = {}
        """A name for each shape: that in the wanted problem, if it has one."""
        self.angles = {wanted.states[angle.axis]: angle for angle in angles_of(wanted)}
        self.certified, self.wanted = (
            _Zones(self, problem, [shapes.of_expression(problem, name) for name in problem.outputs])
            for problem in (certified, wanted)
        )
        for zones, owner in ((self.wanted, ""), (self.certified, "the certificate's ")):
            for shape, name in zip(zones.shapes, zones.problem.outputs, strict=True):
                self.outputs.setdefault(shape, owner + name)

    def describe(self, box: ZoneBox) -> str:
        """Exactly: a difference may be in the twentieth digit."""
        names = [*self.states, *self.outputs.values()]
        sides = zip(names, box[: len(names)], strict=True)
        return ", ".join(f"{name} in [{spell(low)}, {spell(high)}]" for name, (low, high) in sides)


class _Zones:
    """The zones of one of the problems."""

    def __init__(self, space: Space, problem: Problem, shapes: list[int]) -> None:
        self._space, self.problem, self.shapes = space, problem, shapes
        self._lifted: dict[str, Zone] = {}

    def union(self, labels: Iterable[str]) -> Zone:
        return tuple(box for label in labels for box in self.zone(label))

    def zone(self, label: str) -> Zone:
        if label not in self._lifted:
            boxes = self.problem.zones[label]
            self._lifted[label] = tuple(piece for box in boxes for piece in self._pieces(box))
        return self._lifted[label]

    def _pieces(self, box: ZoneBox) -> Iterator[ZoneBox]:
        space, size = self._space, len(self.problem.states)
        bounds: dict[int, _Side] = dict.fromkeys(space.outputs, _WHOLE_LINE)
        for shape, (low, high) in zip(self.shapes, box[size:], strict=True):
            bounds[shape] = max(low, bounds[shape][0]), min(high, bounds[shape][1])
        if any(low > high for low, high in bounds.values()):  # one output, under two names
            return
        domains = [_DEFINED_OR_NOT if side == _WHOLE_LINE else _DEFINED for side in bounds.values()]
        sides = dict(zip(self.problem.states, box[:size], strict=True))
        arcs = [_wrapped(sides[state], space.angles.get(state)) for state in space.states]
        for states in itertools.product(*arcs):
            yield (*states, *bounds.values(), *domains)


def _wrapped(side: _Side, angle: Angle | None) -> list[_Side]:
    """Intervals that hold the same states. If the range is rational, they are all that lies in it.

    If the other problem has another range, that is a difference already.
    """
    if angle is None:
        return [side]
    (low, high), (shortest, turn) = side, angle.turn
    is_rational = shortest == turn
    if isinstance(low, float) or isinstance(high, float) or high - low >= turn:
        return [angle.outer if is_rational else _WHOLE_LINE]
    if not is_rational:
        return [side]
    start, end = angle.outer
    counts = range(math.ceil((start - high) / turn), math.floor((end - low) / turn) + 1)
    return [(max(low + count * turn, start), min(high + count * turn, end)) for count in counts]
