"""The figure of the rules, coloured by pattern."""

import itertools
import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from certify.certificate.model import AnyCell, AnyStage, Certificate
from synth.control.doubles import Floats, box_array
from synth.report.canvas import INK, LARGE, WIDTH, label, name_stages, new_figure
from synth.report.colouring import Colouring, add_key
from synth.report.parts import ROOM_FOR_A_NUMBER, bar_panels, number_rules
from synth.report.scene import Scene, View, project
from synth.report.shapes import draw_rectangles

_MAX_BARS = 48
_MAX_PROJECTED = 2000
"""Of more cells, a projection shows only the few that happen to be drawn last."""
_SECTIONS = 4
_MAX_EDGED = 2500
"""The dark edges of more cells would hide their colours."""
_MAX_PANELS, _MAX_PANELS_AMONG_OBSTACLES = 16, 6


def cells_figure(certificate: Certificate, colouring: Colouring) -> tuple[Figure, str]:
    """The figure in the form that suits the certificate, and a sentence on how to read it."""
    problem = certificate.problem
    stages = [stage for stage in certificate.stages if stage.cells]
    cells = [cell for stage in stages for cell in stage.cells]
    boxes = box_array([cell.box for cell in cells], len(problem.states))
    scene = Scene(problem, boxes)
    panels_allowed = _MAX_PANELS_AMONG_OBSTACLES if problem.obstacles else _MAX_PANELS
    if scene.dimension != 2 and len(cells) <= _MAX_BARS and scene.dimension <= 12:
        figure = _bars(scene, stages, colouring)
        reading = "Each row is a rule, and each bar its range in one state."
    elif scene.dimension == 1:
        figure = _strips(scene, stages, colouring)
        reading = "Each column is a stage."
    elif scene.dimension == 2 and len(stages) <= panels_allowed:
        figure = _per_stage(scene, stages, colouring)
        reading = "Each panel is a stage, with its rules' numbers."
    elif scene.dimension > 2 and len(cells) > _MAX_PROJECTED:
        figure = _sections(Scene(problem, boxes, with_starts=False), cells, boxes, colouring)
        reading = (
            "Each panel is a section: the rules of all stages that hold the values in its title. "
            "A hatched obstacle depends on those states."
        )
    else:
        views = scene.views()[: 1 if problem.obstacles else None]
        figure, panels = scene.panels(views)
        for axes, view in zip(panels, views, strict=True):
            scene.frame(axes, view)
            _draw_cells(axes, scene, view, cells, colouring, alpha=0.75)
        reading = "All stages are drawn together, so some rules hide others."
    add_key(figure, problem, colouring)
    return figure, reading


def _draw_cells(
    axes: Axes,
    scene: Scene,
    view: View,
    cells: Sequence[AnyCell],
    colouring: Colouring,
    alpha: float,
) -> None:
    """Where there are few, the first cell is drawn last: it is the one that the rule picks."""
    groups: dict[tuple[int, str], list[AnyCell]] = defaultdict(list)
    for number, cell in enumerate(reversed(cells)):
        groups[number * (len(cells) <= 300), colouring(cell)].append(cell)
    for (_, colour), group in groups.items():
        boxes = box_array([cell.box for cell in group], scene.dimension)
        edge = {
            "ec": INK if len(cells) <= _MAX_EDGED else colour,
            "lw": 0.4 if len(cells) <= 300 else 0.12,
            "rasterized": len(cells) > _MAX_EDGED,
        }
        draw_rectangles(axes, project(boxes, view), fc=colour, alpha=alpha, **edge)


