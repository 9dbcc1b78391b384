"""The figure of the stage graph."""

import math
from collections.abc import Collection, Mapping, Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from certify.certificate.graph import StageGraph
from certify.certificate.model import Certificate
from synth.report.canvas import (
    BLUE,
    GREEN,
    GREY,
    INK,
    RUN_COLOURS,
    Style,
    add_legend,
    label,
    name_stages,
    new_figure,
)
from synth.report.shapes import draw_rectangles

Spot = tuple[float, float]

_MAX_RINGED, _MAX_CHAINED, _COLUMNS = 10, 60, 6
_MAX_ARCS = 150
"""More arcs than this hide each other."""
_ARRIVED: Style = {"fc": "#dcefe3", "ec": GREEN}
_WAYPOINT: Style = {"fc": "#eef1f5", "ec": GREY}


def graph_figure(certificate: Certificate, graph: StageGraph) -> tuple[Figure, str]:
    """The figure, and a sentence on how to read it.

    Few stages are boxes in a ring or along a winding line, more are dots joined by arcs, and very
    many edges are marks in a matrix.
    """
    order, arrived = graph.reading_order(), graph.arrived
    rank = {name: number for number, name in enumerate(order)}
    # A funnel ends in a stage that holds itself. A ring shows a short one better.
    end = (order[-1], order[-1]) if len(order) > _MAX_RINGED else None
    is_chain = all(rank[b] == rank[a] + 1 or (a, b) == end for a, b in graph.edges)
    entries: list[tuple[Artist, str]] = []
    if arrived:
        entries.append((Patch(**_ARRIVED), "within a zone of the objective"))
    if 0 < len(arrived) < len(order):
        entries.append((Patch(**_WAYPOINT), "on the way"))
    if len(order) <= (_MAX_CHAINED if is_chain else _MAX_RINGED):
        figure, axes, places = (_winding_line if is_chain else _ring)(len(order))
        axes.set_axis_off()
        cells = {stage.name: len(stage.cells) for stage in certificate.stages}
        _boxes_and_arrows(axes, graph, dict(zip(order, places, strict=True)), arrived, cells)
    elif len(graph.edges) <= _MAX_ARCS:
        figure = new_figure(2.6)
        entries += _arcs(figure.add_subplot(), graph, order, arrived)
    else:
        figure = new_figure(5.6)
        add_legend(figure, _matrix(figure.add_subplot(), graph, order))
        return figure, "A mark says that a rule of its row's stage may lead to its column's."
    add_legend(figure, entries)
    return figure, "Each stage is joined to those that its rules may lead to."


def _ring(count: int) -> tuple[Figure, Axes, list[Spot]]:
    figure = new_figure(1.1 if count <= 2 else 3.0)
    axes = figure.add_subplot(xlim=(-1.35, 1.35), ylim=(-1.6, 1.6))
    radius = {1: 0, 2: 0.5}.get(count, 1)
    turns = [2 * math.pi * number / count for number in range(count)]
    return figure, axes, [(-radius * math.cos(turn), math.sin(turn)) for turn in turns]


def _winding_line(count: int) -> tuple[Figure, Axes, list[Spot]]:
    rows, columns = math.ceil(count / _COLUMNS), min(count, _COLUMNS)
    figure = new_figure(0.35 + 0.62 * rows)
    margin = 0.5 + (_COLUMNS - columns) / 2
    axes = figure.add_subplot(xlim=(-margin, columns - 1 + margin), ylim=(rows - 0.1, -0.5))
    cells = (divmod(number, columns) for number in range(count))
    return figure, axes, [(columns - 1 - x if y % 2 else x, y) for y, x in cells]


