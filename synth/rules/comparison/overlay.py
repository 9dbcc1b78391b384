"""Two controllers, laid over each other in coordinates in which the rules of both are boxes.

The boxes are those of `Ranks`, so a reading on a threshold has a place of its own, and the first
box that holds a reading is found exactly.
"""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cache

from certify.sets.boxes import ZoneBox, everywhere, intersection
from certify.sets.index import BoxIndex, first
from certify.sets.matrices import Matrix, Row, dot, identity, inverse, span
from certify.sets.zones import subtract
from synth.rules.comparison.choices import Choice, Meeting, Names, inner_point
from synth.rules.model import Rules, RuleStage
from synth.rules.thresholds import Ranks, as_strict, dimension

(_WHOLE_LINE,) = everywhere(1)


class DependentError(Exception):
    """The two compare expressions that no one frame has."""


class View:
    """The stages of a controller that are in one frame."""

    def __init__(self, rules: Rules, label: str | None, size: int) -> None:
        self.stages = {stage.name: stage for stage in rules.stages if stage.frame == label}
        self.matrix = identity(size) if label is None else rules.frames[label].matrix
        errors = (Fraction(0),) * size if label is None else rules.frames[label].error
        self.boxes = [box for stage in self.stages.values() for box in boxes_of(stage)]
        self.errors = {
            _direction(row): error / abs(_lead(row))
            for axis, (row, error) in enumerate(zip(self.matrix, errors, strict=True))
            if any(box[axis] != _WHOLE_LINE for box in self.boxes)
        }
        """For each direction that a box bounds, the error that is allowed in computing it."""


class Overlay:
    def __init__(self, ours: View, theirs: View, readings: ZoneBox) -> None:
        """Only the `readings` count, a box of plain states. Raises DependentError."""
        units = identity(len(readings))
        bounded = [unit for unit, side in zip(units, readings, strict=True) if side != _WHOLE_LINE]
        self._basis = _completed([*dict.fromkeys([*ours.errors, *theirs.errors, *bounded])], units)
        self._inverse = inverse(self._basis)
        moved = [self._moved(box, view.matrix) for view in (ours, theirs) for box in view.boxes]
        self._ranks = Ranks(map(as_strict, [*moved, self._moved(readings, units)]))
        self._whole = self.ranked(readings, units)
        self._ours, self._theirs = _Layer(ours, self), _Layer(theirs, self)
        self._seen: set[tuple[str | None, str | None, ZoneBox]] = set()

    def meetings(self, ours: Names, theirs: Names) -> Iterator[Meeting]:
        """Each pair of choices that one reading gets from the two lists of stages.

        Left out are those that were given before, and those that only break a tie differently.
        """
        for our_stage, part in self._ours.stages_in(ours, self._whole):
            for their_stage, shared in self._theirs.stages_in(theirs, part):
                key = (_name(our_stage), _name(their_stage), shared)
                if key in self._seen or not (our_stage or their_stage):
                    continue
                has_ties = False
                for our_choice, their_choice, box in self._choices(our_stage, their_stage, shared):
                    rest = [self._ranks.closure(box)]
                    if dimension(rest[0]) < len(box):
                        has_ties = True  # which of them count depends on the other stages
                        rest = self._no_tie(self._ours, ours, our_choice, box)
                        rest += self._no_tie(self._theirs, theirs, their_choice, box)
                    if rest:
                        point = inner_point(rest[0])
                        reading = tuple(dot(row, point) for row in self._inverse)
                        yield Meeting(our_choice, their_choice, reading)
                if not has_ties:
                    self._seen.add(key)

    def ranked(self, box: ZoneBox, matrix: Matrix) -> ZoneBox:
        return self._ranks.of(as_strict(self._moved(box, matrix)))

    def _choices(
        self, ours: RuleStage | None, theirs: RuleStage | None, box: ZoneBox
    ) -> Iterator[tuple[Choice, Choice, ZoneBox]]:
        for our_choice, part in self._ours.choices_in(ours, box):
            for their_choice, shared in self._theirs.choices_in(theirs, part):
                yield our_choice, their_choice, shared

    def _no_tie(self, layer: "_Layer", names: Names, choice: Choice, box: ZoneBox) -> list[ZoneBox]:
        """What a flat box has besides the faces of solid boxes on which the same is done.

        If that is nothing for both controllers, each does on the threshold what it does on one side
        of it. The two agree on each side, or differ there too. So each takes a side of the other.
        """
        around = intersection(tuple((begin - 1, end + 1) for begin, end in box), self._whole)
        alike = [
            self._ranks.closure(piece)
            for stage, part in layer.stages_in(names, around)
            for other, piece in layer.choices_in(stage, part)
            if other.action == choice.action
        ]
        solid = [piece for piece in alike if dimension(piece) == len(box)]
        return list(subtract([self._ranks.closure(box)], solid))

    def _moved(self, box: ZoneBox, matrix: Matrix) -> ZoneBox:
        """The same set in the common coordinates, of which each bounded row is a multiple."""
        sides = {
            _direction(row): span([1 / _lead(row)], (side,))
            for row, side in zip(matrix, box, strict=True)
            if side != _WHOLE_LINE
        }
        return tuple(sides.get(direction, _WHOLE_LINE) for direction in self._basis)


