"""What each pattern makes of a stage's box of states, to first order, in floats."""

from typing import NamedTuple

import numpy as np

from synth.floats.plant import Plant
from synth.floats.program import Array, Indices
from synth.solvers.frames.course import Course
from synth.solvers.frames.design import Demands
from synth.solvers.frames.images import remainders
from synth.solvers.frames.stride import Stride
from synth.tuning import frames as tuning


class Leaning(NamedTuple):
    """The states centre + shape·y, for |y| ≤ 1."""

    centre: Array
    shape: Array


class Limits(NamedTuple):
    """Each is kept at y if |value + slopes·y| + allowance ≤ 1. The axes are (limits, patterns)."""

    values: Array
    slopes: Array
    allowances: Array


class Passage(NamedTuple):
    plant: Plant
    patterns: Indices
    """Those of the stride that may be of use."""
    margins: Array
    """What box⁺ adds, in y."""
    posts: Limits
    """One for each axis of the box to arrive in."""
    tubes: Limits
    remainder: Array
    """The bends over the upright hull of one of the design's cells, on each axis of the posts."""

    def allowing(self, more: Array) -> "Passage":
        """With so much more added to each post, on each axis."""
        allowances = self.posts.allowances + more[:, None]
        return self._replace(posts=self.posts._replace(allowances=allowances))

    def only(self, places: Indices) -> "Passage":
        """With some of its patterns."""
        posts, tubes = (
            Limits(*(each[:, places] for each in own)) for own in (self.posts, self.tubes)
        )
        return self._replace(patterns=self.patterns[places], posts=posts, tubes=tubes)


def passage_of(
    stride: Stride,
    course: Course,
    demands: Demands,
    node: int,
    ends: tuple[Leaning, Leaning],
    margins: Array,
) -> Passage:
    """By each pattern's paths from the box's centre and faces, and for each parameter's ends."""
    box, goal = ends
    plant, n, onward = stride.blend.plant, len(box.centre), np.linalg.inv(goal.shape).astype(float)
    patterns = _of_use(course, node, box, onward)
    parameters = plant.parameters[:, :, 0]
    moves = np.diag(np.concatenate([np.ones(n), np.ptp(parameters, axis=0) / 2]))
    moves = np.vstack([0 * moves[:1], moves, -moves])
    points = box.centre + moves[:, :n] @ box.shape.T
    values = parameters.mean(axis=0) + moves[:, n:]
    paths = stride.path(points[:, :, None].repeat(len(patterns), axis=2), patterns, values.T)

    pushes = course.doubts[node, :, parameters.shape[1] :]
    posts = _limits(onward @ (paths[:, -1] - goal.centre[:, None]), n)
    middle, radii = _free_box(course, node)
    tubes = (paths - middle[:, None]) / radii[:, None]
    limits = _limits(tubes.reshape(len(moves), -1, len(patterns)), n)
    blur = np.tile(np.abs(pushes).sum(axis=1) / radii, paths.shape[1]) + tuning.SPARE_IN_A_TUBE
    limits = limits._replace(allowances=limits.allowances + blur[:, None])
    bounds, _ = remainders(course.bend_sizes[node], np.abs(box.shape) @ demands.cell)
    passage = Passage(plant, patterns, margins, posts, _in_doubt(limits), np.abs(onward) @ bounds)
    return passage.allowing(tuning.PUSH_IN_A_PROOF * np.abs(onward @ pushes).sum(axis=1))


def _of_use(course: Course, node: int, box: Leaning, onward: Array) -> Indices:
    """The patterns that do least more than some state of the box may need."""
    needed = np.abs(onward @ course.by_state[node] @ box.shape).sum(axis=1) + 1
    effects = (np.abs(course.offer.effects[node] @ onward.T) / needed).max(axis=1)
    return np.flatnonzero(effects <= max(tuning.USEFUL_EFFECT, effects.min()))


def _free_box(course: Course, node: int) -> tuple[Array, Array]:
    """Its middle and its radii."""
    ends = course.itinerary.states[[node, course.itinerary.successors[node]]]
    return ends.mean(axis=0), np.ptp(ends, axis=0) / 2 + course.free.of_strides[node]


def _limits(values: Array, n: int) -> Limits:
    """From the values at the centre, at each variable's upper end, and at each one's lower end."""
    values = np.nan_to_num(values, nan=tuning.LOST).clip(-tuning.LOST, tuning.LOST)
    up, down = np.split(values[1:] - values[0], 2)
    slopes, bends = (up - down) / 2, (up + down) / 4  # a parabola, and the middle of its range
    allowances = np.abs(bends).sum(axis=0) + np.abs(slopes[n:]).sum(axis=0)
    return Limits(values[0] + bends.sum(axis=0), np.moveaxis(slopes[:n], 0, -1), allowances)


def _in_doubt(limits: Limits) -> Limits:
    """Without those that every pattern keeps on all of the box."""
    most = np.abs(limits.values) + np.abs(limits.slopes).sum(axis=2) + limits.allowances
    return Limits(*(each[(most > 1).any(axis=1)] for each in limits))