def _sections(
    scene: Scene, cells: Sequence[AnyCell], boxes: Floats, colouring: Colouring
) -> Figure:
    """Through the middles of cells that are spread over the hidden states, so none is empty."""
    view = scene.views()[0]
    hidden = [axis for axis in range(scene.dimension) if axis not in view]
    sides = boxes[:, hidden].clip(-LARGE, LARGE)
    middles = sides.mean(axis=2)
    ranked = middles[np.lexsort(middles.T[::-1])]
    chosen = (2 * np.arange(_SECTIONS) + 1) * len(cells) // (2 * _SECTIONS)
    points = np.unique(ranked[chosen], axis=0)
    columns = min(2, len(points))
    rows = math.ceil(len(points) / columns)
    figure = new_figure(rows * min(5.0, 0.95 * WIDTH / columns))
    names = [label(scene.problem.states[axis], 8) for axis in hidden]
    for place, point in enumerate(points, 1):
        values = [f"{name} = {value:.4g}" for name, value in zip(names, point, strict=True)]
        axes = figure.add_subplot(rows, columns, place, title=label(", ".join(values), 48))
        scene.frame(axes, view)
        held = ((sides[..., 0] <= point) & (point <= sides[..., 1])).all(axis=1)
        _draw_cells(axes, scene, view, list(itertools.compress(cells, held)), colouring, alpha=1)
    return figure


def _per_stage(scene: Scene, stages: Sequence[AnyStage], colouring: Colouring) -> Figure:
    columns = math.ceil(math.sqrt(len(stages)))
    rows = math.ceil(len(stages) / columns)
    figure = new_figure(rows * min(4.0, 0.85 * WIDTH / columns))
    for place, stage in enumerate(stages, 1):
        axes = figure.add_subplot(rows, columns, place, title=label(stage.name, 16))
        boxes = box_array([cell.box for cell in stage.cells], 2)
        limits = [scene.close_up(boxes, axis, 0.03) for axis in (0, 1)]
        boxes, spans = boxes.clip(-LARGE, LARGE), np.ptp(limits, axis=1)
        axes.set(xlim=limits[0], ylim=limits[1], xlabel=scene.name(0), ylabel=scene.name(1))
        _draw_cells(axes, scene, (0, 1), stage.cells, colouring, alpha=1)
        number_rules(axes, boxes[:300], ROOM_FOR_A_NUMBER * columns * spans)
    return figure


def _bars(scene: Scene, stages: Sequence[AnyStage], colouring: Colouring) -> Figure:
    rows = [(stage, number) for stage in stages for number in range(len(stage.cells))]
    boxes = box_array([stage.cells[number].box for stage, number in rows], scene.dimension)
    figure, panels = bar_panels(scene, rows, row_height=0.17)
    for axis, axes in enumerate(panels):
        left, right = scene.close_up(boxes, axis, 0.1)
        axes.set_xlim(left, right)
        axes.spines["left"].set_visible(False)
        if scene.dimension > 2:
            ends = [
                end for end in {boxes[:, axis].min(), boxes[:, axis].max()} if left < end < right
            ]
            turn = 90 * (scene.dimension > 5)
            axes.set_xticks(ends, [f"{end:.6g}" for end in ends], fontsize=7.5, rotation=turn)
        for row, (stage, number) in enumerate(rows):
            bar = np.array([[boxes[row, axis], [row - 0.36, row + 0.36]]])
            draw_rectangles(axes, bar, fc=colouring(stage.cells[number]), ec=INK, lw=0.4)
    return figure


def _strips(scene: Scene, stages: Sequence[AnyStage], colouring: Colouring) -> Figure:
    figure = new_figure(3.4)
    axes = figure.add_subplot()
    name_stages(axes, [stage.name for stage in stages])
    scene.frame(axes, (None, 0))
    bars = defaultdict(list)
    for place, stage in enumerate(stages):
        for cell, box in zip(stage.cells, box_array([c.box for c in stage.cells], 1), strict=True):
            bars[colouring(cell)].append([[place - 0.4, place + 0.4], box[0]])
    for colour, rectangles in bars.items():
        draw_rectangles(axes, np.array(rectangles), fc=colour, ec=INK, lw=0.15)
    return figure
