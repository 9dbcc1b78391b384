"""The figure of rules in their stages' own coordinates, where each is an upright box."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from certify.certificate.model import AnyStage
from certify.sets.boxes import ZoneBox
from synth.control.doubles import Floats, box_array
from synth.guarantee.graph import PartGraph
from synth.io.formulas import coordinate_names
from synth.report.canvas import LARGE, WIDTH, label, new_figure
from synth.report.colouring import Colouring, add_key
from synth.report.parts import MAX_DRAWN_SINGLY, ROOM_FOR_A_NUMBER, draw_rules, number_rules

_MAX_PANELS, _COLUMNS = 6, 3
"""A funnel's stages look alike, and the rule table has them all."""
_PAD = 0.04
"""The share of a view that is left on each side."""


def upright_figure(graph: PartGraph, colouring: Colouring) -> tuple[Figure, str]:
    """The figure, and a sentence on how to read it. There are at least two states."""
    starts: dict[str, list[ZoneBox]] = defaultdict(list)
    for node in graph.nodes:
        starts[node.stage.name] += node.starts
    stages = [stage for stage in graph.certificate.stages if stage.cells]
    shown = _chosen(stages, graph.lasting_stages)
    columns = min(_COLUMNS, len(shown))
    rows = math.ceil(len(shown) / columns)
    figure = new_figure(rows * min(3.4, 0.9 * WIDTH / columns))
    states = graph.problem.states
    hides_rules = False
    for place, stage in enumerate(shown, 1):
        boxes = box_array([cell.box for cell in stage.cells], len(states))
        sides = np.array([len(np.unique(boxes[:, axis], axis=0)) for axis in range(len(states))])
        view = sorted(np.argsort(-sides, kind="stable")[:2].tolist())
        hides_rules |= bool(np.count_nonzero(sides > 1) > 2)
        names = states if stage.frame is None else coordinate_names(states)
        axes = figure.add_subplot(rows, columns, place, title=label(stage.name, 20))
        axes.set(xlabel=label(names[view[0]]), ylabel=label(names[view[1]]))
        occurring = box_array(starts[stage.name], len(states))
        limits = np.array([_limits(boxes[:, axis], occurring[:, axis]) for axis in view])
        _draw(axes, stage, boxes[:, view], limits, columns, colouring)
    add_key(figure, graph.problem, colouring)
    reading = "Each panel is a stage in its own coordinates, with its rules' numbers."
    if hides_rules:
        reading += " Rules that differ in a third coordinate hide each other."
    else:
        reading += " Its rules do not differ in the coordinates that the panel leaves out."
    if len(shown) < len(stages):
        reading += f" Only {len(shown)} of the {len(stages):,} stages with rules are drawn."
    return figure, reading


def _chosen(stages: Sequence[AnyStage], lasting: frozenset[str]) -> list[AnyStage]:
    """Those of the long run, and as many others as fit, each kind spread evenly."""
    names: set[str] = set()
    for lasts in (True, False):
        own = [stage.name for stage in stages if (stage.name in lasting) == lasts]
        count = min(len(own), _MAX_PANELS - len(names))
        names.update(own[number * len(own) // count] for number in range(count))
    return [stage for stage in stages if stage.name in names]


def _limits(rules: Floats, occurring: Floats) -> tuple[float, float]:
    """Around the rules' finite ends, and the states that can occur."""
    ends = np.concatenate([rules, occurring]).ravel()
    ends = ends[abs(ends) < LARGE]
    low, high = (ends.min(), ends.max()) if len(ends) else (0.0, 0.0)
    pad = max(_PAD * (high - low), 1e-12 * abs(low)) or 1.0  # doubles must tell the limits apart
    return low - pad, high + pad


def _draw(
    axes: Axes,
    stage: AnyStage,
    rectangles: Floats,
    limits: Floats,
    columns: int,
    colouring: Colouring,
) -> None:
    axes.set(xlim=limits[0], ylim=limits[1])
    axes.locator_params(nbins=4)
    draw_rules(axes, stage, rectangles, colouring)
    seen = rectangles[:MAX_DRAWN_SINGLY].clip(limits[:, :1], limits[:, 1:])
    number_rules(axes, seen, ROOM_FOR_A_NUMBER * columns * np.ptp(limits, axis=1))
