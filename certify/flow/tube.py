"""Bounds on a solution between two instants."""

from collections.abc import Sequence
from typing import NamedTuple

from flint import arb, arb_mat, fmpq

from certify.flow.intervals import Bounds, End, Side, join, lower, upper
from certify.flow.kinks import is_lipschitz
from certify.flow.program import Program, UndefinedError

Walls = Sequence[tuple[Sequence[fmpq], Sequence[fmpq]]]
"""For each state, levels worth proving as lower bounds, and as upper bounds; tightest first."""


class Chord(NamedTuple):
    """A step's tube as a function of the solution's place in the initial box.

    Each solution has a point a in the forms `first` and a point b in the forms `last`. At the share
    s of the step, it is within (1 - s) `early` + s `late` of (1 - s) a + s b - s (1 - s) k, for
    some k in `bends`.
    """

    first: arb_mat
    last: Sequence[arb_mat] | arb_mat
    """A matrix, or its rows."""
    early: Sequence[End]
    late: Sequence[End]
    bends: Sequence[arb]


class TubePiece(NamedTuple):
    """A box that holds the state during part `position` of 2^`level` equal parts of a period."""

    level: int
    position: int
    box: Bounds
    chord: Chord


def between(start: Side, end: Side, bend: arb) -> Side:
    """The range of x over a step h, given its range at both ends, and h^2 x''/2 throughout.

    At a share s of the step, x is its chord less s (1 - s) h^2 x''/2 at some instant. So it is at
    least a + s (b - a) - k s (1 - s), where a and b are the ends' lower bounds and k bounds `bend`
    from above. If k <= |b - a| this parabola is least at an end, which is then the exact bound.
    """
    return _dip(start[0], end[0], upper(bend)), -_dip(-start[1], -end[1], -lower(bend))


def _dip(a: fmpq, b: fmpq, k: fmpq) -> fmpq:
    if b < a:
        a, b = b, a
    excess = k - (b - a)
    return a - excess * excess / (4 * k) if excess > 0 else a


def hold_at_walls(program: Program, start: Bounds, tube: Bounds, walls: Walls) -> Bounds:
    """`tube`, cut at each wall that no solution from `start` can cross while it is in `tube`.

    Let x start at or above a wall, with x' >= 0 on the wall's section of the tube. If the field is
    Lipschitz on the tube, the depth v below the wall obeys v' <= L v, so it stays 0 (Gronwall).
    Otherwise x' > 0 is needed, which then holds near the wall too. That is so even with `sign`,
    which takes no value near a point that it may not take at the point.
    """
    tube, cut = list(tube), True
    while cut:  # one cut may enable another
        cut = False
        for axis, (floors, ceilings) in enumerate(walls):
            for level in floors:
                if tube[axis][0] < level <= start[axis][0] and _repels(
                    program, tube, axis, level, 1
                ):
                    tube[axis], cut = (level, tube[axis][1]), True
            for level in ceilings:
                if start[axis][1] <= level < tube[axis][1] and _repels(
                    program, tube, axis, level, -1
                ):
                    tube[axis], cut = (tube[axis][0], level), True
    return tube


def _repels(program: Program, tube: Bounds, axis: int, level: fmpq, direction: int) -> bool:
    try:
        section = program.ranges([*tube[:axis], (level, level), *tube[axis + 1 :]])
        low, high = section.derivatives[axis]
        push = low if direction > 0 else -high
        if not push >= 0 or not tube[axis][0] <= level <= tube[axis][1]:
            return False
        whole = program.ranges(tube)
    except UndefinedError:
        return False
    return bool(push > 0) or is_lipschitz(program, whole, section)


def slices(pieces: Sequence[TubePiece], level: int) -> list[Bounds]:
    """The boxes of a period's 2^`level` equal slices, from pieces that cover it."""
    boxes: dict[int, Bounds] = {}
    for piece in pieces:
        first = (piece.position << level) >> piece.level
        for index in range(first, first + (1 << max(level - piece.level, 0))):
            boxes[index] = join(boxes[index], piece.box) if index in boxes else piece.box
    return [boxes[index] for index in range(1 << level)]
