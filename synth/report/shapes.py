"""Many rectangles as one shape. They may be unbounded, so the axes' limits must be set first."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from synth.control.doubles import Floats

_MAX_VECTOR = 2500
"""More rectangles than this become a bitmap within the figure."""
_MAX_IN_PATH = 20_000
_GRID = 1500
"""An outline is placed to within this share of the view."""


def draw_rectangles(axes: Axes, rectangles: Floats, **style: Any) -> None:
    """Each has its own edge, but where they overlap the fill is no darker."""
    clipped = np.unique(_clip(axes, rectangles), axis=0) if len(rectangles) else rectangles
    corners = np.stack([clipped[:, 0, [0, 1, 1, 0, 0]], clipped[:, 1, [0, 0, 1, 1, 0]]], axis=2)
    codes = [Path.MOVETO, Path.LINETO, Path.LINETO, Path.LINETO, Path.CLOSEPOLY]
    style.setdefault("rasterized", len(corners) > _MAX_VECTOR)
    for first in range(0, len(corners), _MAX_IN_PATH):
        part = corners[first : first + _MAX_IN_PATH]
        _add(axes, Path(part.reshape(-1, 2), codes * len(part)), **style)


def draw_union(axes: Axes, rectangles: Floats, **style: Any) -> None:
    """Only the union has an edge. Rectangles too thin to have an inside are drawn as lines."""
    if len(rectangles) <= 1:
        draw_rectangles(axes, rectangles, **style)
        return
    low, high = _clip(axes, np.array([[[-np.inf, np.inf]] * 2]))[0].T
    step = (high - low) / _GRID
    ticks = ((_clip(axes, rectangles) - low[:, None]) / step[:, None]).round().astype(int) + 1
    filled = _filled(ticks)

    def at(points: Floats) -> Floats:
        return np.asarray(low + (points - 1) * step)

    strips = at(_strips(filled).swapaxes(1, 2)).swapaxes(1, 2)
    draw_rectangles(axes, strips, **{**style, "ec": "none", "lw": 0, "ls": "-"})
    edges = at(np.concatenate([_edges(filled), _edges(filled.T)[..., ::-1]]))
    path = Path(edges.reshape(-1, 2), [Path.MOVETO, Path.LINETO] * len(edges))
    _add(
        axes,
        path,
        **{**style, "fc": "none", "capstyle": "projecting" if "ls" not in style else "butt"},
    )


def _filled(ticks: np.ndarray[Any, Any]) -> np.ndarray[Any, Any]:
    """The cells under any rectangle, by summing up a signed mark at each corner."""
    (left, right), (bottom, top) = ticks.transpose(1, 2, 0)
    right, top = np.maximum(right, left + 1), np.maximum(top, bottom + 1)
    marks = np.zeros((_GRID + 3, _GRID + 3), dtype=np.int32)
    for across, up, sign in (
        (left, bottom, 1),
        (right, bottom, -1),
        (left, top, -1),
        (right, top, 1),
    ):
        np.add.at(marks, (across, up), sign)
    return marks.cumsum(axis=0, dtype=np.int32).cumsum(axis=1, dtype=np.int32) > 0


def _runs(marks: np.ndarray[Any, Any]) -> tuple[Floats, Floats, Floats]:
    """The row, the start and the end of each run of true values along the rows."""
    used = np.flatnonzero(marks.any(axis=1))  # most rows of an outline are empty
    changes = np.diff(np.pad(marks[used], [(0, 0), (1, 1)]).astype(np.int8), axis=1)
    (rows, starts), (_, ends) = np.nonzero(changes > 0), np.nonzero(changes < 0)
    return used[rows].astype(float), starts.astype(float), ends.astype(float)


def _strips(filled: np.ndarray[Any, Any]) -> Floats:
    """Rectangles that tile the filled cells. Equal neighbouring columns share theirs."""
    cuts = np.flatnonzero((filled[1:] != filled[:-1]).any(axis=1)) + 1
    bands, bottoms, tops = _runs(filled[cuts[:-1]])
    left, right = cuts[bands.astype(int)], cuts[bands.astype(int) + 1]
    return np.array([[left, right], [bottoms, tops]]).transpose(2, 0, 1)


def _edges(filled: np.ndarray[Any, Any]) -> Floats:
    """The upright segments between filled and empty cells."""
    rows, starts, ends = _runs(filled[1:] != filled[:-1])
    return np.array([[rows + 1, starts], [rows + 1, ends]]).transpose(2, 0, 1)


def _clip(axes: Axes, rectangles: Floats) -> Floats:
    """To a little beyond the view, so that no edge appears where a rectangle has none."""
    limits = np.sort([axes.get_xlim(), axes.get_ylim()])
    beyond = 0.03 * np.ptp(limits, axis=1, keepdims=True)
    return np.asarray(np.clip(rectangles, limits[:, :1] - beyond, limits[:, 1:] + beyond))


def _add(axes: Axes, path: Path, **style: Any) -> None:
    axes.add_artist(PathPatch(path, in_layout=False, **style))
