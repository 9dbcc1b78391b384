"""The figure of rules that have parts. Their boxes may be unbounded, so they are cut to the view,
and the states that can occur are drawn over them.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from certify.certificate.model import AnyStage
from certify.sets.boxes import ZoneBox
from synth.control.doubles import Floats, box_array
from synth.guarantee.graph import PartGraph
from synth.report.canvas import GREY, INK, WIDTH, Style, label, name_stages, new_figure
from synth.report.colouring import Colouring, add_key
from synth.report.scene import Scene, project
from synth.report.shapes import draw_rectangles, draw_union

_PARTS: Style = {"fc": "#1c243038", "ec": INK, "lw": 0.6, "zorder": 2.5}
_RULE: Style = {"ec": GREY, "lw": 0.4}
_MAX_PANELS = 16
_MAX_BARS, _MAX_STATES_AS_BARS = 80, 8
MAX_DRAWN_SINGLY = 300
"""More rules of a stage are drawn a colour at a time, and without their numbers."""
ROOM_FOR_A_NUMBER = 0.028
"""As a share of the figure's width."""

Starts = Mapping[str, Mapping[int, Floats]]
"""By stage and by rule, the `from` of the parts that runs can reach."""


def parts_figure(graph: PartGraph, colouring: Colouring) -> tuple[Figure, str]:
    """The figure in the form that suits the certificate, and a sentence on how to read it."""
    problem, states = graph.problem, len(graph.problem.states)
    stages = [stage for stage in graph.certificate.stages if stage.cells]
    nodes = [node for node in graph.nodes if node.part]
    scene = Scene(problem, box_array([node.starts[0] for node in nodes], states), with_starts=False)
    grouped: dict[tuple[str, int], list[ZoneBox]] = defaultdict(list)
    for node in nodes:
        grouped[node.stage.name, node.rule or 0] += node.starts
    starts: dict[str, dict[int, Floats]] = {stage.name: {} for stage in stages}
    for (name, rule), boxes in grouped.items():
        starts[name][rule] = scene.wrapped(box_array(boxes, states))
    rules = box_array([cell.box for stage in stages for cell in stage.cells], states)
    tested = np.flatnonzero(np.isfinite(rules).any(axis=(0, 2))).tolist()
    marks: list[tuple[Artist, str]] = [(Patch(**_PARTS), "states that can occur")]
    over = "Over the rules lie their parts: the true states in which a run can take them."
    if states == 1:
        figure, reading = (
            _strips(scene, stages, starts, colouring),
            f"Each column is a stage. {over}",
        )
    elif len(tested) <= 2 and len(stages) <= _MAX_PANELS:
        spare = [axis for axis in scene.views()[0] if axis is not None and axis not in tested]
        across, up = sorted([*tested, *spare][:2])
        figure = _per_stage(scene, (across, up), stages, starts, colouring)
        reading = f"Each panel is a stage, with its rules' numbers, cut to the view. {over}"
    elif len(rules) <= _MAX_BARS and states <= _MAX_STATES_AS_BARS:
        figure = _bars(scene, stages, starts, colouring)
        reading = (
            f"Each row is a rule, and each bar its range in one state, cut to the view. {over}"
        )
    else:
        figure, marks = _projected(scene, stages, starts, colouring), []
        reading = (
            "It shows the true states in which a run can take each rule. All stages are drawn "
            "together, so some rules hide others."
        )
    add_key(figure, problem, colouring, [*marks, *scene.legend()])
    return figure, reading


def _joined(starts: Mapping[int, Floats], states: int) -> Floats:
    return np.concatenate([np.empty((0, states, 2)), *starts.values()])


def draw_rules(axes: Axes, stage: AnyStage, rectangles: Floats, colouring: Colouring) -> None:
    """Where there are few, the first rule is drawn last: it is the one that wins."""
    groups = defaultdict(list)
    for number, cell in reversed(list(enumerate(stage.cells))):
        order = number if len(stage.cells) <= MAX_DRAWN_SINGLY else 0
        groups[order, colouring(cell)].append(number)
    for (_, colour), numbers in groups.items():
        draw_rectangles(axes, rectangles[numbers], fc=colour, **_RULE)