def _boxes_and_arrows(
    axes: Axes,
    graph: StageGraph,
    spots: Mapping[str, Spot],
    arrived: Collection[str],
    cells: Mapping[str, int],
) -> None:
    frames = {}
    for name, (x, y) in spots.items():
        frame = {"boxstyle": "round,pad=0.45", **(_ARRIVED if name in arrived else _WAYPOINT)}
        size = f"{cells[name]:,} rule{'s' * (cells[name] > 1)}" if cells[name] else "final"
        text = f"{label(name, 13)}\n{size}"
        frames[name] = axes.text(x, y, text, ha="center", va="center", size=7.5, bbox=frame)
    arrow: Style = {"arrowstyle": "-|>", "mutation_scale": 9, "color": INK, "lw": 0.8}
    for source, target in graph.edges:
        if source == target:
            box, loop = frames[source], {**arrow, "connectionstyle": "arc3,rad=-1.5"}
            is_low = axes.transLimits.transform(spots[source])[1] < 0.47  # a loop goes outside
            start, end = ((0.85, -0.2), (0.15, -0.2)) if is_low else ((0.15, 1.2), (0.85, 1.2))
            axes.annotate("", end, start, xycoords=box, textcoords=box, arrowprops=loop)
        else:
            bend = f"arc3,rad={-0.12 if source in graph.periods[target] else 0}"
            ends = {
                "patchA": frames[source].get_bbox_patch(),
                "patchB": frames[target].get_bbox_patch(),
            }
            line = {**arrow, **ends, "connectionstyle": bend}
            axes.annotate("", spots[target], spots[source], arrowprops=line)


def _arcs(
    axes: Axes, graph: StageGraph, order: Sequence[str], arrived: Collection[str]
) -> list[tuple[Line2D, str]]:
    place = {name: number for number, name in enumerate(order)}
    edges = np.array([(place[a], place[b]) for a, b in graph.edges], dtype=float).reshape(-1, 2)
    lengths = edges[:, 1:] - edges[:, :1]
    turn = np.linspace(0, np.pi, 17)
    heights = np.where(lengths > 0, 1, -1) * np.sqrt(np.maximum(abs(lengths), 1))
    across = edges[:, :1] + lengths * (1 - np.cos(turn)) / 2
    arcs = np.stack([across, heights * np.sin(turn)], axis=2)
    entries = []
    for forward, colour, text in (
        (True, BLUE, "leads right"),
        (False, RUN_COLOURS[0], "leads back"),
    ):
        if len(chosen := arcs[(lengths[:, 0] > 0) == forward]):
            axes.add_collection(LineCollection(list(chosen), color=colour, lw=0.6))
            entries.append((Line2D([], [], color=colour, lw=1), text))
    for within, style in ((False, _WAYPOINT), (True, _ARRIVED)):
        dots = [place[name] for name in order if (name in arrived) == within]
        size = 7 if within else min(6, max(1.5, 350 / len(order)))
        axes.plot(dots, [0] * len(dots), "o", ms=size, mfc=style["fc"], mec=style["ec"], mew=0.7)
    name_stages(axes, order)
    axes.set_yticks([])
    axes.margins(y=0.1)
    axes.set_ylim(top=max(2.5, axes.get_ylim()[1]))
    axes.spines[["left", "bottom"]].set_visible(False)
    return entries


def _matrix(axes: Axes, graph: StageGraph, order: Sequence[str]) -> list[tuple[Artist, str]]:
    """A row for each stage, and a column. Marks above the diagonal lead on."""
    name_stages(axes, order)
    names = [text.get_text() for text in axes.get_xticklabels()]
    axes.set_yticks(axes.get_xticks(), names, size=7)
    axes.set(ylim=axes.get_xlim()[::-1], xlabel="next stage", ylabel="stage", aspect="equal")
    axes.axline((0, 0), slope=1, color=GREY, lw=0.4)
    place = {name: number for number, name in enumerate(order)}
    marks = np.array([(place[after], place[name]) for name, after in graph.edges], dtype=float)
    arrives = np.array([after in graph.arrived for _, after in graph.edges])
    leads_on = marks[:, 0] > marks[:, 1]
    entries: list[tuple[Artist, str]] = []
    for chosen, colour, text in (
        (~arrives & leads_on, BLUE, "leads on"),
        (~arrives & ~leads_on, RUN_COLOURS[0], "leads back"),
        (arrives, GREEN, "leads into a zone of the objective"),
    ):
        if chosen.any():
            squares = marks[chosen][:, :, None] + [-0.42, 0.42]
            draw_rectangles(axes, squares, fc=colour, ec=colour, lw=0.5)
            entries.append((Patch(color=colour), text))
    return entries
