"""How fast each face of a box can move: Müller's comparison bounds.

A zonotope is symmetric, so it pays on both sides for a disturbance that is strong on one. These
bounds treat each side on its own and fit no line, so they are nearly exact for a monotone system.
"""

from flint import arb, fmpq

from certify.flow.intervals import ZERO, Bounds, Range, lower
from certify.flow.program import Program


def follow_faces(program: Program, start: Bounds, tube: Bounds, step: arb) -> Bounds:
    """Bounds at the end of a step, for solutions from `start` that keep to `tube`.

    Each face moves along a line, so the hull of `start` and the result holds the step too.
    """
    box = [(arb(low), arb(high)) for low, high in tube]
    return [
        (_advance(program, box, i, low, 1, step), -_advance(program, box, i, -high, -1, step))
        if program.moving[i]
        else (low, high)
        for i, (low, high) in enumerate(start)
    ]


def _advance(
    program: Program, tube: list[Range], axis: int, face: fmpq, sign: int, step: arb
) -> fmpq:
    """A lower bound at the end of the step for y = sign x, which starts at or above `face`.

    Let y' >= m on the part of the tube where y <= c, and let the line face + m t stay at or
    below c. Wherever y is under that line it rises at least as fast, so it never gets under it.
    """

    def slowest(level: arb) -> arb:
        low, high = tube[axis]
        side = (low, level.min(high)) if sign > 0 else ((-level).max(low), high)
        section = [*tube[:axis], side, *tube[axis + 1 :]]
        slow, fast = program.in_balls.ranges(section, extended=True).derivatives[axis]
        return arb(slow if sign > 0 else -fast).lower()

    speed = slowest(arb(face))
    if not speed <= ZERO:
        speed = speed.min(slowest(speed * step + face))
    return lower(speed * step + face)
