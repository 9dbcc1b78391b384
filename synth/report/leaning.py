"""The figures of a certificate with frames, each box as it lies among the states.

With one or two states they show the rules. With more, one rule's shadow would hide most of the
others, so they show the regions, and leave the rules to `upright`.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from certify.certificate.frame import Frame, plain_hull
from certify.certificate.model import Cell
from certify.sets.boxes import ZoneBox, bounded, hull
from synth.control.doubles import Floats, box_array
from synth.guarantee.graph import PartGraph
from synth.report.canvas import INK, WIDTH, add_legend, label, name_stages, new_figure
from synth.report.colouring import Colouring, add_key
from synth.report.scene import Scene, View
from synth.report.shadows import draw_polygons, shadows
from synth.report.shapes import draw_rectangles

_MAX_BOLD, _MAX_EDGED = 100, 2500
"""The edges of more boxes are drawn finer, and then not at all, lest they hide the colours."""
_ON_THE_WAY, _LONG_RUN = "#cfe0f3b0", "#6f9fd8b0"
"""They let the shadows below show through."""


class _Shape(NamedTuple):
    """Boxes of one stage, in one colour."""

    stage: str
    frame: Frame | None
    boxes: Sequence[ZoneBox]
    colour: str
    lasts: bool
    """Whether runs may keep coming to the stage for ever."""


def leaning_figure(graph: PartGraph, colouring: Colouring) -> tuple[Figure, str]:
    """The rules on one or two states, and a sentence on how to read the figure."""
    shapes = _rules(graph, colouring)
    scene = _scene(graph, shapes)
    if scene.dimension == 1:
        figure, reading = _strips(scene, shapes), "Each column is a stage."
    else:
        figure, reading = _projected(graph, scene, shapes)
    cells = (cell for stage in graph.certificate.stages for cell in stage.cells)
    if not all(isinstance(cell, Cell) for cell in cells):
        reading += " A rule with parts is drawn as the true states in which a run can take it."
    add_key(figure, graph.problem, colouring, scene.legend())
    return figure, reading


def regions_figure(graph: PartGraph) -> tuple[Figure, str]:
    """The regions on over two states, and a sentence on how to read the figure."""
    shapes = _regions(graph)
    scene = _scene(graph, shapes)
    figure, reading = _projected(graph, scene, shapes)
    if not all(bounded(box) for stage in graph.certificate.stages for box in stage.region):
        reading += " A region without end is drawn as the true states in which a run can be there."
    kinds = {_ON_THE_WAY: "a region on the way", _LONG_RUN: "a region of the long run"}
    colours = dict.fromkeys(shape.colour for shape in shapes)
    marks = [(Patch(fc=colour, ec=INK, lw=0.4), kinds[colour]) for colour in colours]
    add_legend(figure, [*scene.legend(), *marks])
    return figure, reading


def _rules(graph: PartGraph, colouring: Colouring) -> list[_Shape]:
    """Each rule's box or, if it has parts, the `from` of each that runs can reach.

    In the order of drawing: the long run on top, and a stage's first rule, which wins, last.
    """
    starts: dict[tuple[str, int | None], list[ZoneBox]] = defaultdict(list)
    for node in graph.nodes:
        starts[node.stage.name, node.rule] += node.starts
    shapes = []
    for stage in graph.certificate.stages:
        frame, lasts = graph.certificate.frame_of(stage), stage.name in graph.lasting_stages
        for number, cell in reversed(list(enumerate(stage.cells))):
            boxes = [cell.box] if isinstance(cell, Cell) else starts[stage.name, number]
            if boxes:
                shapes.append(_Shape(stage.name, frame, boxes, colouring(cell), lasts))
    return sorted(shapes, key=lambda shape: shape.lasts)


def _regions(graph: PartGraph) -> list[_Shape]:
    """Of the stages that runs can reach, with the long run on top."""
    starts: dict[str, list[ZoneBox]] = defaultdict(list)
    for node in graph.nodes:
        starts[node.stage.name] += node.starts
    shapes = []
    for stage in (stage for stage in graph.certificate.stages if stage.name in starts):
        frame, lasts = graph.certificate.frame_of(stage), stage.name in graph.lasting_stages
        boxes = stage.region if all(map(bounded, stage.region)) else starts[stage.name]
        shapes.append(_Shape(stage.name, frame, boxes, _LONG_RUN if lasts else _ON_THE_WAY, lasts))
    return sorted(shapes, key=lambda shape: shape.lasts)


def _scene(graph: PartGraph, shapes: Sequence[_Shape], close_up: bool = False) -> Scene:
    hulls = [plain_hull(shape.frame, hull(shape.boxes)) for shape in shapes]
    content = box_array(hulls, len(graph.problem.states))
    scene = Scene(graph.problem, content, with_starts=not close_up)
    if close_up:
        content = scene.wrapped(content)
        scene.limits = [scene.close_up(content, axis, 0.05) for axis in range(scene.dimension)]
    return scene


def _projected(graph: PartGraph, scene: Scene, shapes: Sequence[_Shape]) -> tuple[Figure, str]:
    """Below all the shapes come those of the long run, which would be a speck among the others."""
    groups = [("all stages", scene, shapes)]
    lasting = [shape for shape in shapes if shape.lasts]
    if 0 < len(lasting) < len(shapes):
        groups.append(("in the long run", _scene(graph, lasting, close_up=True), lasting))
    views = scene.views()
    columns = min(3, len(views) if len(views) > 1 else len(groups))
    rows = math.ceil(len(views) * len(groups) / columns)
    figure = new_figure(0.4 + rows * min(4.6, 0.9 * WIDTH / columns))
    panels = [(*group, view) for group in groups for view in views]
    for place, (title, own_scene, own, view) in enumerate(panels, 1):
        axes = figure.add_subplot(rows, columns, place, title=label(title) * (len(groups) > 1))
        own_scene.frame(axes, view)
        _draw(axes, own_scene, view, own)
    reading = "A box in a frame leans among the states."
    if scene.dimension > 2:
        reading += " Each panel shows its shadow on two of them, so what overlaps may be apart."
    elif len({shape.stage for shape in shapes}) > 1:
        reading += " The stages are drawn over each other."
    return figure, reading


def _draw(axes: Axes, scene: Scene, view: View, shapes: Sequence[_Shape]) -> None:
    polygons: list[Floats] = [np.empty((0, 2 * scene.dimension, 2))]
    colours: list[str] = []
    for shape in shapes:
        polygons.append(shadows(scene, shape.frame, shape.boxes, view))
        colours += [shape.colour] * len(polygons[-1])
    width = 0.4 if len(colours) <= _MAX_BOLD else 0.12 if len(colours) <= _MAX_EDGED else 0
    style = {"facecolors": colours, "edgecolors": INK, "linewidths": width}
    draw_polygons(axes, np.concatenate(polygons), **style)


def _strips(scene: Scene, shapes: Sequence[_Shape]) -> Figure:
    """With one state, a frame only scales it."""
    figure = new_figure(3.4)
    axes = figure.add_subplot(xlabel="stage")
    names = list(dict.fromkeys(shape.stage for shape in shapes))
    name_stages(axes, names or [""])
    scene.frame(axes, (None, 0))
    for shape in shapes:
        place = names.index(shape.stage)
        boxes = scene.wrapped(box_array([plain_hull(shape.frame, box) for box in shape.boxes], 1))
        across = np.tile([place - 0.4, place + 0.4], (len(boxes), 1, 1))
        rectangles = np.concatenate([across, boxes], axis=1)
        draw_rectangles(axes, rectangles, fc=shape.colour, ec=INK, lw=0.15)
    return figure
