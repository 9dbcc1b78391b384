"""Stages that were found along unrolled periodic states, moved into the range of the readings.

The dynamics are the same a turn further on, so a cell's proof moves with it. An irrational turn is
rounded outward by far less than the slack of the boxes; the checker confirms that, as all else.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from certify.certificate.model import Cell, Stage
from certify.model.problem import Problem
from certify.model.wrapping import Circle, Wrapping
from certify.sets.boxes import Box, Interval, ZoneBox, with_side
from certify.sets.index import BoxIndex
from certify.sets.zones import subtract


def folded(problem: Problem, stages: Sequence[Stage]) -> tuple[Stage, ...]:
    """Each region has all its copies within the range: at the seam, to both ends."""
    for circle in Wrapping(problem).circles:
        stages = [_folded(stage, circle, problem.reading_error[circle.axis]) for stage in stages]
    return tuple(stages)


def _folded(stage: Stage, circle: Circle, error: Fraction) -> Stage:
    axis = circle.axis
    copies = [
        (turns, with_side(box, axis, side))
        for box in stage.region
        for turns, side in _copies(circle, box)
    ]
    unmoved = [box for turns, box in copies if not turns]
    region = (*unmoved, *subtract([box for turns, box in copies if turns], unmoved))
    cells = [
        (turns, cell, side) for cell in stage.cells for turns, side in _copies(circle, cell.box)
    ]
    kept = [
        replace(cell, box=with_side(cell.box, axis, side))
        for turns, cell, side in cells
        if not turns
    ]
    index = BoxIndex([cell.box for cell in kept])
    moved = [
        _moved(cell, circle, turns, side, error)
        for turns, cell, side in cells
        if turns and not index.covers(with_side(cell.box, axis, side))
    ]
    return Stage(stage.name, region, (*kept, *moved))


def _copies(circle: Circle, box: ZoneBox) -> Iterator[tuple[int, Interval]]:
    """The turns that move some of the box into the range, each with that part's side."""
    side = (Fraction(box[circle.axis][0]), Fraction(box[circle.axis][1]))
    floor, ceiling = circle.readings
    for turns in circle.turns_into(side, circle.angle.outer):
        low, high = circle.moved_closely(side, turns)
        yield turns, (max(low, floor), min(high, ceiling))


def _moved(cell: Cell, circle: Circle, turns: int, side: Interval, error: Fraction) -> Cell:
    """The cell, so many turns further on, for this side of its box."""
    axis = circle.axis
    still = (cell.box[axis][0] - error, cell.box[axis][1] + error)
    is_still = all(box[axis] == still for period in cell.tube for box in period)

    def move(box: Box) -> Box:
        if is_still:  # such a side has no slack, so it must go on being the start's own
            return with_side(box, axis, (side[0] - error, side[1] + error))
        return with_side(box, axis, circle.moved_closely(box[axis], turns))

    tube = tuple(tuple(map(move, period)) for period in cell.tube)
    return replace(cell, box=with_side(cell.box, axis, side), tube=tube, post=move(cell.post))
