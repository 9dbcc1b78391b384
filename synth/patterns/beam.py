"""Which sets a beam search keeps: the most promising, and a spread of the others."""

import numpy as np

from synth import tuning
from synth.floats.program import Array, Indices

_TIE = 1e-11  # above the rounding errors of a score


def cell_keys(coordinates: Array) -> Indices:
    """A hash of the unit cell that holds each column. A collision only loses a guess."""
    keys = np.zeros(coordinates.shape[1], np.intp)
    for row in np.floor(coordinates).astype(np.intp):
        keys += row
        keys *= 0x2545F4914F6CDD1D
    return keys


def firsts(keys: Indices) -> Indices:
    """The position of the first of each key, in order."""
    if not keys.size:
        return keys
    order = keys.argsort()
    return np.sort(np.minimum.reduceat(order, _starts(keys[order])))


def ascending(values: Array) -> Indices:
    """The order of the values, with ties and rounding errors settled by position.

    numpy's fast sort settles ties by the processor's kind, and its stable sort is far slower.
    """
    return (values + _TIE * np.arange(len(values))).argsort()


def ranks(owners: Indices) -> Indices:
    """The place of each entry among those of its owner. `owners` is sorted."""
    places: Indices = np.arange(len(owners)) - np.searchsorted(owners, owners)
    return places


def thin(owners: Indices, scores: Array, centres: Array, width: int) -> Indices:
    """For each owner, about `width` of its sets, low scores first.

    A greedy beam walks into dead ends. So it is shared between three grids, from fine to coarse,
    each of which takes only the best set in a cell.
    """
    order = ascending(scores)
    order = order[owners[order].astype(np.uint16).argsort(kind="stable")]
    owners, centres = owners[order], centres[:, order]
    starts = _starts(owners)
    counts = np.diff(starts, append=len(owners))
    low = np.minimum.reduceat(centres, starts, axis=1)
    extent = np.maximum.reduceat(centres, starts, axis=1) - low + tuning.SAME_SET
    relative = (centres - low.repeat(counts, axis=1)) / extent.repeat(counts, axis=1)
    across = max(2.0, (width / 2) ** (1 / len(centres)))
    kept = (counts <= width).repeat(counts)
    left = np.arange(len(owners))
    grids = (centres / tuning.SAME_SET, relative * across * tuning.FINE_GRID, relative * across)
    for grid, share in zip(grids, tuning.BEAM_SHARES, strict=True):
        left = left[firsts(cell_keys(grid[:, left]) + owners[left])]
        kept[left[ranks(owners[left]) < share * width]] = True
    chosen: Indices = order[kept]
    return chosen


def _starts(ordered: Indices) -> Indices:
    """Where each run of equal entries begins."""
    return np.flatnonzero(np.concatenate([[True], ordered[1:] != ordered[:-1]]))
