"""Walking through the cells of a span, in any number of dimensions."""

import numpy as np

from synth.floats.program import Indices
from synth.solvers.game.arena import HIGH, LOW, Arena, Span
from synth.solvers.game.kernels.compiling import subroutine


@subroutine
def first_cell(arena: Arena, span: Span, cursor: Indices) -> int:
    """Puts the cursor on a span's first cell, and returns that cell's number."""
    number = 0
    for axis in range(len(cursor)):
        cursor[axis] = span[LOW, axis]
        number += cursor[axis] * arena.axes[axis].stride
    return number


@subroutine
def next_cell(arena: Arena, span: Span, cursor: Indices, number: int) -> int:
    """Moves the cursor on from the cell `number`. Returns the new number, or -1 after the last."""
    for axis in range(len(cursor) - 1, -1, -1):
        stride: int = arena.axes[axis].stride
        cells: int = arena.axes[axis].cells
        if cursor[axis] < span[HIGH, axis]:
            cursor[axis] += 1
            return number + (1 - cells if cursor[axis] == cells else 1) * stride
        place = cursor[axis] - cells if cursor[axis] >= cells else cursor[axis]
        number -= (place - span[LOW, axis]) * stride
        cursor[axis] = span[LOW, axis]
    return -1


@subroutine
def span_of_cell(arena: Arena, number: int, span: Span) -> None:
    for axis in range(len(arena.axes)):
        place = number // arena.axes[axis].stride % arena.axes[axis].cells
        span[LOW, axis] = span[HIGH, axis] = place


@subroutine
def span_of_tile(arena: Arena, tile: int, span: Span) -> None:
    for axis in range(len(arena.axes)):
        own = arena.axes[axis]
        place = tile // own.tile_stride % own.tiles
        span[LOW, axis] = place << own.tile_bits
        span[HIGH, axis] = min((place + 1) << own.tile_bits, own.cells) - 1


@subroutine
def block_of(arena: Arena, span: Span) -> int:
    block = 0
    for axis in range(len(arena.axes)):
        block += (span[LOW, axis] >> arena.axes[axis].block_bits) * arena.axes[axis].block_stride
    return block


@subroutine
def copy_span(source: Span, copy: Span) -> None:
    for axis in range(source.shape[1]):
        copy[LOW, axis] = source[LOW, axis]
        copy[HIGH, axis] = source[HIGH, axis]


@subroutine
def turns_to(arena: Arena, axis: int, value: float) -> float:
    """The whole turns from the grid to a value; 0 along an axis that does not wrap."""
    turn = arena.axes[axis].turn
    return np.floor((value - arena.edges[axis, 0]) / turn) if turn else 0.0


@subroutine
def locate(arena: Arena, axis: int, value: float) -> int:
    """The cell along an axis that holds a value; the nearest, for one beyond the grid."""
    own = arena.axes[axis]
    position = (value - arena.edges[axis, 0]) * own.bins_per_unit
    if not position > 0:
        return 0
    place: int = arena.bins[axis, int(min(position, arena.bins.shape[1] - 1))]
    while place < own.cells - 1 and arena.edges[axis, place + 1] <= value:
        place += 1
    return place
