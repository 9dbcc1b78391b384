"""Covering the cells that a controller needs by few large spans, each with one action.

It is the greedy heuristic for a set cover: from each cell that is still needed, spans are grown
for several actions, and the one that serves most needed cells for its cost is taken.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from synth.floats.program import Indices
from synth.solvers.game.arena import HIGH, LOW, NEVER, Arena, Mask, Ranks, Scratch, Span
from synth.solvers.game.kernels.compiling import kernel, subroutine
from synth.solvers.game.kernels.moves import find_post, first_blocked, is_blocked, lands, load
from synth.solvers.game.kernels.spans import (
    block_of,
    copy_span,
    first_cell,
    next_cell,
    span_of_cell,
)


class Demand(NamedTuple):
    """For each cell, on the way to one target. A stage may lead only to stages below it."""

    ranks: Ranks
    due: Ranks
    """The lowest stage that leads to the cell, or NEVER."""
    served: Ranks
    """The lowest stage that holds it, or NEVER. The cell is needed until this is below `due`."""


class Layer(NamedTuple):
    """The stage that is being filled."""

    stage: int
    source: Demand
    allowed: Mask
    """The cells that its spans may hold."""
    destination: Demand
    limit: int
    """The most that a move's ticks and the rank to which it leads may add up to."""
    ceiling: int
    """Its moves lead to ranks below this, too."""


class Prices(NamedTuple):
    """What a span adds to the cost of a certificate, in units of a cell with no tube."""

    period: float
    flow: float
    """For each period by which a block's flow must be followed further."""
    demand: float
    """For each cell that becomes needed, and for each move that this cell is from the target."""
    candidates: int
    """How many actions a span is grown for."""
    followed: NDArray[np.int16]
    """For each block and track, the periods that the spans so far use."""


@kernel
def cover(
    arena: Arena,
    scratch: Scratch,
    layer: Layer,
    prices: Prices,
    seeds: Indices,
    boxes: Indices,
    posts: Indices,
    turns: Indices,
    actions: Indices,
) -> int:
    """Fills in a span, its post, turns and action for each needed seed. Returns how many.

    It returns -1 if a seed has no move, which the fixed point rules out.
    """
    count = 0
    for seed in seeds:
        if not _is_needed(layer, seed):
            continue
        span_of_cell(arena, seed, scratch.cell)
        block = block_of(arena, scratch.cell)
        best = -1.0
        for _ in range(min(_rate_actions(arena, scratch, layer, prices, seed), prices.candidates)):
            action = _take_best_rated(scratch)
            copy_span(scratch.cell, scratch.box)
            served = _grow_box(arena, scratch, layer, action)
            merit = served / _cost(arena, scratch, layer, prices, action)
            if merit > best:
                best, actions[count] = merit, action
                copy_span(scratch.box, boxes[count])
                copy_span(scratch.post, posts[count])
                for axis in range(len(arena.axes)):
                    turns[count, axis] = scratch.turns[axis]
        if best < 0:
            return -1
        _record(arena, scratch, layer, boxes[count], posts[count], actions[count])
        chosen = arena.actions[actions[count]]
        followed = prices.followed[block, chosen.track]
        prices.followed[block, chosen.track] = max(followed, chosen.periods)
        count += 1
    return count


@subroutine
def _is_needed(layer: Layer, cell: int) -> bool:
    """Whether the cell is needed, and this stage is low enough to serve it."""
    due = layer.source.due[cell]
    return bool(layer.stage < due < NEVER and layer.source.served[cell] >= due)


@subroutine
def _below(arena: Arena, layer: Layer, action: int) -> int:
    """A move with this action must lead to ranks below this."""
    below: int = layer.limit + 1 - arena.actions[action].ticks
    return min(below, layer.ceiling)


@subroutine
def _box_wins(arena: Arena, scratch: Scratch, layer: Layer, action: int) -> bool:
    block = block_of(arena, scratch.box)
    load(arena, scratch, scratch.box, 1.0)
    below = _below(arena, layer, action)
    if not lands(arena, scratch, block, action, layer.destination.ranks, below):
        return False
    return first_blocked(arena, scratch, block, action) < 0


