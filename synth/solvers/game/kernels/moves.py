"""One move: where an action takes a span, and whether it stays clear on the way.

Each function is about the span that `load` has put into the scratch.
"""

from synth.solvers.game.arena import (
    BEND,
    GAIN,
    HIGH,
    LOW,
    REMAINDER,
    SHIFT,
    Arena,
    Ranks,
    Scratch,
    Span,
)
from synth.solvers.game.kernels.compiling import subroutine
from synth.solvers.game.kernels.spans import first_cell, locate, next_cell, turns_to

OFFSET, RADIUS = 0, 1
_JUST_INSIDE = 1 - 1e-6
"""A state that does not move keeps its cells, whatever the rounding of floats."""
_MOST_TURNS = 1e6
"""A flow that goes further in one move has blown up."""


@subroutine
def load(arena: Arena, scratch: Scratch, span: Span, spread: float) -> None:
    """Takes the states that read as a span, which must lie in one block."""
    for axis in range(len(arena.axes)):
        low = arena.edges[axis, span[LOW, axis]]
        high = arena.edges[axis, span[HIGH, axis] + 1]
        centre = arena.block_centres[axis, span[LOW, axis] >> arena.axes[axis].block_bits]
        scratch.start[OFFSET, axis] = (low + high) / 2 - centre
        scratch.start[RADIUS, axis] = spread * (high - low) / 2 + arena.axes[axis].error
        scratch.origin[axis] = centre


@subroutine
def centre_at(
    arena: Arena, scratch: Scratch, block: int, track: int, instant: int, axis: int
) -> float:
    """One state of the image of the span's centre."""
    centre: float = scratch.origin[axis] + arena.models[block, track, instant, axis, SHIFT]
    for other in range(len(arena.axes)):
        gain = arena.models[block, track, instant, axis, GAIN + other]
        centre += gain * scratch.start[OFFSET, other]
    return centre


@subroutine
def find_image(arena: Arena, scratch: Scratch, block: int, track: int, instant: int) -> None:
    """Sets `scratch.image` to the states at an instant. They are NaN where the flow is lost."""
    for axis in range(len(arena.axes)):
        centre = centre_at(arena, scratch, block, track, instant, axis)
        radius = 0.0 + arena.models[block, track, instant, axis, REMAINDER]
        for other in range(len(arena.axes)):
            gain = arena.models[block, track, instant, axis, GAIN + other]
            radius += abs(gain) * scratch.start[RADIUS, other]
        is_still = arena.models[block, track, instant, axis, REMAINDER] == 0
        radius *= _JUST_INSIDE if is_still else 1 + arena.slack
        low, high = centre - radius, centre + radius
        floor, ceiling = arena.barriers[track, LOW, axis], arena.barriers[track, HIGH, axis]
        scratch.image[LOW, axis] = floor if low < floor else low
        scratch.image[HIGH, axis] = ceiling if high > ceiling else high


@subroutine
def find_post(arena: Arena, scratch: Scratch, block: int, action: int) -> bool:
    """Sets `scratch.post` to the cells of the next reading. False if it may be off the grid."""
    find_image(arena, scratch, block, arena.actions[action].track, arena.actions[action].instant)
    is_inside = True
    for axis in range(len(arena.axes)):
        low = scratch.image[LOW, axis] - arena.axes[axis].error
        high = scratch.image[HIGH, axis] + arena.axes[axis].error
        own, seams = arena.axes[axis], 0
        if own.turn:
            below, above = (
                turns_to(arena, axis, low - own.seam),
                turns_to(arena, axis, high + own.seam),
            )
            low, high = low - below * own.turn, high - above * own.turn
            if above - below <= 1 and abs(below) < _MOST_TURNS:
                scratch.turns[axis], seams = int(below), int(above - below)
            else:
                is_inside = False
        elif not (arena.edges[axis, 0] <= low <= high <= arena.edges[axis, own.cells]):
            is_inside = False
        scratch.post[LOW, axis] = locate(arena, axis, low)
        scratch.post[HIGH, axis] = locate(arena, axis, high) + seams * own.cells
    return is_inside


