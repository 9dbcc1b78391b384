"""How well a design keeps its promises, to second order, and the gradient of that.

A node's set is its state plus P·y for |y| ≤ 1, so its frame is T = P⁻¹. The first axes of y, one
for each input, are cut into cells, and a cell at y takes the route's input plus U·y. Each promise
is a *ratio* that must be at most 1:

- a stride's image over its successor's box, on each axis;
- the start over the first box;
- a node's hull over its room;
- the inputs that its cells take, over what the modes can give.
"""

from typing import NamedTuple

import numpy as np

from synth.floats.program import Array
from synth.solvers.frames.course import Course
from synth.tuning import frames as tuning


class Design(NamedTuple):
    shapes: Array
    """P, for each node."""
    gains: Array
    """U, for each stride."""


class Demands(NamedTuple):
    start: Array
    """The radii of the box, around the first node, in which the state begins."""
    cuts: int
    """The cells along each axis that is cut."""
    margin: float
    """The share by which a stride's image is to be smaller than its successor's box."""
    bend_weight: float = tuning.BEND_WEIGHT
    """On the terms of second order."""


class Score(NamedTuple):
    loss: float
    gradient: Design
    worst: float
    """The logarithm of the greatest ratio, with its margin."""
    shortfall: float
    """The greatest share that a ratio lacks of what it should have to spare."""


def score(course: Course, demands: Demands, design: Design, blur: float) -> Score:
    """The loss is the sum of the squared excesses. `blur` rounds off the corner of each |·|."""
    tally = _Tally(course, demands, design, blur)
    tally.add_strides()
    tally.add_start()
    tally.add_rooms()
    tally.add_inputs()
    frames = _transposed(tally.frames)
    by_shapes = tally.by_shapes - frames @ tally.by_frames @ frames  # dT = -T·dP·T
    return Score(tally.loss, Design(by_shapes, tally.by_gains), tally.worst, tally.shortfall)