def _per_stage(
    scene: Scene,
    view: tuple[int, int],
    stages: Sequence[AnyStage],
    starts: Starts,
    colouring: Colouring,
) -> Figure:
    columns = math.ceil(math.sqrt(len(stages)))
    rows = math.ceil(len(stages) / columns)
    figure = new_figure(rows * min(4.6, 0.85 * WIDTH / columns))
    limits = np.array([scene.limits[axis] for axis in view])
    for place, stage in enumerate(stages, 1):
        axes = figure.add_subplot(rows, columns, place, title=f"stage {label(stage.name, 20)}")
        scene.frame(axes, view)
        rectangles = project(box_array([cell.box for cell in stage.cells], scene.dimension), view)
        draw_rules(axes, stage, rectangles, colouring)
        draw_union(axes, project(_joined(starts[stage.name], scene.dimension), view), **_PARTS)
        seen = rectangles[:MAX_DRAWN_SINGLY].clip(limits[:, :1], limits[:, 1:])
        number_rules(axes, seen, ROOM_FOR_A_NUMBER * columns * np.ptp(limits, axis=1))
    return figure


def number_rules(axes: Axes, rectangles: Floats, room: Floats) -> None:
    """Each rule's number in its middle, if it is as large as `room` and no earlier one hides it."""
    for number, rectangle in enumerate(rectangles):
        x, y = centre = rectangle.mean(axis=1)
        earlier = rectangles[:number]
        is_hidden = ((earlier[..., 0] < centre) & (centre < earlier[..., 1])).all(axis=1).any()
        if not is_hidden and (np.ptp(rectangle, axis=1) > room).all():
            style: Style = {"ha": "center", "va": "center_baseline", "fontsize": 7.5, "zorder": 7}
            axes.text(x, y, str(number), clip_on=True, **style)


def _strips(
    scene: Scene, stages: Sequence[AnyStage], starts: Starts, colouring: Colouring
) -> Figure:
    figure = new_figure(3.4)
    axes = figure.add_subplot(xlabel="stage")
    name_stages(axes, [stage.name for stage in stages])
    scene.frame(axes, (None, 0))

    def column(place: int, half_width: float, boxes: Floats) -> Floats:
        across = np.tile([place - half_width, place + half_width], (len(boxes), 1, 1))
        return np.concatenate([across, boxes], axis=1)

    occurring = []
    for place, stage in enumerate(stages):
        boxes = box_array([cell.box for cell in stage.cells], 1)
        draw_rules(axes, stage, column(place, 0.4, boxes), colouring)
        occurring.append(column(place, 0.15, _joined(starts[stage.name], 1)))
    draw_union(axes, np.concatenate(occurring), **_PARTS)
    return figure


def bar_panels(
    scene: Scene, rows: Sequence[tuple[AnyStage, int]], row_height: float
) -> tuple[Figure, list[Axes]]:
    """A panel for each state, with a row for each rule. The height is in inches."""
    figure = new_figure(0.8 + row_height * max(3, len(rows)))
    panels = list(figure.subplots(1, scene.dimension, sharey=True, squeeze=False)[0])
    names = [f"{label(stage.name, 14)}, rule {number}" for stage, number in rows]
    panels[0].set_yticks(range(len(rows)), names, fontsize=7.5)
    panels[0].set_ylim(len(rows) - 0.4, -0.6)
    for axis, axes in enumerate(panels):
        axes.set_title(scene.name(axis, 60 // len(panels)))
        axes.tick_params(left=False)
    return figure, panels


def _bars(scene: Scene, stages: Sequence[AnyStage], starts: Starts, colouring: Colouring) -> Figure:
    rows = [(stage, number) for stage in stages for number in range(len(stage.cells))]
    boxes = box_array([stage.cells[number].box for stage, number in rows], scene.dimension)
    figure, panels = bar_panels(scene, rows, row_height=0.15)
    for axis, axes in enumerate(panels):
        axes.set_xlim(scene.limits[axis])
        occurring = []
        for row, (stage, number) in enumerate(rows):
            bar = np.array([[boxes[row, axis], [row - 0.4, row + 0.4]]])
            draw_rectangles(axes, bar, fc=colouring(stage.cells[number]), **_RULE)
            if (own := starts[stage.name].get(number)) is not None:
                across = np.tile([row - 0.17, row + 0.17], (len(own), 1))
                occurring.append(np.stack([own[:, axis], across], axis=1))
        draw_union(axes, np.concatenate([np.empty((0, 2, 2)), *occurring]), **_PARTS)
    return figure


def _projected(
    scene: Scene, stages: Sequence[AnyStage], starts: Starts, colouring: Colouring
) -> Figure:
    by_colour = defaultdict(list)
    for stage in stages:
        for number, boxes in starts[stage.name].items():
            by_colour[colouring(stage.cells[number])].append(boxes)
    views = scene.views()
    figure, panels = scene.panels(views)
    for axes, view in zip(panels, views, strict=True):
        scene.frame(axes, view)
        for colour, groups in by_colour.items():
            rectangles = project(np.concatenate(groups), view)
            draw_rectangles(axes, rectangles, fc=colour, lw=0, alpha=0.6, rasterized=True)
    return figure