@subroutine
def _rate_actions(arena: Arena, scratch: Scratch, layer: Layer, prices: Prices, seed: int) -> int:
    """Sets each action's merit for the seed alone, 0 if it loses. Returns how many win."""
    count = 0
    copy_span(scratch.cell, scratch.box)
    for action in range(len(arena.actions)):
        scratch.merits[action] = 0
        if not is_blocked(arena, seed, action) and _box_wins(arena, scratch, layer, action):
            scratch.merits[action] = 1 / _cost(arena, scratch, layer, prices, action)
            count += 1
    return count


@subroutine
def _take_best_rated(scratch: Scratch) -> int:
    best = 0
    for action in range(len(scratch.merits)):
        if scratch.merits[action] > scratch.merits[best]:
            best = action
    scratch.merits[best] = 0
    return best


@subroutine
def _grow_box(arena: Arena, scratch: Scratch, layer: Layer, action: int) -> int:
    """Moves the box's faces out in turn, while that pays. Returns the needed cells in it."""
    faces = 2 * len(arena.axes)
    served, stuck = 1, 0  # `stuck` has a bit for each face
    while stuck != (1 << faces) - 1:
        for face in range(faces):
            if not stuck >> face & 1:
                gain = _move_face(arena, scratch, layer, action, face >> 1, HIGH - (face & 1))
                served += gain
                stuck |= (gain == 0) << face
    return served


@subroutine
def _move_face(
    arena: Arena, scratch: Scratch, layer: Layer, action: int, axis: int, side: int
) -> int:
    """By one cell, if the box still wins. Returns the needed cells that this adds."""
    old = scratch.box[side, axis]
    new = old + 1 if side == HIGH else old - 1
    bits = arena.axes[axis].block_bits
    if new >= arena.axes[axis].cells or new >> bits != old >> bits:
        return 0
    copy_span(scratch.box, scratch.layer)
    scratch.layer[LOW, axis] = scratch.layer[HIGH, axis] = new
    gain = 0
    cell = first_cell(arena, scratch.layer, scratch.cursor)
    while cell >= 0:
        if not layer.allowed[cell] or is_blocked(arena, cell, action):
            return 0
        gain += _is_needed(layer, cell)
        cell = next_cell(arena, scratch.layer, scratch.cursor, cell)
    scratch.box[side, axis] = new
    if gain and _box_wins(arena, scratch, layer, action):
        return gain
    scratch.box[side, axis] = old
    return 0


@subroutine
def _cost(arena: Arena, scratch: Scratch, layer: Layer, prices: Prices, action: int) -> float:
    """Of the box with this action. It leaves the post in the scratch."""
    block, own = block_of(arena, scratch.box), arena.actions[action]
    further = max(0, own.periods - prices.followed[block, own.track])
    cost: float = 1 + prices.period * own.periods + prices.flow * further
    load(arena, scratch, scratch.box, 1.0)
    find_post(arena, scratch, block, action)
    ahead, below = layer.destination, _below(arena, layer, action)
    cell = first_cell(arena, scratch.post, scratch.cursor)
    while cell >= 0:
        is_waiting = ahead.due[cell] <= ahead.served[cell] and ahead.due[cell] < NEVER
        if ahead.served[cell] >= below and not is_waiting:
            cost += prices.demand * (1 + ahead.ranks[cell]) ** 0.5
        cell = next_cell(arena, scratch.post, scratch.cursor, cell)
    return cost


@subroutine
def _record(
    arena: Arena, scratch: Scratch, layer: Layer, box: Span, post: Span, action: int
) -> None:
    served, due = layer.source.served, layer.destination.due
    cell = first_cell(arena, box, scratch.cursor)
    while cell >= 0:
        served[cell] = min(served[cell], layer.stage)
        cell = next_cell(arena, box, scratch.cursor, cell)
    cell = first_cell(arena, post, scratch.cursor)
    while cell >= 0:
        due[cell] = min(due[cell], _below(arena, layer, action))
        cell = next_cell(arena, post, scratch.cursor, cell)