@subroutine
def lands(
    arena: Arena, scratch: Scratch, block: int, action: int, ranks: Ranks, limit: int
) -> bool:
    """Whether every next reading is in a cell whose rank is below the limit."""
    track, instant = arena.actions[action].track, arena.actions[action].instant
    # Most moves fail at the centre already, which is much quicker to find.
    middle = 0
    for axis in range(len(arena.axes)):
        centre = centre_at(arena, scratch, block, track, instant, axis)
        centre -= turns_to(arena, axis, centre) * arena.axes[axis].turn
        middle += locate(arena, axis, centre) * arena.axes[axis].stride
    if ranks[middle] >= limit or not find_post(arena, scratch, block, action):
        return False
    cell = first_cell(arena, scratch.post, scratch.cursor)
    while cell >= 0:
        if ranks[cell] >= limit:
            return False
        cell = next_cell(arena, scratch.post, scratch.cursor, cell)
    return True


@subroutine
def first_blocked(arena: Arena, scratch: Scratch, block: int, action: int) -> int:
    """The first instant of an action by which its tube may meet a forbidden box, or -1."""
    track = arena.actions[action].track
    for axis in range(len(arena.axes)):
        centre = scratch.origin[axis] + scratch.start[OFFSET, axis]
        scratch.image[LOW, axis] = centre - scratch.start[RADIUS, axis]
        scratch.image[HIGH, axis] = centre + scratch.start[RADIUS, axis]
    for instant in range(arena.actions[action].instant + 1):
        for axis in range(len(arena.axes)):
            scratch.before[LOW, axis] = scratch.image[LOW, axis]
            scratch.before[HIGH, axis] = scratch.image[HIGH, axis]
        find_image(arena, scratch, block, track, instant)
        for axis in range(len(arena.axes)):
            bend = 0.0 + arena.models[block, track, instant, axis, BEND]
            low = _dip(scratch.before[LOW, axis], scratch.image[LOW, axis], bend)
            high = -_dip(-scratch.before[HIGH, axis], -scratch.image[HIGH, axis], bend)
            scratch.sweep[LOW, axis] = max(low, arena.barriers[track, LOW, axis])
            scratch.sweep[HIGH, axis] = min(high, arena.barriers[track, HIGH, axis])
        if _sweep_is_forbidden(arena, scratch):
            return instant
    return -1


@subroutine
def is_blocked(arena: Arena, cell: int, action: int) -> bool:
    """Whether the action is already known to be barred from the cell."""
    known = arena.blocked_at[cell, arena.actions[action].track]
    return bool(0 < known <= arena.actions[action].instant + 1)


@subroutine
def is_winning(
    arena: Arena, scratch: Scratch, cell: int, block: int, action: int, ranks: Ranks, limit: int
) -> bool:
    """Whether the action gives a single cell, which is loaded, a rank of at most `limit`."""
    below = limit + 1 - arena.actions[action].ticks
    if is_blocked(arena, cell, action) or not lands(arena, scratch, block, action, ranks, below):
        return False
    instant = first_blocked(arena, scratch, block, action)
    if instant >= 0:
        arena.blocked_at[cell, arena.actions[action].track] = instant + 1
    return instant < 0


@subroutine
def _dip(one: float, other: float, bend: float) -> float:
    """The least value of a parabola between two ends."""
    excess = bend - abs(one - other)
    return min(one, other) - (excess * excess / (4 * bend) if excess > 0 else 0.0)


@subroutine
def _sweep_is_forbidden(arena: Arena, scratch: Scratch) -> bool:
    for box in range(len(arena.forbidden)):
        for axis in range(len(arena.axes)):
            if scratch.sweep[HIGH, axis] <= arena.forbidden[box, LOW, axis]:
                break
            if scratch.sweep[LOW, axis] >= arena.forbidden[box, HIGH, axis]:
                break
        else:
            return True
    return False
