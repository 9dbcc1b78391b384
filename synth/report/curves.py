"""The boxes of zones that bound outputs: discs, half-planes and any other shape, found on grids."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch

from certify.model.problem import Problem
from synth.control.doubles import Floats
from synth.floats.zones import Space

_GRID = 241
"""Points along each side of a view: about one to each three pixels."""
_HIDDEN_SAMPLES = 48
"""Of the states that a view hides, where an output reads some."""
_EXTENT_SAMPLES = 20_000
_WINDOWS = (1, 3, 10, 30)
"""A shape is looked for within so many spans of what else is drawn."""


class Curves:
    """Boxes here have a side for each state, and then for each output."""

    def __init__(self, problem: Problem, space: Space) -> None:
        self._space = space
        fields = map(problem.output_field, problem.outputs)
        self._reads = [{axis for _, axis in f.reads[f.derivatives[0]]} for f in fields]

    def reads(self, box: Floats) -> set[int]:
        """The states that the outputs which the box bounds depend on."""
        is_bounded = np.isfinite(box[self._space.states :]).any(axis=1)
        return set().union(*(self._reads[output] for output in np.flatnonzero(is_bounded)))

    def extent(self, box: Floats, around: Floats) -> Floats:
        """The box, with the sides of the states drawn in to where the shape is seen to end."""
        states, chance = self._space.states, np.random.default_rng(0)
        for spans in _WINDOWS:
            window = around + spans * np.ptp(around, axis=1, keepdims=True) * [-1, 1]
            window = np.clip(window, box[:states, :1], box[:states, 1:])
            points = window[:, :1] + np.ptp(window, axis=1)[:, None] * chance.random(
                (states, _EXTENT_SAMPLES)
            )
            inside = points[:, self._depth(box, points, ()) >= 0]
            if inside.size:
                found = np.stack([inside.min(axis=1), inside.max(axis=1)], axis=1)
                goes_on = abs(found - window) <= 0.05 * np.ptp(window, axis=1, keepdims=True)
                return np.concatenate([np.where(goes_on, box[:states], found), box[states:]])
        return box

    def draw(
        self,
        axes: Axes,
        boxes: Floats,
        view: tuple[int | None, int],
        limits: Floats,
        **style: Any,
    ) -> None:
        """The union of the boxes, projected along the hidden states within their `limits`."""
        # The grid reaches beyond the view, so that no edge appears where a shape has none.
        across, up = (
            low + (high - low) * np.linspace(-0.03, 1.03, _GRID)
            for low, high in np.sort([axes.get_xlim(), axes.get_ylim()])
        )
        grids = zip(view, np.meshgrid(across, up), strict=True)
        shown = {axis: grid for axis, grid in grids if axis is not None}
        depth = np.full((_GRID, _GRID), -1.0)
        for box in boxes:
            for hidden in self._hidden_points(box, limits, list(shown)):
                points = np.tile(hidden[:, None, None], (1, _GRID, _GRID))
                for axis, grid in shown.items():
                    points[axis] = grid
                depth = np.maximum(depth, self._depth(box, points, list(shown)))
        if depth.max() > 0:
            contours = axes.contourf(across, up, depth, levels=[0, 2])
            contours.remove()  # only its outline is wanted, to be styled as any other zone is
            for path in contours.get_paths():
                axes.add_artist(PathPatch(path, in_layout=False, **style))

    def _hidden_points(self, box: Floats, limits: Floats, shown: Sequence[int]) -> Floats:
        """The middle of what the box has within the limits, and more points where they matter."""
        states = self._space.states
        low, high = np.clip(limits[:states], box[:states, :1], box[:states, 1:]).T
        count = _HIDDEN_SAMPLES if self.reads(box) - set(shown) else 0
        # A third of the shares are cut to 0 or 1: a half-space reaches furthest at an end.
        shares = np.random.default_rng(0).uniform(-0.25, 1.25, (count, states)).clip(0, 1)
        return np.asarray(low + (high - low) * np.vstack([np.full(states, 0.5), shares]))

    @np.errstate(all="ignore")
    def _depth(self, box: Floats, points: Floats, axes: Sequence[int]) -> Floats:
        """From -1 to 1, and positive inside. It tests the outputs, and the states of `axes`."""
        states = self._space.states
        values = np.concatenate([points, self._space.values(points)[states:]])
        depth = np.ones(points.shape[1:])
        for column in (*axes, *range(states, len(box))):
            if np.isfinite(box[column]).any():
                own = np.minimum(values[column] - box[column, 0], box[column, 1] - values[column])
                size = abs(own[np.isfinite(own)]).max(initial=0) or 1
                depth = np.minimum(depth, np.nan_to_num(own / size, nan=-1))
        return np.maximum(depth, -1)