class _Layer:
    """One controller's choices, as boxes of the overlay."""

    def __init__(self, view: View, overlay: Overlay) -> None:
        self._view, self._overlay = view, overlay
        self._region = cache(lambda name: self._ranked(view.stages[name].region))
        self._rules = cache(
            lambda name: BoxIndex(self._ranked(rule.box for rule in view.stages[name].rules))
        )
        self._regions = cache(self._index_of_regions)

    def stages_in(self, names: Names, box: ZoneBox) -> Iterator[tuple[RuleStage | None, ZoneBox]]:
        index, owners = self._regions(names)
        for place, part in _first_holders(index, box):
            yield None if place is None else owners[place], part

    def choices_in(self, stage: RuleStage | None, box: ZoneBox) -> Iterator[tuple[Choice, ZoneBox]]:
        if stage is None:
            yield Choice(), box
            return
        for place, part in _first_holders(self._rules(stage.name), box):
            yield Choice(stage, None if place is None else stage.rules[place]), part

    def _index_of_regions(self, names: Names) -> tuple[BoxIndex, list[RuleStage]]:
        owners = [self._view.stages[name] for name in names for _ in self._region(name)]
        return BoxIndex([box for name in names for box in self._region(name)]), owners

    def _ranked(self, boxes: Iterable[ZoneBox]) -> list[ZoneBox]:
        return [self._overlay.ranked(box, self._view.matrix) for box in boxes]


def boxes_of(stage: RuleStage) -> list[ZoneBox]:
    return [*stage.region, *(rule.box for rule in stage.rules)]


def _name(stage: RuleStage | None) -> str | None:
    return stage.name if stage else None


def _first_holders(index: BoxIndex, box: ZoneBox) -> Iterator[tuple[int | None, ZoneBox]]:
    """The box in pieces, each with the place of the first box of the index that holds it."""
    for place in index.meeting(box):
        if shared := _shared(box, index.boxes[place]):
            yield from ((place, piece) for piece in index.gaps(shared, first(place)))
    yield from ((None, piece) for piece in index.gaps(box))


def _shared(one: ZoneBox, other: ZoneBox) -> ZoneBox | None:
    """Ranked boxes that only touch have no reading in common."""
    box = intersection(one, other)
    return box if dimension(box) == len(box) else None


def _lead(row: Row) -> Fraction:
    return next(filter(None, row))


def _direction(row: Row) -> Row:
    lead = _lead(row)
    return tuple(factor / lead for factor in row)


def _completed(directions: Sequence[Row], units: Matrix) -> Matrix:
    """The directions, and then as many plain states as make a basis of them."""
    basis, reduced = [], list[Row]()
    for place, direction in enumerate([*directions, *units]):
        row = direction
        for earlier in reduced:
            axis = earlier.index(_lead(earlier))
            ratio = row[axis] / earlier[axis]
            row = tuple(a - ratio * b for a, b in zip(row, earlier, strict=True))
        if any(row):
            basis.append(direction)
            reduced.append(row)
        elif place < len(directions):
            raise DependentError
    return tuple(basis)
