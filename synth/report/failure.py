"""The picture of a search that found no controller."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from certify.model.problem import Problem
from certify.sets.boxes import ZoneBox
from synth.control.doubles import box_array
from synth.io.files import write_atomically
from synth.report.canvas import (
    BLUE,
    RED,
    Style,
    add_legend,
    drawing,
    image_bytes,
    image_format,
    label,
)
from synth.report.scene import Scene, project
from synth.report.shapes import draw_rectangles

_SMALL = 0.03
"""A box narrower than this share of the view gets a ring."""
_SPANS = 20
"""A failure is often one small box, and the limit that it cannot keep may be far from it."""
_RING: Style = {
    "ls": "",
    "marker": "o",
    "ms": 13,
    "mfc": "none",
    "mec": RED,
    "mew": 1.4,
    "zorder": 9,
}


def draw_failure(
    problem: Problem, controlled: Sequence[ZoneBox], uncontrolled: Sequence[ZoneBox], path: Path
) -> None:
    """Write a PNG, SVG or PDF file, as the suffix of `path` says."""
    kind = image_format(path)
    with drawing():
        write_atomically(path, image_bytes(failure_figure(problem, controlled, uncontrolled), kind))


def failure_figure(
    problem: Problem, controlled: Sequence[ZoneBox], uncontrolled: Sequence[ZoneBox]
) -> Figure:
    states = len(problem.states)
    won, lost = (box_array([b[:states] for b in own], states) for own in (controlled, uncontrolled))
    scene = Scene(problem, np.concatenate([won, lost]), spans=_SPANS)
    won, lost = scene.wrapped(won), scene.wrapped(lost)
    views = scene.views()
    figure, panels = scene.panels(views)
    figure.suptitle(f"{label(problem.name, 40)}: no controller found")
    good: Style = {"fc": "#cfe0f3", "ec": BLUE, "lw": 0.4}
    bad: Style = {"fc": "#f3b4b4", "ec": RED, "lw": 0.9, "hatch": "xxxx", "zorder": 6}
    limits = np.array(scene.limits)
    seen, spans, ringed = np.clip(lost, limits[:, :1], limits[:, 1:]), np.ptp(limits, axis=1), False
    with np.errstate(all="ignore"):
        is_narrow = np.ptp(lost, axis=2) < _SMALL * spans
    for axes, view in zip(panels, views, strict=True):
        scene.frame(axes, view)
        draw_rectangles(axes, project(won, view), **good)
        draw_rectangles(axes, project(lost, view), **bad)
        shown = [axis for axis in view if axis is not None]
        small = seen[is_narrow[:, shown].any(axis=1)]
        centres = small.mean(axis=2)[:, shown]
        # One ring serves the boxes that are too close to tell apart.
        _, apart = np.unique(centres // (2 * _SMALL * spans[shown]), axis=0, return_index=True)
        across = centres[apart, 0] if len(shown) == 2 else np.full(len(apart), 0.5)
        axes.plot(across, centres[apart, -1], scalex=False, clip_on=False, in_layout=False, **_RING)
        ringed |= bool(len(apart))
        if len(shown) == 1:
            axes.set_xticks([])
    kinds = (won, good, "controlled"), (lost, bad, "not controlled")
    entries = scene.legend()
    entries += [(Patch(**style), text) for boxes, style, text in kinds if len(boxes)]
    if ringed:
        entries.append((Line2D([], [], **{**_RING, "ms": 9}), "small, not controlled"))
    add_legend(figure, entries)
    return figure
