"""The figure of the stored tubes among the zones and obstacles."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from certify.certificate.model import Cell, Certificate
from certify.sets.numbers import to_float
from synth.control.doubles import Floats, box_array
from synth.control.simulate import Run
from synth.report.canvas import (
    BLUE,
    LARGE,
    RUN_COLOURS,
    Style,
    add_legend,
    label,
    name_stages,
    new_figure,
)
from synth.report.runs import draw_path
from synth.report.scene import Scene, project
from synth.report.shapes import draw_rectangles, draw_union

_TINTS = (("#9fc1e780", "#7aa5d6"), ("#f5d57a80", "#d9b44a"), ("#f2b3c880", "#dd8fab"))
_POST: Style = {"fc": "none", "ec": BLUE, "lw": 0.7, "zorder": 2}
_MAX_OUTLINED = 400
_MAX_POSTS = 100


def tubes_figure(certificate: Certificate, runs: Sequence[Run], views: int | None = None) -> Figure:
    """With one state, tubes run along time. With more, they are projected on pairs of states."""
    problem = certificate.problem
    cells = [cell for stage in certificate.stages for cell in stage.cells]
    tubes = _tubes(cells, len(problem.states))
    scene = Scene(problem, tubes)
    groups = active = {stage.name: stage.cells for stage in certificate.stages if stage.cells}
    if not 1 < len(groups) <= len(_TINTS):
        groups = {"": tuple(cells)}
    fills: list[Style] = [{"fc": face, "ec": edge, "lw": 0.4} for face, edge in _TINTS]
    titles = [f"tubes of stage {label(name, 14)}" if name else "tubes" for name in groups]
    entries = scene.legend()
    entries += [(Patch(**fill), title) for fill, title in zip(fills, titles, strict=False)]
    ended = cells if len(cells) <= _MAX_POSTS else []
    if scene.dimension == 1 and len(active) > len(_TINTS):
        figure = new_figure(3.4)
        _by_stage(figure.add_subplot(), scene, active, fills[0])
        ended = []
    elif scene.dimension == 1:
        figure = new_figure(2.8)
        row = figure.subplots(1, len(groups), sharey=True, squeeze=False)[0]
        for axes, group, fill in zip(row, groups.values(), fills, strict=False):
            _along_time(axes, scene, group, fill, with_posts=bool(ended))
            axes.label_outer()
    else:
        shown = scene.views()[:views]
        parts = (
            [tubes] if len(groups) == 1 else [_tubes(g, scene.dimension) for g in groups.values()]
        )
        figure, panels = scene.panels(shown)
        for axes, view in zip(panels, shown, strict=True):
            scene.frame(axes, view)
            for boxes, fill in reversed([*zip(parts, fills, strict=False)]):
                _draw(axes, project(boxes, view), fill)
            draw_rectangles(
                axes, project(box_array([c.post for c in ended], scene.dimension), view), **_POST
            )
            for run in runs:
                draw_path(axes, view, run, RUN_COLOURS[0])
        if runs:
            entries.append((Line2D([], [], color=RUN_COLOURS[0], lw=1), "a simulated run"))
    if ended:
        entries.append((Patch(**_POST), "ends of patterns"))
    add_legend(figure, entries)
    return figure


def _draw(axes: Axes, rectangles: Floats, style: Style) -> None:
    (draw_rectangles if len(rectangles) <= _MAX_OUTLINED else draw_union)(axes, rectangles, **style)


def _tubes(cells: Sequence[Cell], dimension: int) -> Floats:
    return box_array([box for cell in cells for slices in cell.tube for box in slices], dimension)


def _by_stage(axes: Axes, scene: Scene, stages: Mapping[str, Sequence[Cell]], fill: Style) -> None:
    """One state and many stages: a column for each stage holds all its tubes."""
    name_stages(axes, list(stages))
    scene.frame(axes, (None, 0))
    columns = [
        [(place - 0.4, place + 0.4), side]
        for place, cells in enumerate(stages.values())
        for (side,) in _tubes(cells, 1).tolist()
    ]
    draw_union(axes, np.array(columns), **fill)


def _along_time(
    axes: Axes, scene: Scene, cells: Sequence[Cell], fill: Style, with_posts: bool
) -> None:
    period = min(LARGE, max(1 / LARGE, to_float(scene.problem.period)))
    spans = [
        (place + index / len(slices), place + (index + 1) / len(slices))
        for cell in cells
        for place, slices in enumerate(cell.tube)
        for index in range(len(slices))
    ]
    longest = max((len(cell.pattern) for cell in cells), default=1)
    axes.set(xlim=(0, 1.03 * longest * period), xlabel="time in the pattern")
    scene.frame(axes, (None, 0))

    def draw(times: Sequence[tuple[float, float]], boxes: Floats, style: Style) -> None:
        across = period * np.array(times).reshape(-1, 1, 2)
        _draw(axes, np.concatenate([across, boxes], axis=1), style)

    draw(spans, _tubes(cells, 1), fill)
    if with_posts:
        ends = [(len(cell.pattern), len(cell.pattern)) for cell in cells]
        draw(
            ends,
            box_array([cell.post for cell in cells], 1),
            {**_POST, "lw": 2, "joinstyle": "round"},
        )