class _Tally:
    """Each `add` computes some ratios, and then goes back through its steps for the gradient."""

    def __init__(self, course: Course, demands: Demands, design: Design, blur: float) -> None:
        self.course, self.demands, self.blur = course, demands, blur
        self.shapes, self.gains = design
        self.frames = np.linalg.inv(self.shapes).astype(float)
        self.loss, self.worst, self.shortfall = 0.0, -np.inf, 0.0
        self.by_shapes, self.by_frames = np.zeros_like(self.shapes), np.zeros_like(self.shapes)
        self.by_gains = np.zeros_like(self.gains)

    def add_strides(self) -> None:
        """The centres of the cells move as the closed loop does, and each cell as the open one."""
        course, (count, m, _), n = self.course, self.gains.shape, self.shapes.shape[1]
        successors, shapes = course.itinerary.successors, self.shapes[:count]
        onward = self.frames[successors]
        by_state, by_input, by_doubt = np.split(course.jacobians, [n, n + m], axis=2)

        # A cell's share of its axis, with the states that may be misread into it.
        cut_rows = self.frames[:count, :m]
        coarse = 1 - 1 / self.demands.cuts
        share = (1 - coarse + np.abs(cut_rows) @ course.sensor_error).clip(max=1)[:, None]
        opened = by_state @ shapes
        closed = opened[:, :, :m] + by_input @ self.gains
        parts = [opened[:, :, :m] * share, opened[:, :, m:], closed * (1 - share)]
        parts += [course.doubts, course.gaps[:, :, None]]
        columns = np.concatenate(parts, axis=2)
        linear, by_linear = self._sum_of_sizes(onward @ columns)
        grain, by_grain = _length(onward @ course.graininess)

        generators = np.zeros((count, course.hessians.shape[2], n + by_doubt.shape[2]))
        generators[:, :n, :n], generators[:, n : n + m, :m] = shapes, self.gains
        generators[:, n + m :, n:] = np.eye(by_doubt.shape[2])
        half_bent = course.hessians @ generators[:, None]
        bent = _transposed(generators)[:, None] @ half_bent
        flat = self.demands.bend_weight * bent.reshape(count, n, -1)
        bend, by_bend = _length(onward @ flat)

        # A box that holds itself has no later stride to make up for an excess.
        is_own = (successors == np.arange(count)) & (count > 1)
        weights = np.where(is_own, tuning.WEIGHT_OF_THE_LAST_BOX, 1)[:, None]
        ratios = linear + grain + bend
        pull = self._charge(ratios, self.demands.margin, tuning.STRIDE_SPARE, weights)[:, :, None]
        by_linear, by_grain, by_bend = pull * by_linear, pull * by_grain, pull * by_bend
        by_onward = by_linear @ _transposed(columns) + by_grain @ _transposed(course.graininess)
        np.add.at(self.by_frames, successors, by_onward + by_bend @ _transposed(flat))

        by_bent = (self.demands.bend_weight * _transposed(onward) @ by_bend).reshape(bent.shape)
        by_generators = 2 * (half_bent @ by_bent).sum(axis=1)  # each Hessian is symmetric
        self.by_shapes[:count] += by_generators[:, :n, :n]
        self.by_gains += by_generators[:, n : n + m, :m]

        by_columns = _transposed(onward) @ by_linear
        by_opened, by_centres = by_columns[:, :, :n].copy(), by_columns[:, :, n : n + m]
        by_share = (by_opened[:, :, :m] * opened[:, :, :m] - by_centres * closed).sum(axis=1)
        by_closed = by_centres * (1 - share)
        by_opened[:, :, :m] = by_opened[:, :, :m] * share + by_closed
        self.by_shapes[:count] += _transposed(by_state) @ by_opened
        self.by_gains += _transposed(by_input) @ by_closed
        by_misreading = (by_share * (share[:, 0] < 1))[:, :, None]
        self.by_frames[:count, :m] += by_misreading * np.sign(cut_rows) * course.sensor_error

    def add_start(self) -> None:
        radii = self.demands.start
        ratios, slopes = self._sum_of_sizes(self.frames[0] * radii)
        self.by_frames[0] += self._charge(ratios, 0)[:, None] * slopes * radii

    def add_rooms(self) -> None:
        rooms = self.course.rooms[:, :, None]
        ratios, slopes = self._sum_of_sizes(self.shapes / rooms)
        self.by_shapes += self._charge(ratios, tuning.ROOM_MARGIN)[:, :, None] * slopes / rooms

    def add_inputs(self) -> None:
        outermost = (1 - 1 / self.demands.cuts) / self.course.authority[:, :, None]
        ratios, slopes = self._sum_of_sizes(self.course.normals @ self.gains * outermost)
        pull = self._charge(ratios, 0)[:, :, None]
        self.by_gains += self.course.normals.T @ (pull * slopes * outermost)

    def _sum_of_sizes(self, rows: Array) -> tuple[Array, Array]:
        """The sum of |·| along each row, and its slopes."""
        rounded = np.sqrt(rows * rows + self.blur**2)
        return (rounded - self.blur).sum(axis=-1) + self.blur, rows / rounded

    def _charge(
        self, ratios: Array, margin: float, spare: float = tuning.SPARE, weights: Array | float = 1
    ) -> Array:
        """Adds their excess to the loss, and gives the slopes of that."""
        logarithms = np.log(ratios) + margin
        excess = np.maximum(logarithms + spare, 0)
        self.loss += float((weights * excess * excess).sum())
        self.worst = float(np.maximum(self.worst, logarithms.max()))
        self.shortfall = float(np.maximum(self.shortfall, excess.max() / spare))
        slopes: Array = 2 * weights * excess / ratios
        return slopes


def _length(rows: Array) -> tuple[Array, Array]:
    """The Euclidean length of each row, and its slopes."""
    lengths = np.sqrt((rows * rows).sum(axis=-1) + tuning.ROUNDING**2)
    return lengths, rows / lengths[..., None]


def _transposed(matrices: Array) -> Array:
    return matrices.swapaxes(-1, -2)
