"""The abstraction as plain arrays, in the form that the compiled loops read.

A *cell* is a box of readings in the grid. A *span* is a box of whole cells: an array whose rows
are its first and its last cell along each axis. Neighbouring cells form a *block*, and share its
affine models of the flow. A *tile* is a small part of a block, whose cells are skipped together
while nothing changes where they lead.

Where the grid wraps, a post's last cell may be numbered past the end: the count goes on at cell 0.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from synth.floats.program import Array, Indices

Mask = NDArray[np.bool_]
Ranks = NDArray[np.int32]
Span = Indices

NEVER = 2**30
"""The rank of a cell that is lost. A cell that is won has a number of ticks as its rank."""
UNDECIDED = NEVER - 1
ANY_RANK = NEVER - 2
"""Above the rank of every cell that is won."""
LOW, HIGH = 0, 1

AXIS = np.dtype(
    [
        ("cells", np.intp),
        ("stride", np.intp),
        ("block_bits", np.intp),  # a block has 2^block_bits cells along this axis
        ("block_stride", np.intp),
        ("tiles", np.intp),
        ("tile_bits", np.intp),
        ("tile_stride", np.intp),
        ("error", np.float64),  # of the sensor
        ("bins_per_unit", np.float64),  # of `Arena.bins`
        ("turn", np.float64),  # 0 unless the grid wraps along this axis
        ("seam", np.float64),  # a reading so near the seam counts on both its sides
    ]
)
ACTION = np.dtype(
    [
        ("track", np.intp),
        ("instant", np.intp),
        ("periods", np.intp),
        ("ticks", np.intp),  # what it adds to a rank: a power of two, and 1 unless time counts
    ]
)

# The columns of a model's row. For a start x in the block, whose centre is m, the state is within
# REMAINDER of m + SHIFT + GAIN (x - m). Since the instant before, it has left its chord by at most
# BEND s (1 - s) at the share s of that time. REMAINDER is 0 only for a state that does not move.
SHIFT, REMAINDER, BEND, GAIN = range(4)


class Arena(NamedTuple):
    axes: NDArray[Any]
    """An `AXIS` for each state."""
    edges: Array
    """Of the cells, as (states, cells + 1), padded with infinity."""
    bins: Indices
    """For equal bins along each axis, the cell in which the bin begins."""
    block_centres: Array
    actions: NDArray[Any]
    """An `ACTION` for each: follow a track up to one of its instants."""
    models: NDArray[np.float32]
    """As (blocks, tracks, instants, states, columns)."""
    barriers: Array
    """The levels that a track cannot cross, as (tracks, low and high, states)."""
    forbidden: Array
    """The open boxes that no tube may meet, as (boxes, low and high, states)."""
    blocked_at: NDArray[np.uint8]
    """For each cell and track, one more than an instant that it may not reach; 0 if not known."""
    spread: float
    """The share of a span's width that its image allows for: 1, or 0 to follow only its centre."""
    slack: float
    """The share of an image's radius that is added for its proof."""


class Scratch(NamedTuple):
    """Room for the loops' intermediate results."""

    origin: Array
    """The centre of a span's block."""
    start: Array
    """The span's offset from there, and its radius."""
    image: Array
    before: Array
    sweep: Array
    tile: Span
    cell: Span
    post: Span
    box: Span
    layer: Span
    cursor: Indices
    tile_cursor: Indices
    turns: Indices
    """By how many turns the post's first cell was moved, to be on the grid."""
    actions: Indices
    merits: Array

    @classmethod
    def of_size(cls, states: int, actions: int) -> "Scratch":
        start, image, before, sweep = np.zeros((4, 2, states))
        tile, cell, post, box, layer = np.zeros((5, 2, states), np.intp)
        cursor, tile_cursor, turns = np.zeros((3, states), np.intp)
        floats = np.zeros(states), start, image, before, sweep
        spans = tile, cell, post, box, layer, cursor, tile_cursor, turns
        return cls(*floats, *spans, np.zeros(actions, np.intp), np.zeros(actions))
