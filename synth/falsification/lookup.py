"""Which rule each of many readings selects, in floats."""

import itertools
from collections.abc import Sequence

import numpy as np

from certify.certificate.frame import Frame
from certify.certificate.model import Certificate
from certify.sets.boxes import ZoneBox
from synth.control.coordinates import matrix_array, measured_axes
from synth.floats.area import corners
from synth.floats.program import Array, Indices
from synth.tuning import falsification as tuning

STOP, NO_RULE = -1, -2
"""In place of the number of a rule."""
_NOWHERE = np.iinfo(np.intp).max


class _Finder:
    """For each group of boxes a tree of cuts, so that a point is compared with few of them."""

    def __init__(self, groups: Sequence[Sequence[ZoneBox]], states: int) -> None:
        self._low, self._high = corners([box for group in groups for box in group], states)
        ends = np.cumsum([0, *map(len, groups)])
        members = [np.arange(a, b) for a, b in itertools.pairwise(ends)]
        """Of each node. The first nodes are the groups, and halves are appended."""
        nodes: list[tuple[int, float, int]] = []
        for number, own in enumerate(members):
            axis, cut = self._best_cut(own)
            nodes.append((axis, cut, len(members) if axis >= 0 else number))
            if axis >= 0:
                members += [own[self._low[axis, own] <= cut], own[self._high[axis, own] > cut]]
                members[number] = own[:0]
        self._axis, self._cut, self._lower_half = map(np.array, zip(*nodes, strict=True))
        self._counts = np.array([len(own) for own in members])
        self._firsts, self._members = self._counts.cumsum() - self._counts, np.concatenate(members)

    def _best_cut(self, boxes: Indices) -> tuple[int, float]:
        """The axis is -1 for a leaf, whose cut no point is beyond."""
        best, fewest = (-1, np.inf), tuning.LARGEST_HALF * len(boxes)
        for axis in range(len(self._low) if len(boxes) > tuning.BOXES_IN_A_LEAF else 0):
            low, high = self._low[axis, boxes], self._high[axis, boxes]
            cut = float(np.sort(np.concatenate([low, high]))[len(boxes)])
            if (larger := max((low <= cut).sum(), (high > cut).sum())) < fewest:
                best, fewest = (axis, cut), larger
        return best

    def first(self, groups: Indices, points: Array) -> Indices:
        """Of each point's group the first box that holds it, numbered through all groups; or -1."""
        nodes, each = groups, np.arange(len(groups))
        while (self._axis[nodes] >= 0).any():
            nodes = self._lower_half[nodes] + (points[self._axis[nodes], each] > self._cut[nodes])
        counts = self._counts[nodes]
        owners = each.repeat(counts)
        places = np.arange(len(owners)) + (self._firsts[nodes] - counts.cumsum() + counts)[owners]
        boxes, own = self._members[places], points.repeat(counts, axis=1)
        low, high = self._low.take(boxes, axis=1), self._high.take(boxes, axis=1)
        holds = ((low <= own) & (own <= high)).all(axis=0)
        found = np.full(len(groups), _NOWHERE)
        np.minimum.at(found, owners[holds], boxes[holds])
        return np.where(found == _NOWHERE, -1, found)


class Lookup:
    """The rules, numbered through all stages, and the lists of stages that may come next."""

    def __init__(self, certificate: Certificate) -> None:
        problem, stages = certificate.problem, certificate.stages
        self.rules = [(stage, cell) for stage in stages for cell in stage.cells]
        lists = {certificate.initial_stages: 0}
        following = [lists.setdefault(cell.next, len(lists)) for _, cell in self.rules]
        self.lists = list(lists)
        """The controller begins with the first."""
        self.following = np.array([*following, 0])
        """For each rule, its list."""
        numbers = {mode: number for number, mode in enumerate(problem.modes)}
        self.modes = np.array([*(numbers[m] for _, cell in self.rules for m in cell.pattern), 0])
        """All the patterns, end to end."""
        self.lengths = np.array([*(len(cell.pattern) for _, cell in self.rules), 1])
        self.firsts = self.lengths.cumsum() - self.lengths

        places = {stage.name: place for place, stage in enumerate(stages)}
        self._stages = np.full((len(lists), max(map(len, lists)) + 1), -1)
        for row, names in zip(self._stages, lists, strict=True):
            row[: len(names)] = [places[name] for name in names]
        self._is_final = np.array([not stage.cells for stage in stages])
        count = len(problem.states)
        self._regions = _Finder([stage.region for stage in stages], count)
        self._cells = _Finder([[cell.box for cell in stage.cells] for stage in stages], count)
        frames = map(certificate.frame_at, lists)
        self._matrices = np.array([reading_matrix(frame, problem.measured) for frame in frames])

    def look_up(self, lists: Indices, readings: Array) -> Indices:
        """The number of a rule, STOP or NO_RULE."""
        points = np.einsum("rij,jr->ir", self._matrices[lists], readings)
        chosen, seeking = np.full(len(lists), -1), np.arange(len(lists))
        for column in self._stages.T:
            seeking = seeking[column[lists[seeking]] >= 0]
            if not seeking.size:
                break
            stages = column[lists[seeking]]
            is_held = self._regions.first(stages, points[:, seeking]) >= 0
            chosen[seeking[is_held]] = stages[is_held]
            seeking = seeking[~is_held]
        rules = self._cells.first(chosen.clip(min=0), points)
        rules = np.where(self._is_final[chosen], STOP, np.where(rules < 0, NO_RULE, rules))
        return np.where(chosen < 0, NO_RULE, rules)


def frame_matrix(frame: Frame | None, states: int) -> Array:
    return matrix_array(frame.matrix) if frame else np.eye(states)


def reading_matrix(frame: Frame | None, measured: Sequence[bool]) -> Array:
    """From a reading to the controller's coordinates. What is not measured reads as 0."""
    is_read = np.array(measured_axes(frame, measured))[:, None]
    return np.where(is_read, frame_matrix(frame, len(measured)), 0.0)
