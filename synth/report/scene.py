"""The state space on paper: which part to show, from which sides, and the zones in it."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from certify.model.problem import Problem
from synth.control.doubles import Floats, box_array
from synth.report.canvas import GREEN, INK, LARGE, RED, WIDTH, Style, label, new_figure
from synth.report.shapes import draw_rectangles, draw_union

MAX_VIEWS = 6
_TARGET_COLOURS = (GREEN, "#8e44ad", "#00838f", "#a0522d")

View = tuple[int | None, int]
"""The states across and up. With None across, that axis is the caller's: time, or nothing."""


class Role(NamedTuple):
    """A zone, as the objective uses it."""

    text: str
    boxes: Floats
    style: Style
    kind: str


class Scene:
    """Limits that show all of `content`, and the zones' faces that are not too far from it."""

    def __init__(self, problem: Problem, content: Floats, with_starts: bool = True) -> None:
        self.problem, self.dimension = problem, len(problem.states)
        self.roles = [role for role in _roles(problem) if with_starts or role.kind != "start"]
        self.limits = [self._limits(axis, content) for axis in range(self.dimension)]

    def _limits(self, axis: int, content: Floats) -> tuple[float, float]:
        def ends(*kinds: str) -> Floats:
            sides = [role.boxes[:, axis].ravel() for role in self.roles if role.kind in kinds]
            return np.concatenate([[], *sides])

        core = np.concatenate([content[:, axis].ravel(), ends("start", "target")])
        core = core[abs(core) < LARGE]
        low, high = (core.min(), core.max()) if len(core) else (0.0, 0.0)
        span = high - low if high - low > 1e-12 * abs(low) + 1 / LARGE else _room(low)
        faces = ends("safe", "avoid")
        shown = np.append(
            faces[(low - 2 * span <= faces) & (faces <= high + 2 * span)], [low, high]
        )
        pad = 0.04 * max(span, np.ptp(shown))
        return float(shown.min() - pad), float(shown.max() + pad)

    def close_up(self, boxes: Floats, axis: int, pad: float) -> tuple[float, float]:
        """Limits around `boxes` alone, where doubles can tell their ends apart."""
        low, high = np.clip([boxes[:, axis].min(), boxes[:, axis].max()], *self.limits[axis])
        span = (
            high - low if high - low > 1e-12 * abs(low) + 1 / LARGE else np.ptp(self.limits[axis])
        )
        return float(low - pad * span), float(high + pad * span)

    def views(self) -> list[View]:
        """Pairs that show each state once, those that the obstacles and targets bound first."""
        if self.dimension == 1:
            return [(None, 0)]
        order = sorted(range(self.dimension), key=self._dullness)
        pairs = [(order[i], order[(i + 1) % len(order)]) for i in range(0, len(order), 2)]
        return [(min(pair), max(pair)) for pair in pairs[:MAX_VIEWS]]

    def _dullness(self, axis: int) -> list[bool]:
        return [
            not any(np.isfinite(r.boxes[:, axis]).any() for r in self.roles if r.kind == kind)
            for kind in ("avoid", "target", "safe")
        ]

    def panels(self, views: Sequence[View]) -> tuple[Figure, list[Axes]]:
        """A figure with axes for each view. Among obstacles, the first view is the largest."""
        if len(views) == 1:
            figure = new_figure(2.8 if self.dimension == 1 else 5.0)
            return figure, [figure.add_subplot()]
        lead = int(bool(self.problem.obstacles))
        columns = 2 if len(views) - lead in (1, 2, 4) else 3
        rows = math.ceil((len(views) - lead) / columns)
        heights = [5.4] * lead + [2.0 if lead else 0.9 * WIDTH / columns] * rows
        figure = new_figure(sum(heights))
        columns = min(columns, len(views) - lead)
        grid = figure.add_gridspec(len(heights), columns, height_ratios=heights)
        slots = [grid[0, :]] * lead + [grid[lead * columns + i] for i in range(len(views) - lead)]
        return figure, [figure.add_subplot(slot) for slot in slots]

    def frame(self, axes: Axes, view: View) -> None:
        """Set the limits and labels of a view, and draw the zones in it."""
        across, up = view
        axes.set(ylim=self.limits[up], ylabel=label(self.problem.states[up]))
        if across is not None:
            axes.set(xlim=self.limits[across], xlabel=label(self.problem.states[across]))
        hidden = [axis for axis in range(self.dimension) if axis not in view]
        for role in self.roles:
            shapes = project(role.boxes, view)
            if role.kind == "avoid":
                # Only an obstacle that is there whatever the hidden states are is drawn solid.
                solid = np.isinf(role.boxes[:, hidden]).all(axis=(1, 2))
                hatched = ~solid & ~np.any(np.all(np.isinf(shapes), axis=2), axis=1)
                draw_rectangles(axes, shapes[hatched], fc="none", ec=INK, lw=0.5, hatch="////")
                draw_rectangles(axes, shapes[solid], **role.style)
            elif np.isfinite(shapes).any():
                draw_union(axes, shapes, **role.style)

    def legend(self) -> list[tuple[Artist, str]]:
        return [(Patch(**role.style), role.text) for role in self.roles]


def _room(value: float) -> float:
    """A width for a view of a single value."""
    return abs(value) / 10 if abs(value) > 1 / LARGE else 1.0


def project(boxes: Floats, view: View) -> Floats:
    """The rectangles that `boxes` make in a view."""
    across, up = view
    wide = np.tile([-np.inf, np.inf], (len(boxes), 1)) if across is None else boxes[:, across]
    return np.stack([wide, boxes[:, up]], axis=1)


def _roles(problem: Problem) -> list[Role]:
    goal, roles = problem.objective, []
    if goal is None:
        return []

    def add(kind: str, text: str, labels: Sequence[str], **style: Any) -> None:
        boxes = box_array(
            [box for name in labels for box in problem.zones[name]], len(problem.states)
        )
        if len(boxes):
            roles.append(Role(f"{text} {label(', '.join(labels), 20)}", boxes, style, kind))

    targets = list(goal.targets)
    starts = [name for name in goal.start if name not in targets]
    add("start", "start:", starts, fc="none", ec=INK, lw=1.1, ls=":", zorder=4)
    groups = [[name] for name in targets] if len(targets) <= len(_TARGET_COLOURS) else [targets]
    for group, colour in zip(groups, _TARGET_COLOURS, strict=False):
        add("target", f"{goal.verb}:", group, fc=to_rgba(colour, 0.1), ec=colour, lw=1.3, zorder=3)
    add(
        "safe",
        "safe:",
        [goal.safe] if goal.safe else [],
        fc="none",
        ec=RED,
        lw=1,
        ls="--",
        zorder=3,
    )
    add("avoid", "avoid:", goal.avoid, fc="#3d4552", ec="#3d4552", lw=0.4, zorder=3)
    return roles
