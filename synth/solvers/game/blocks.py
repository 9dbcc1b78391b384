"""How many cells may share one affine model, and so one flow in the proof."""

import math

import numpy as np

from synth.floats.program import Array, Indices
from synth.solvers.game.actions import Tracks
from synth.solvers.game.arena import SHIFT
from synth.solvers.game.grid import Grid
from synth.solvers.game.linearisation import Stencil
from synth.tuning import game as tuning


def block_shape(grid: Grid, bits: Indices) -> tuple[int, ...]:
    """The number of blocks along each axis, if each has 2^bits cells there."""
    return tuple(((np.array(grid.shape) - 1 >> bits) + 1).tolist())


def block_bounds(grid: Grid, bits: Indices, places: Indices) -> Array:
    """The corners of the blocks at these places (states, blocks), as (2, states, blocks)."""
    sides = [
        (edges[place << bit], edges[np.minimum(place + 1 << bit, len(edges) - 1)])
        for edges, bit, place in zip(grid.floats, bits, places, strict=True)
    ]
    return np.array(sides).transpose(1, 0, 2)


def choose_blocks(
    stencil: Stencil, grid: Grid, tracks: Tracks, sample: Indices, flows: float
) -> tuple[Indices, Tracks]:
    """The bits of each axis, and as much of the tracks as so many periods of flows can serve.

    Where blocks would have to be too wide, the tracks of two modes go first, and then length.
    """
    while True:
        most_blocks = flows / (len(tracks.modes) * tracks.periods)
        bits, curvature = _grow_blocks(stencil, grid, tracks, sample, most_blocks)
        singles = tracks.modes[tracks.modes[:, 0] == tracks.modes[:, 1]]
        if curvature > tuning.BLOCK_CURVATURE and len(singles) < len(tracks.modes):
            tracks = tracks._replace(modes=singles)
        elif curvature > tuning.USELESS_CURVATURE and tracks.periods > 2:
            tracks = tracks._replace(periods=tracks.periods // 2)
        else:
            return bits, tracks


def _grow_blocks(
    stencil: Stencil, grid: Grid, tracks: Tracks, sample: Indices, most_blocks: float
) -> tuple[Indices, float]:
    """The bits of each axis, and the curvature that they bring.

    Blocks are doubled along the axis where that adds least curvature, until the curvature would
    take too much of a cell. They go on growing while there are too many.
    """
    whole = np.array([(cells - 1).bit_length() for cells in grid.shape])
    bits = np.where(np.isin(np.arange(len(whole)), stencil.bent), 0, whole)
    curvature = 0.0
    while (axes := np.flatnonzero(bits < whole)).size:
        candidates = bits + np.eye(len(bits), dtype=np.intp)[axes]
        curvatures = _curvatures(stencil, grid, tracks, sample, candidates)
        is_affordable = math.prod(block_shape(grid, bits)) <= most_blocks
        if is_affordable and curvatures.min() > tuning.BLOCK_CURVATURE:
            break
        bits, curvature = candidates[curvatures.round(9).argmin()], curvatures.min()
    return bits, curvature


def _curvatures(
    stencil: Stencil, grid: Grid, tracks: Tracks, sample: Indices, candidates: Indices
) -> Array:
    """For each candidate, the curvature of a rather bad block, in widths of a cell."""
    count, error = sample.shape[1], stencil.plant.error
    blocks = [block_bounds(grid, bits, sample >> bits[:, None]) for bits in candidates]
    bounds = np.concatenate(blocks, axis=-1) + np.array([-error, error])
    modes = np.tile(tracks.modes[np.arange(count) % len(tracks.modes)], (len(candidates), 1))
    models, curvatures = stencil.models(bounds, modes, max(1, tracks.periods // 2))
    widths = np.diff(block_bounds(grid, 0 * candidates[0], sample), axis=0)[0].T
    widths = np.tile(widths, (len(candidates), 1))[:, None]
    # Where the flow is fast, the long actions are not needed.
    is_near = (np.abs(models[..., SHIFT]) / widths).max(axis=2) < tuning.FAR_MOVE
    last = np.logical_and.accumulate(is_near, axis=1).sum(axis=1).clip(1) - 1
    shares = (curvatures / widths).max(axis=2)[np.arange(len(last)), last].reshape(-1, count)
    # A flow that is lost from a block says that the block is too wide, unless most are lost.
    shares = np.nan_to_num(shares, nan=1, posinf=1)
    worst: Array = np.quantile(shares, tuning.BLOCK_QUANTILE, axis=1)
    return worst
