"""The figure of the tubes that runs can take, among the zones and obstacles."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from certify.certificate.frame import Frame, plain_hull
from certify.certificate.model import Part
from certify.sets.numbers import to_float
from synth.control.doubles import Floats, box_array
from synth.control.simulate import Run
from synth.guarantee.boxes import Flags
from synth.guarantee.graph import PartGraph
from synth.guarantee.tubes import Tubes
from synth.report.canvas import (
    BLUE,
    LARGE,
    RUN_COLOURS,
    Style,
    add_legend,
    label,
    name_stages,
    new_figure,
    with_unit,
)
from synth.report.runs import draw_path
from synth.report.scene import Scene, View, project
from synth.report.shadows import draw_polygons, shadows
from synth.report.shapes import draw_rectangles, draw_union

_TINTS = (("#9fc1e780", "#7aa5d6"), ("#f5d57a80", "#d9b44a"), ("#f2b3c880", "#dd8fab"))
_FILLS: list[Style] = [{"fc": face, "ec": edge, "lw": 0.4} for face, edge in _TINTS]
_LONG_RUN: Style = {"fc": "#9bbbe2", "ec": BLUE, "lw": 0.4}
_POST: Style = {"fc": "none", "ec": BLUE, "lw": 0.7, "zorder": 2}
_MAX_OUTLINED = 400
_MAX_POSTS = 100
_MAX_LEANING_POSTS = 12
"""Their shadows cross each other, so more would only blot the tubes."""

Layer = tuple[str, Flags, Style]
"""What some of the tubes are called, which boxes they have, and how they look."""


class _End(NamedTuple):
    stage: str
    part: Part
    frame: Frame | None
    """That of its `post`."""


def tubes_figure(tubes: Tubes, runs: Sequence[Run], views: int | None = None) -> Figure:
    """With one state, tubes run along time. With more, they are projected on pairs of states."""
    scene = Scene(tubes.graph.problem, tubes.boxes.rounded)
    ends = _ends(tubes.graph)
    stages: dict[str, list[_End]] = {}
    for end in ends:
        stages.setdefault(end.stage, []).append(end)
    is_crowded = len(ends) > _MAX_POSTS or sum(bool(e.frame) for e in ends) > _MAX_LEANING_POSTS
    ended = [] if is_crowded else ends
    layers = _layers(tubes, list(stages))
    marks: list[tuple[Artist, str]] = []
    if scene.dimension == 1 and (len(stages) > len(_TINTS) or not ended):
        figure, ended = new_figure(3.4), []
        _by_stage(figure.add_subplot(), scene, tubes, layers)
    elif scene.dimension == 1:
        figure, layers = new_figure(2.8), _stage_layers(tubes, list(stages))
        _side_by_side(figure, scene, stages)
    else:
        shown = scene.views()[:views]
        figure, panels = scene.panels(shown)
        for axes, view in zip(panels, shown, strict=True):
            scene.frame(axes, view)
            for _, chosen, fill in reversed(layers):
                _draw(axes, project(tubes.boxes.rounded[chosen], view), fill, outlined=bool(ended))
            _draw_posts(axes, scene, view, ended)
            for run in runs:
                draw_path(axes, scene, view, run, RUN_COLOURS[0])
        if runs:
            marks.append((Line2D([], [], color=RUN_COLOURS[0], lw=1), "a simulated run"))
    if ended:
        marks.append((Patch(**_POST), "ends of patterns"))
    fills = [(Patch(**fill), title) for title, _, fill in layers]
    add_legend(figure, [*scene.legend(), *fills, *marks])
    return figure


def _ends(graph: PartGraph) -> list[_End]:
    frame_at = graph.certificate.frame_at
    return [
        _End(node.stage.name, node.part, frame_at(node.stage.cells[node.rule or 0].next))
        for node in graph.nodes
        if node.part
    ]


def _draw_posts(axes: Axes, scene: Scene, view: View, ends: Sequence[_End]) -> None:
    upright = box_array([end.part.post for end in ends if not end.frame], scene.dimension)
    draw_rectangles(axes, project(scene.wrapped(upright), view), **_POST)
    leaning = [shadows(scene, end.frame, [end.part.post], view) for end in ends if end.frame]
    if leaning:
        draw_polygons(axes, np.concatenate(leaning), **_POST)


def _layers(tubes: Tubes, stages: Sequence[str]) -> list[Layer]:
    """The uppermost first. They tell the long run from the way there, or else a few stages.

    Where there are several zones to visit, the stages tell more: each heads for one of them.
    """
    lasting, goal = tubes.in_the_long_run(), tubes.graph.problem.objective
    is_tour = goal and len(goal.visit) > 1 and len(stages) <= len(_FILLS)
    if lasting.any() and not lasting.all() and not is_tour:
        return [("tubes in the long run", lasting, _LONG_RUN), ("on the way", ~lasting, _FILLS[0])]
    return _stage_layers(tubes, stages)


def _stage_layers(tubes: Tubes, stages: Sequence[str]) -> list[Layer]:
    if not 1 < len(stages) <= len(_FILLS):
        return [("tubes", np.ones(len(tubes.nodes), bool), _FILLS[0])]
    nodes = tubes.graph.nodes
    return [
        (
            f"tubes of stage {label(name, 14)}",
            np.array([node.stage.name == name for node in nodes])[tubes.nodes],
            fill,
        )
        for name, fill in zip(stages, _FILLS, strict=False)
    ]


def _draw(axes: Axes, rectangles: Floats, style: Style, outlined: bool = True) -> None:
    """The outlines of many boxes would hide their union."""
    is_few = outlined and len(rectangles) <= _MAX_OUTLINED
    (draw_rectangles if is_few else draw_union)(axes, rectangles, **style)


def _by_stage(axes: Axes, scene: Scene, tubes: Tubes, layers: Sequence[Layer]) -> None:
    """One state, and many stages or parts: a column for each stage holds all its tubes."""
    column: dict[str, int] = {}
    places = [column.setdefault(node.stage.name, len(column)) for node in tubes.graph.nodes]
    name_stages(axes, list(column) or [""])
    axes.set_xlabel("stage")
    scene.frame(axes, (None, 0))
    across = np.array(places)[tubes.nodes, None, None] + np.array([-0.4, 0.4])
    rectangles = np.concatenate([across, tubes.boxes.rounded], axis=1)
    for _, chosen, fill in reversed(layers):
        draw_union(axes, rectangles[chosen], **fill)


def _side_by_side(figure: Figure, scene: Scene, stages: Mapping[str, Sequence[_End]]) -> None:
    """One state, and few stages: a panel for each has its tubes along the time in a pattern."""
    row = figure.subplots(1, len(stages), sharey=True, squeeze=False)[0]
    for axes, ends, fill in zip(row, stages.values(), _FILLS, strict=False):
        _along_time(axes, scene, ends, fill)
        axes.label_outer()


def _along_time(axes: Axes, scene: Scene, ends: Sequence[_End], fill: Style) -> None:
    parts = [end.part for end in ends]
    period = min(LARGE, max(1 / LARGE, to_float(scene.problem.period)))
    slices = [
        (box[0], (place + index / len(boxes), place + (index + 1) / len(boxes)))
        for part in parts
        for place, boxes in enumerate(part.tube)
        for index, box in enumerate(boxes)
    ]
    posts = [
        (plain_hull(frame, part.post)[0], (len(part.tube), len(part.tube)))
        for _, part, frame in ends
    ]
    longest = max(len(part.tube) for part in parts)
    name = with_unit("time in the pattern", scene.problem.time_unit)
    axes.set(xlim=(0, 1.03 * longest * period), xlabel=name)
    scene.frame(axes, (None, 0))
    for boxes, style in ((slices, fill), (posts, {**_POST, "lw": 2})):
        rectangles = scene.wrapped(box_array(boxes, 2)) * [[1], [period]]
        _draw(axes, rectangles[:, ::-1], style)
