"""The state space on paper: which part to show, from which sides, and the zones in it."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from numpy.typing import NDArray

from certify.model.problem import Problem
from synth.control.doubles import Floats
from synth.floats.zones import Space
from synth.report.canvas import INK, LARGE, WIDTH, Style, new_figure, with_unit
from synth.report.curves import Curves
from synth.report.roles import Role, roles_of
from synth.report.shapes import draw_rectangles, draw_union
from synth.report.turns import mark_quarter_turns, shifted_into

MAX_VIEWS = 6
_HATCHED: Style = {"fc": "none", "ec": INK, "lw": 0.5, "hatch": "////", "zorder": 3}
_SPECK = 0.015
"""A start zone that is smaller than this share of the view gets a mark."""
_MAX_NARROW_STEPS = 5
"""Across half a page, the labels of more ticks run into each other."""

View = tuple[int | None, int]
"""The columns across and up. With None across, that axis is the caller's: time, or nothing."""


class Scene:
    """Limits that show all of `content`, and the zones' faces that are not too far from it.

    The *columns* are the states, and then the outputs if `content` has sides for those too.
    """

    def __init__(
        self, problem: Problem, content: Floats, with_starts: bool = True, spans: float = 2
    ) -> None:
        """A face is too far if it is over so many `spans` of the content away from it."""
        self._spans = spans
        self.problem, self.dimension = problem, len(problem.states)
        self.space = Space(problem)
        self._curves = Curves(problem, self.space)
        roles = roles_of(problem, self.space.ranges)
        self.roles = [role for role in roles if with_starts or role.kind != "start"]
        self._drawn: dict[str, Style] = {}
        """How each role that has been drawn looks, by its text."""
        content, columns = self.wrapped(content), range(content.shape[1])
        self._extents = [role.boxes for role in self.roles]
        self.limits = [self._limits(column, content) for column in columns]
        if problem.outputs:  # only now is there a scale at which to look for their shapes
            self._extents = [np.array([*map(self._extent, role.boxes)]) for role in self.roles]
            self.limits = [self._limits(column, content) for column in columns]

    def wrapped(self, boxes: Floats) -> Floats:
        """Boxes of states, as they are drawn."""
        return shifted_into(self.space.ranges, boxes)

    def name(self, column: int, limit: int = 24) -> str:
        """With its unit."""
        name = (self.problem.states + self.problem.outputs)[column]
        return with_unit(name, self.problem.units.get(name), limit)

    def _extent(self, box: Floats) -> Floats:
        around = np.array(self.limits[: self.dimension])
        return self._curves.extent(box, around) if self._curves.reads(box) else box

    def _ends(self, column: int, *kinds: str) -> Floats:
        chosen = zip(self.roles, self._extents, strict=True)
        return np.concatenate([[], *(b[:, column].ravel() for r, b in chosen if r.kind in kinds)])

    def _limits(self, column: int, content: Floats) -> tuple[float, float]:
        start, end = self.space.ranges.get(column, (-np.inf, np.inf))
        # Content that spans a turn fills the range. A zone that does so says nothing of the angle.
        own = content[:, column].ravel().clip(start, end)
        core = np.concatenate([own, self._ends(column, "start", "target")])
        core = core[abs(core) < LARGE]
        low, high = (core.min(), core.max()) if len(core) else (0.0, 0.0)
        faces = self._ends(column, "safe", "avoid")
        # A single value has no span to measure by.
        reach = self._spans * (high - low) if _is_wide(low, high) else LARGE
        shown = np.append(faces[(low - reach <= faces) & (faces <= high + reach)], [low, high])
        pad = 0.04 * (np.ptp(shown) if _is_wide(shown.min(), shown.max()) else _room(low))
        return float(max(start, shown.min() - pad)), float(min(end, shown.max() + pad))

    def close_up(self, boxes: Floats, axis: int, pad: float) -> tuple[float, float]:
        """Limits around `boxes` alone, where doubles can tell their ends apart."""
        low, high = np.clip([boxes[:, axis].min(), boxes[:, axis].max()], *self.limits[axis])
        span = high - low if _is_wide(low, high) else np.ptp(self.limits[axis])
        start, end = self.space.ranges.get(axis, (-np.inf, np.inf))
        return float(max(start, low - pad * span)), float(min(end, high + pad * span))

    def views(self) -> list[View]:
        """Pairs that show each state once, those that the obstacles and targets bound first."""
        if self.dimension == 1:
            return [(None, 0)]
        order = sorted(range(self.dimension), key=self._dullness)
        pairs = [(order[i], order[(i + 1) % len(order)]) for i in range(0, len(order), 2)]
        return [(min(pair), max(pair)) for pair in pairs[:MAX_VIEWS]]

    def _dullness(self, axis: int) -> list[bool]:
        def bounds(role: Role) -> bool:
            is_read = self.problem.outputs and any(
                axis in self._curves.reads(b) for b in role.boxes
            )
            return bool(is_read or np.isfinite(role.boxes[:, axis]).any())

        return [
            not any(bounds(role) for role in self.roles if role.kind == kind)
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

    def set_axes(self, axes: Axes, view: View) -> None:
        """Set the limits and labels of a view."""
        across, up = view
        axes.set(ylim=self.limits[up], ylabel=self.name(up))
        if across is not None:
            axes.set(xlim=self.limits[across], xlabel=self.name(across))
            if axes.get_position().width < 0.5:
                axes.locator_params(axis="x", nbins=_MAX_NARROW_STEPS)
        for column, axis in zip(view, (axes.xaxis, axes.yaxis), strict=True):
            if column is not None and column in self.space.ranges:
                start, end = self.space.ranges[column]
                mark_quarter_turns(axis, end - start, self.limits[column])

    def frame(self, axes: Axes, view: View) -> None:
        """Set the limits and labels of a view, and draw the zones in it."""
        self.set_axes(axes, view)
        for role in self.roles:
            before = len(axes.patches)
            is_curved = np.array([self._is_curved(box, view) for box in role.boxes])
            if role.kind == "avoid":
                self._draw_obstacles(axes, view, role, is_curved)
            elif is_curved.any():  # all together, so that only their union has an edge
                self._curves.draw(axes, role.boxes, view, np.array(self.limits), **role.style)
            elif np.isfinite(shapes := project(role.boxes, view)).any():
                draw_union(axes, shapes, **role.style)
                if role.kind == "start":
                    _mark_specks(axes, shapes)
            added = axes.patches[before:]
            if any(not patch.get_hatch() for patch in added):
                self._drawn[role.text] = role.style
            elif added:
                self._drawn.setdefault(role.text, _HATCHED)

    def _is_curved(self, box: Floats, view: View) -> bool:
        """Whether its outputs shape it in the view. Against time, they may read no other state."""
        if not self.problem.outputs:
            return False
        reads = self._curves.reads(box)
        return reads == {view[1]} if view[0] is None else bool(reads & set(view))

    def _draw_obstacles(
        self, axes: Axes, view: View, role: Role, is_curved: NDArray[np.bool_]
    ) -> None:
        """Only an obstacle that is there whatever the hidden states are is drawn solid."""
        hidden = [column for column in range(role.boxes.shape[1]) if column not in view]
        boxes = role.boxes[~is_curved]
        shapes = project(boxes, view)
        solid = (boxes[:, hidden] == [-np.inf, np.inf]).all(axis=(1, 2))
        hatched = ~solid & ~np.any(np.all(np.isinf(shapes), axis=2), axis=1)
        draw_rectangles(axes, shapes[hatched], **_HATCHED)
        draw_rectangles(axes, shapes[solid], **role.style)
        for box in role.boxes[is_curved]:
            bounded = np.flatnonzero(np.isfinite(box[: self.dimension]).any(axis=1))
            is_solid = self._curves.reads(box).union(bounded) <= set(view)
            if is_solid or view[0] is not None:
                style = role.style if is_solid else _HATCHED
                self._curves.draw(axes, box[None], view, np.array(self.limits), **style)

    def legend(self) -> list[tuple[Artist, str]]:
        """Of the zones that have been drawn."""
        return [(Patch(**self._drawn[r.text]), r.text) for r in self.roles if r.text in self._drawn]


def _mark_specks(axes: Axes, rectangles: Floats) -> None:
    spans = np.ptp([axes.get_xlim(), axes.get_ylim()], axis=1)
    with np.errstate(invalid="ignore", over="ignore"):
        specks = rectangles[(np.ptp(rectangles, axis=2) < _SPECK * spans).all(axis=1)]
    if len(specks) == len(rectangles):  # or else they are the crumbs of a larger zone
        axes.plot(*specks.mean(axis=2).T, "s", ms=7, mfc="none", mec=INK, mew=0.9, zorder=6)


def _is_wide(low: float, high: float) -> bool:
    """Whether doubles can tell the points between two ends apart."""
    return high - low > 1e-12 * abs(low) + 1 / LARGE


def _room(value: float) -> float:
    """A width for a view of a single value."""
    return abs(value) / 10 if abs(value) > 1 / LARGE else 1.0


def project(boxes: Floats, view: View) -> Floats:
    """The rectangles that `boxes` make in a view."""
    across, up = view
    wide = np.tile([-np.inf, np.inf], (len(boxes), 1)) if across is None else boxes[:, across]
    return np.stack([wide, boxes[:, up]], axis=1)
