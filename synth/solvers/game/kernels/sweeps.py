"""One pass of a fixed-point iteration over some tiles."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from synth.floats.program import Indices
from synth.solvers.game.arena import (
    HIGH,
    LOW,
    NEVER,
    UNDECIDED,
    Arena,
    Mask,
    Ranks,
    Scratch,
)
from synth.solvers.game.kernels.compiling import kernel, subroutine
from synth.solvers.game.kernels.moves import find_post, is_winning, load
from synth.solvers.game.kernels.spans import block_of, first_cell, next_cell, span_of_tile


class Watch(NamedTuple):
    """Spares a pass the moves whose outcome cannot have changed since the pass before."""

    arrivals: NDArray[np.int32]
    """For each tile and action, the tile in the middle of its post; -1 if all of that is lost."""
    stirred: NDArray[np.uint8]
    """For each tile, the bit of an action's ticks is set if a cell in or beside it changed so many
    passes ago. One more entry, the last, stands for what is off the grid, and is set in a pass
    that looks at all moves."""
    changed: Mask
    """The tiles in which a cell changes in this pass."""
    unfinished: Mask
    """The tiles that may have a cell which can still change."""


@kernel
def find_arrivals(
    arena: Arena, scratch: Scratch, tiles: Indices, arrivals: NDArray[np.int32]
) -> None:
    """Fills in `Watch.arrivals` for some tiles."""
    for tile in tiles:
        span_of_tile(arena, tile, scratch.tile)
        block = block_of(arena, scratch.tile)
        load(arena, scratch, scratch.tile, 1.0)
        for action in range(len(arena.actions)):
            find_post(arena, scratch, block, action)
            arrival = 0
            for axis in range(len(arena.axes)):
                own = arena.axes[axis]
                middle = (scratch.post[LOW, axis] + scratch.post[HIGH, axis]) // 2 % own.cells
                arrival += (middle >> own.tile_bits) * own.tile_stride
                begins_in_time = scratch.image[LOW, axis] <= arena.edges[axis, own.cells]
                is_met = begins_in_time and scratch.image[HIGH, axis] >= arena.edges[axis, 0]
                if not (is_met or own.turn):
                    arrival = -1
                    break
            arrivals[tile, action] = arrival


@kernel
def grow(
    arena: Arena, scratch: Scratch, tiles: Indices, watch: Watch, ranks: Ranks, rank: int
) -> int:
    """Gives `rank` to each undecided cell that has a move within it. Returns the tries."""
    tries = 0
    for tile in tiles:
        count = _list_stirred(arena, scratch, watch, tile)
        if not count:
            continue
        span_of_tile(arena, tile, scratch.tile)
        block = block_of(arena, scratch.tile)
        watch.unfinished[tile] = False
        cell = first_cell(arena, scratch.tile, scratch.tile_cursor)
        while cell >= 0:
            if ranks[cell] == UNDECIDED:
                _load_current_cell(arena, scratch)
                for action in scratch.actions[:count]:
                    tries += 1
                    if is_winning(arena, scratch, cell, block, action, ranks, rank):
                        ranks[cell] = rank
                        watch.changed[tile] = True
                        break
                else:
                    watch.unfinished[tile] = True
            cell = next_cell(arena, scratch.tile, scratch.tile_cursor, cell)
    return tries


@kernel
def shrink(
    arena: Arena,
    scratch: Scratch,
    tiles: Indices,
    watch: Watch,
    sources: Ranks,
    ranks: Ranks,
    limit: int,
    choices: NDArray[np.int16],
) -> int:
    """Drops each cell of rank 0 in `sources` that has no move within `limit`. Returns the tries.

    `choices` holds each cell's move. The actions before it have failed, and cannot succeed once
    fewer cells are won.
    """
    tries = 0
    for tile in tiles:
        if not _list_stirred(arena, scratch, watch, tile) and not watch.stirred[-1]:
            continue
        span_of_tile(arena, tile, scratch.tile)
        block = block_of(arena, scratch.tile)
        watch.unfinished[tile] = False
        cell = first_cell(arena, scratch.tile, scratch.tile_cursor)
        while cell >= 0:
            if sources[cell] == 0:
                watch.unfinished[tile] = True
                if watch.stirred[watch.arrivals[tile, choices[cell]]]:
                    _load_current_cell(arena, scratch)
                    for action in range(choices[cell], len(arena.actions)):
                        tries += 1
                        if is_winning(arena, scratch, cell, block, action, ranks, limit):
                            choices[cell] = action
                            break
                    else:
                        sources[cell] = NEVER
                        watch.changed[tile] = True
            cell = next_cell(arena, scratch.tile, scratch.tile_cursor, cell)
    return tries


@subroutine
def _list_stirred(arena: Arena, scratch: Scratch, watch: Watch, tile: int) -> int:
    """Lists in the scratch the tile's actions that end near a change. Returns how many."""
    count = 0
    for action in range(len(arena.actions)):
        arrival = watch.arrivals[tile, action]
        if arrival >= 0 and watch.stirred[arrival] & arena.actions[action].ticks:
            scratch.actions[count] = action
            count += 1
    return count


@subroutine
def _load_current_cell(arena: Arena, scratch: Scratch) -> None:
    for axis in range(len(arena.axes)):
        scratch.cell[LOW, axis] = scratch.cell[HIGH, axis] = scratch.tile_cursor[axis]
    load(arena, scratch, scratch.cell, arena.spread)
