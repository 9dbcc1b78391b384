"""Fewer columns for a zonotope, with little wrapping."""

from collections.abc import Sequence

import numpy as np
from flint import arb
from numpy.typing import NDArray

Rows = list[list[arb]]
_Floats = NDArray[np.float64]


def reduce_columns(
    rows: Rows, errors: Sequence[arb], fixed: int, keep: int
) -> tuple[Rows, list[arb]]:
    """Keep the first `fixed` columns and `keep` more. The set plus its box of `errors` only grows.

    For any column k that stays and any number a, a dropped column g is a k + (g - a k). So k is
    stretched by |a|, and |g - a k| joins the box. Floats choose g, k and a, which cannot harm.
    """
    kept, dropped = _choose(np.array([[float(x) for x in row[fixed:]] for row in rows]), keep)
    stretch = {k: arb(1) for k in kept}
    moves = [(fixed + g, fixed + k, arb(a)) for g, k, a in dropped]
    for _, k, a in moves:
        if not a.is_zero():
            stretch[k - fixed] += abs(a)
    return [row[:fixed] + [row[fixed + k] * stretch[k] for k in kept] for row in rows], [
        sum([abs(row[g] - a * row[k]) for g, k, a in moves], error).abs_upper()
        for row, error in zip(rows, errors, strict=True)
    ]


def _choose(columns: _Floats, keep: int) -> tuple[list[int], list[tuple[int, int, float]]]:
    """The columns to keep, and (g, k, a) for each of the others.

    Drops those that are nearly parallel to a longer one, or to an axis. Each variable is measured
    against its own spread, so units do not matter.
    """
    columns = columns / np.maximum(np.abs(columns).sum(axis=1, keepdims=True), 1e-300)
    lengths = (columns * columns).sum(axis=0)
    order = np.argsort(-lengths, kind="stable")
    columns, lengths = columns[:, order], np.maximum(lengths[order], 1e-200)
    products = sum(row[:, None] * row for row in columns)  # no BLAS, whose rounding varies
    gaps = np.sqrt(np.maximum(lengths[:, None] - products * products / lengths, 0))
    boxing = np.sqrt(np.maximum(lengths - (columns * columns).max(axis=0), 0))
    longer = np.tri(len(order), k=-1, dtype=bool)
    loss = np.minimum(np.where(longer, gaps, np.inf).min(axis=1), boxing)
    ranked = np.argsort(-loss, kind="stable")
    keep = max(min(keep, int((loss > 1e-5).sum())), 1)
    kept, dropped = ranked[:keep], ranked[keep:]
    partners = kept[gaps[np.ix_(dropped, kept)].argmin(axis=1)]
    factors = np.asarray(products)[dropped, partners] / lengths[partners]
    sizes = np.abs(columns[:, dropped])
    left = np.abs(columns[:, dropped] - factors * columns[:, partners]).sum(axis=0)
    factors[left >= sizes.sum(axis=0) - sizes.max(axis=0)] = 0
    moves = zip(order[dropped].tolist(), order[partners].tolist(), factors.tolist(), strict=True)
    return order[kept].tolist(), list(moves)
