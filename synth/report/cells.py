"""The figure of the cells, coloured by pattern."""

import itertools
import math
from collections import defaultdict
from collections.abc import Sequence

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize, to_hex
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from certify.certificate.model import Cell, Certificate, Pattern, Stage
from certify.model.problem import Problem
from synth.control.doubles import Floats, box_array
from synth.report.canvas import GREY, INK, LARGE, WIDTH, add_legend, label, name_stages, new_figure
from synth.report.scene import Scene, View, project
from synth.report.shapes import draw_rectangles

MAX_PATTERNS = 20
_MAX_LEGEND = 32
_MAX_BARS = 48
_MAX_PROJECTED = 2000
"""Of more cells, a projection shows only the few that happen to be drawn last."""
_SECTIONS = 4
_MAX_EDGED = 2500
"""The dark edges of more cells would hide their colours."""
_MAX_PANELS, _MAX_PANELS_AMONG_OBSTACLES = 16, 6


class Colouring:
    """A colour for each pattern or, if there are too many to tell apart, for each first mode."""

    def __init__(self, certificate: Certificate) -> None:
        patterns = [cell.pattern for stage in certificate.stages for cell in stage.cells]
        self.by_pattern = len(set(patterns)) <= MAX_PATTERNS
        first = {pattern[0] for pattern in patterns}
        keys = dict.fromkeys(
            patterns if self.by_pattern else [(m,) for m in certificate.problem.modes if m in first]
        )
        if len(keys) <= 20:
            shades = [
                matplotlib.colormaps["tab20"](i) for i in (*range(1, 20, 2), *range(0, 20, 2))
            ]
        else:
            shades = list(matplotlib.colormaps["turbo"](np.linspace(0.05, 0.95, len(keys))))
        self.colours = {key: to_hex(shade) for key, shade in zip(keys, shades, strict=False)}

    def __call__(self, pattern: Pattern) -> str:
        return self.colours[pattern if self.by_pattern else pattern[:1]]


def pattern_runs(pattern: Pattern) -> list[tuple[str, int]]:
    """Each mode of a pattern, with the number of periods for which it is held."""
    return [(mode, len(list(run))) for mode, run in itertools.groupby(pattern)]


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
        reading = "Each row is a cell, and each bar its range in one state."
    elif scene.dimension == 1:
        figure = _strips(scene, stages, colouring)
        reading = "Each column is a stage."
    elif scene.dimension == 2 and len(stages) <= panels_allowed:
        figure = _per_stage(scene, stages, colouring)
        reading = "Each panel is a stage, with its cells' numbers."
    elif scene.dimension > 2 and len(cells) > _MAX_PROJECTED:
        figure = _sections(Scene(problem, boxes, with_starts=False), cells, boxes, colouring)
        reading = (
            "Each panel is a section: the cells of all stages that hold the values in its title. "
            "A hatched obstacle depends on those states."
        )
    else:
        views = scene.views()[: 1 if problem.obstacles else None]
        figure, panels = scene.panels(views)
        for axes, view in zip(panels, views, strict=True):
            scene.frame(axes, view)
            _draw_cells(axes, scene, view, cells, colouring, alpha=0.75)
        reading = "All stages are drawn together, so some cells hide others."
    entries = [(Patch(fc=c, ec=GREY, lw=0.4), _text(key)) for key, c in colouring.colours.items()]
    # Otherwise the rule table is the better key.
    if len(entries) <= _MAX_LEGEND and all(len(text) <= 80 for _, text in entries):
        add_legend(figure, entries)
    elif not colouring.by_pattern:
        _colour_bar(figure, problem, colouring)
    return figure, reading


def _colour_bar(figure: Figure, problem: Problem, colouring: Colouring) -> None:
    """By each mode's number in the table of modes. One that begins no pattern is white."""
    colours = [colouring.colours.get((mode,), "#ffffff") for mode in problem.modes]
    scale = ScalarMappable(Normalize(-0.5, len(colours) - 0.5), ListedColormap(colours))
    figure.colorbar(scale, ax=figure.axes, location="bottom", aspect=50, label="mode no.")


def _text(pattern: Pattern) -> str:
    words = (
        mode if count == 1 else f"{mode}×{count}" if mode.isalnum() else f"({mode})×{count}"
        for mode, count in pattern_runs(pattern)
    )
    return label(" → ".join(words), 90)


