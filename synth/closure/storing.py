"""Validated tubes and posts in place of the guesses, with the slack that the zones leave."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from certify import deadline
from certify.certificate.model import Part, Pattern
from certify.proof.parts.claims import Findings
from certify.proof.parts.enclosing import Enclosures, Wishes, enclose_together
from certify.proof.parts.lattice import OUTWARD, hulls
from certify.proof.shared.integers import Integers, Units
from certify.sets.boxes import Box
from synth.closure.partition import Partition
from synth.closure.slack import joined, padded
from synth.parallel.plant import SharedProblem
from synth.parallel.workers import Workers
from synth.tuning import closure as tuning


class _Task(NamedTuple):
    pattern: Pattern
    starts: Integers
    wishes: Wishes


class Store:
    def __init__(self, partition: Partition, shared: SharedProblem, workers: Workers) -> None:
        self.partition, self.setting = partition, partition.setting
        self.shared, self.workers = shared, workers
        self._tubes: dict[int, Integers] = {}

    def prove(self, leaves: Integers) -> Iterator[int]:
        """Records what validated flows show of the leaves. Yields how many are done."""
        partition, plant, done = self.partition, self.setting.plant, 0
        batches = list(self._batches(leaves))
        tasks = [self._task(batch) for batch in batches]
        level = (plant.samples - 1).bit_length()
        context = self.shared, self.setting.lattice.sides, level, deadline.seconds_left()
        answers = self.workers.map(partial(_enclose, *context), tasks)
        for batch, task, enclosures in zip(batches, tasks, answers, strict=True):
            self._record(batch, task.wishes, enclosures)
            partition.is_proved[batch] = True
            plant.work += len(task.pattern) * (
                enclosures.flows * tuning.FLOW_WORK + len(batch) * tuning.TUBE_WORK
            )
            yield (done := done + len(batch))

    def parts(self) -> list[list[Part]]:
        """For each rule, those that are reached. All of them must be proved."""
        partition, units = self.partition, self.setting.lattice.units
        leaves = partition.parts
        starts = partition.forest.boxes[leaves]
        order = np.lexsort(starts[:, 0].T[::-1])
        leaves, starts = leaves[order], starts[order]
        rules = partition.roots.owner[partition.forest.root[leaves]].tolist()
        tubes = [self._tubes[leaf] for leaf in leaves.tolist()]
        flat = [tube.reshape(-1, *starts.shape[1:]) for tube in tubes]
        boxes = iter(units.boxes(np.concatenate([starts[:0], *flat])))
        ends = zip(units.boxes(starts), units.boxes(partition.posts[leaves]), strict=True)
        parts: list[list[Part]] = [[] for _ in partition.law.rules]
        for rule, tube, (start, post) in zip(rules, tubes, ends, strict=True):
            own = tuple(tuple(next(boxes) for _ in period) for period in tube[:, :, 0, 0].tolist())
            parts[rule].append(Part(start, own, post))
        return parts

    def _batches(self, leaves: Integers) -> Iterator[Integers]:
        """Leaves with one pattern, which are near each other along the states that bend a flow."""
        partition, plant = self.partition, self.setting.plant
        axes = [axis for axis in plant.curved if axis < plant.states] or [0]
        patterns = partition.pattern[leaves]
        pending = [leaves[patterns == number] for number in np.unique(patterns)]
        while pending:
            if len(batch := pending.pop()) <= tuning.PARTS_IN_A_TASK:
                yield batch
                continue
            boxes = partition.forest.boxes[batch][:, :, axes]
            axis = (np.ptp(boxes, axis=(0, 1)) / np.diff(boxes, axis=1).mean(axis=(0, 1))).argmax()
            pending += np.array_split(batch[boxes[:, 0, axis].argsort(kind="stable")], 2)

    def _task(self, leaves: Integers) -> _Task:
        partition, limits = self.partition, self.setting.lattice.limits
        posts = partition.posts[leaves]
        kept_free = (partition.slack.check * np.diff(posts, axis=1)).astype(np.int64) * OUTWARD
        wishes = Wishes(
            padded(partition.hulls[leaves], tuning.TUBE_WISH, limits),
            np.where(posts == limits, posts, posts - kept_free),
        )
        pattern = partition.patterns[partition.pattern[leaves[0]]]
        return _Task(pattern, partition.forest.boxes[leaves], wishes)

    def _record(self, leaves: Integers, wishes: Wishes, enclosures: Enclosures) -> None:
        partition, limits = self.partition, self.setting.lattice.limits
        starts, is_lost = partition.forest.boxes[leaves], ~enclosures.is_found
        tubes, posts = enclosures.tubes, enclosures.posts
        tubes[is_lost], posts[is_lost] = starts[is_lost, None, None], starts[is_lost]
        beyond = joined(posts - wishes.posts, hulls(tubes, (1, 2)) - wishes.tubes)
        partition.excess[leaves] += joined(beyond, 0 * beyond)
        stored = joined(partition.posts[leaves], padded(posts, partition.slack.check, limits))
        partition.record(leaves, self._store_tubes(leaves, tubes), stored, is_lost)

    def _store_tubes(self, leaves: Integers, tubes: Integers) -> Findings:
        """Each with the fewest slices and the most slack that leave its findings as they are."""
        setting, starts = self.setting, self.partition.forest.boxes[leaves]
        whole = [(hulls(tubes, 2)[:, :, None], tuning.TUBE_SLACKS[0])] * (tubes.shape[2] > 1)
        *shares, least = tuning.TUBE_SLACKS
        roomier = whole + [(tubes, share) for share in shares]

        def judged(places: Integers, boxes: Integers, share: float) -> tuple[Integers, Findings]:
            stored = padded(boxes[places], share, setting.lattice.limits)
            flat = stored.reshape(len(places), -1, *starts.shape[1:])
            return stored, setting.claims.of_parts(starts[places], flat, setting.proved_ranges)

        places = np.arange(len(leaves))
        stored, findings = judged(places, tubes, least)
        self._tubes.update(zip(leaves.tolist(), stored, strict=True))
        for boxes, share in roomier:
            stored, others = judged(places, boxes, share)
            pairs = zip(findings, others, strict=True)
            is_same = np.column_stack([one[places] == other for one, other in pairs]).all(axis=1)
            self._tubes.update(zip(leaves[places[is_same]].tolist(), stored[is_same], strict=True))
            if not (places := places[~is_same]).size:
                break
        return findings


def _enclose(
    shared: SharedProblem, sides: Box, level: int, seconds: float, task: _Task
) -> Enclosures:
    with deadline.within(seconds):  # a worker has no deadline but this
        return enclose_together(shared.integrator, Units(sides, sides), *task, level)
