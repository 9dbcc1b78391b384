"""What a design promises. Each promise is a *ratio* that must be at most 1.

Here are those of single nodes; `images.py` has those of the strides. A ratio is mostly a sum of
the sizes of some *entries*. Each size has its corner at 0 rounded off by a `blur`.
"""

from typing import NamedTuple, Protocol

import numpy as np

from synth.floats.program import Array, Indices
from synth.solvers.frames.course import Course
from synth.solvers.frames.design import Demands, Design
from synth.tuning import frames as tuning


class Slopes(NamedTuple):
    """Of some ratios, in groups that depend on the same variables of `Design.changed`."""

    variables: Indices
    """As (groups, variables): their places among the changes of all the nodes."""
    of_ratios: Array
    """As (groups, ratios, variables)."""
    of_entries: Array
    """As (groups, ratios, entries, variables)."""
    curvatures: Array
    """Of each ratio in each of its entries; for a size, that of a parabola which lies above it."""


class Ratios(Protocol):
    values: Array
    """As (groups, ratios)."""

    def slopes(self) -> Slopes: ...


class Sizes:
    """|entries|, each with its corner rounded off."""

    def __init__(self, entries: Array, blur: float) -> None:
        self._entries, self._rounded = entries, np.sqrt(entries * entries + blur**2)
        self.values = self._rounded - blur

    @property
    def slopes(self) -> Array:
        return self._entries / self._rounded

    @property
    def curvatures(self) -> Array:
        return 1 / self._rounded


class StartRatios:
    """The start over the first box, on each of its axes."""

    def __init__(self, demands: Demands, frames: Array, blur: float) -> None:
        self._entries = frames[0] * demands.start
        self._sizes = Sizes(self._entries[None], blur)
        self.values = self._sizes.values.sum(axis=2) + blur

    def slopes(self) -> Slopes:
        """T changes by -D·T."""
        n = len(self._entries)
        of_entries = -np.einsum("ik,lj->ijkl", np.eye(n), self._entries).reshape(1, n, n, n * n)
        return _of_sums(np.arange(n * n)[None], self._sizes, of_entries)


class RoomRatios:
    """Each node's hull, with the ripple of its patterns, over its room."""

    def __init__(self, course: Course, demands: Demands, design: Design, blur: float) -> None:
        rooms = course.rooms / (1 + tuning.MARGINS_IN_A_ROOM * demands.margin)
        self._design, self._entries = design, design.shapes / rooms[:, :, None]
        self._sizes = Sizes(self._entries, blur)
        self.values = self._sizes.values.sum(axis=2) + blur + course.ripples / rooms

    def slopes(self) -> Slopes:
        """P changes by P·D."""
        n = self._entries.shape[1]
        places = variables_of(self._design)[:, : n * n]
        return _of_sums(places, self._sizes, of_product(self._entries, n))


class InputRatios:
    """The inputs that a stride's cells take, over what the modes can give, toward each facet."""

    def __init__(self, course: Course, demands: Demands, design: Design, blur: float) -> None:
        self._design, self._centres = design, demands.centres
        self._normals = course.normals / course.authority[:, :, None]
        self._sizes = Sizes(self._normals @ design.gains * self._centres, blur)
        self.values = self._sizes.values.sum(axis=2) + blur

    def slopes(self) -> Slopes:
        count, _, n = self._design.gains.shape
        normals = self._normals * self._design.gain_units[:, None, None]
        places = variables_of(self._design)[:count, n * n :]
        return _of_sums(places, self._sizes, of_product(normals, n) * self._centres[:, None])


def variables_of(design: Design) -> Indices:
    """For each node, the places of its changes."""
    _, m, n = design.gains.shape
    return np.arange(len(design.shapes) * (n + m) * n).reshape(len(design.shapes), -1)


def of_product(left: Array, n: int) -> Array:
    """The slopes of each entry of left·X in the entries of X, which has n columns."""
    slopes = left[..., None, :, None] * np.eye(n)[:, None, :]
    return slopes.reshape(*slopes.shape[:-2], -1)


def _of_sums(variables: Indices, sizes: Sizes, of_entries: Array) -> Slopes:
    of_ratios = (sizes.slopes[:, :, None] @ of_entries)[:, :, 0]
    return Slopes(variables, of_ratios, of_entries, sizes.curvatures)