def _draw_cells(
    axes: Axes, scene: Scene, view: View, cells: Sequence[Cell], colouring: Colouring, alpha: float
) -> None:
    """Where there are few, the first cell is drawn last: it is the one that the rule picks."""
    groups: dict[tuple[int, str], list[Cell]] = defaultdict(list)
    for number, cell in enumerate(reversed(cells)):
        groups[number * (len(cells) <= 300), colouring(cell.pattern)].append(cell)
    for (_, colour), group in groups.items():
        boxes = box_array([cell.box for cell in group], scene.dimension)
        edge = {
            "ec": INK if len(cells) <= _MAX_EDGED else colour,
            "lw": 0.4 if len(cells) <= 300 else 0.12,
            "rasterized": len(cells) > _MAX_EDGED,
        }
        draw_rectangles(axes, project(boxes, view), fc=colour, alpha=alpha, **edge)


def _sections(scene: Scene, cells: Sequence[Cell], boxes: Floats, colouring: Colouring) -> Figure:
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


def _per_stage(scene: Scene, stages: Sequence[Stage], colouring: Colouring) -> Figure:
    columns = math.ceil(math.sqrt(len(stages)))
    rows = math.ceil(len(stages) / columns)
    figure = new_figure(rows * min(4.0, 0.85 * WIDTH / columns))
    for place, stage in enumerate(stages, 1):
        axes = figure.add_subplot(rows, columns, place, title=label(stage.name, 16))
        boxes = box_array([cell.box for cell in stage.cells], 2)
        limits = [scene.close_up(boxes, axis, 0.03) for axis in (0, 1)]
        boxes, spans = boxes.clip(-LARGE, LARGE), np.ptp(limits, axis=1)
        names = [label(state) for state in scene.problem.states]
        axes.set(xlim=limits[0], ylim=limits[1], xlabel=names[0], ylabel=names[1])
        _draw_cells(axes, scene, (0, 1), stage.cells, colouring, alpha=1)
        for number, box in enumerate(boxes[:300]):
            centre = box.mean(axis=1)
            hidden = (
                ((boxes[:number, :, 0] < centre) & (centre < boxes[:number, :, 1])).all(1).any()
            )
            if not hidden and (np.ptp(box, axis=1) > 0.028 * columns * spans).all():
                x, y = centre
                axes.text(
                    x, y, str(number), clip_on=True, ha="center", va="center_baseline", fontsize=7.5
                )
    return figure


def _bars(scene: Scene, stages: Sequence[Stage], colouring: Colouring) -> Figure:
    rows = [(stage, number) for stage in stages for number in range(len(stage.cells))]
    boxes = box_array([stage.cells[number].box for stage, number in rows], scene.dimension)
    figure = new_figure(0.8 + 0.17 * max(3, len(rows)))
    panels = figure.subplots(1, scene.dimension, sharey=True, squeeze=False)[0]
    names = [f"{label(stage.name, 14)}, cell {number}" for stage, number in rows]
    panels[0].set_yticks(range(len(rows)), names, fontsize=7.5)
    panels[0].set_ylim(len(rows) - 0.4, -0.6)
    for axis, axes in enumerate(panels):
        left, right = scene.close_up(boxes, axis, 0.1)
        axes.set(xlim=(left, right), title=label(scene.problem.states[axis], 60 // len(panels)))
        axes.tick_params(left=False)
        axes.spines["left"].set_visible(False)
        if scene.dimension > 2:
            ends = [
                end for end in {boxes[:, axis].min(), boxes[:, axis].max()} if left < end < right
            ]
            turn = 90 * (scene.dimension > 5)
            axes.set_xticks(ends, [f"{end:.6g}" for end in ends], fontsize=7.5, rotation=turn)
        for row, (stage, number) in enumerate(rows):
            bar = np.array([[boxes[row, axis], [row - 0.36, row + 0.36]]])
            draw_rectangles(axes, bar, fc=colouring(stage.cells[number].pattern), ec=INK, lw=0.4)
    return figure


def _strips(scene: Scene, stages: Sequence[Stage], colouring: Colouring) -> Figure:
    figure = new_figure(3.4)
    axes = figure.add_subplot()
    name_stages(axes, [stage.name for stage in stages])
    scene.frame(axes, (None, 0))
    bars = defaultdict(list)
    for place, stage in enumerate(stages):
        for cell, box in zip(stage.cells, box_array([c.box for c in stage.cells], 1), strict=True):
            bars[colouring(cell.pattern)].append([[place - 0.4, place + 0.4], box[0]])
    for colour, rectangles in bars.items():
        draw_rectangles(axes, np.array(rectangles), fc=colour, ec=INK, lw=0.15)
    return figure
