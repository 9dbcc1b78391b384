"""Validated tubes and posts in place of the guesses, with the slack that the zones leave."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from certify import deadline
from certify.certificate.frame import Frame
from certify.certificate.model import Part, Pattern
from certify.proof.parts.atlas import PLAIN, carry
from certify.proof.parts.claims import Findings
from certify.proof.parts.enclosing import Enclosures, Passage, Wishes, enclose_together
from certify.proof.parts.lattice import OUTWARD, Lattice, hulls
from certify.proof.shared.integers import Integers
from certify.sets.boxes import Box
from synth.closure.partition import Partition
from synth.closure.slack import Walls, joined, padded
from synth.parallel.plant import SharedProblem
from synth.parallel.workers import Workers
from synth.tuning import closure as tuning


class _Task(NamedTuple):
    pattern: Pattern
    lattices: tuple[tuple[Box, Frame | None], ...]
    """The domain and the frame of each in the passage."""
    starts: Integers
    wishes: Wishes
    level: int


class Store:
    def __init__(self, partition: Partition, shared: SharedProblem, workers: Workers) -> None:
        self.partition, self.setting = partition, partition.setting
        self.shared, self.workers = shared, workers

    def prove(self, leaves: Integers) -> Iterator[int]:
        """Records what validated flows show of the leaves. Yields how many are done.

        A post keeps the size of its guess where that is enough, and so it keeps its edges.
        """
        partition, wishes, done = self.partition, self._wishes(leaves), 0
        for places, found in self.enclose(leaves, wishes):
            batch = leaves[places]
            tubes = hulls(found.tubes, (1, 2)) - wishes.tubes[places]
            beyond = np.stack([tubes, found.posts - wishes.posts[places]], axis=1)
            partition.excess[batch] += joined(beyond, 0 * beyond)
            posts = padded(found.posts, partition.slack.check, partition.post_limits(batch))
            self.keep(batch, found, joined(partition.posts[batch], posts), partition.slack.tubes)
            yield (done := done + len(batch))

    def enclose(self, leaves: Integers, wishes: Wishes) -> Iterator[tuple[Integers, Enclosures]]:
        """Validated flows, batch by batch: the places of some leaves, and their enclosures."""
        partition, plant = self.partition, self.setting.plant
        batches, tasks = [], []
        for group, pattern, passage in partition.alike(leaves):
            lattices = tuple((lattice.sides, lattice.frame) for lattice in passage)
            level = (plant.samples - 1).bit_length() + int(partition.finer[leaves[group[0]]])
            for batch in self._batches(partition.forest.boxes[leaves[group]], passage):
                places = group[batch]
                starts = partition.forest.boxes[leaves[places]]
                batches.append((places, passage))
                tasks.append(_Task(pattern, lattices, starts, wishes.at(places), level))
        answers = self.workers.map(partial(_enclose, self.shared, deadline.seconds_left()), tasks)
        for (places, (source, plain, target)), task, found in zip(
            batches, tasks, answers, strict=True
        ):
            if (is_lost := ~found.is_found).any():  # any box will do, since that is a fault
                found.tubes[is_lost] = carry(task.starts[is_lost], source, plain)[:, None, None]
                found.posts[is_lost] = carry(task.starts[is_lost], source, target)
            plant.work += len(task.pattern) * (
                found.flows * tuning.FLOW_WORK + len(places) * tuning.TUBE_WORK
            )
            yield places, found

    def keep(
        self,
        leaves: Integers,
        found: Enclosures,
        posts: Integers,
        slacks: Sequence[float],
        walls: Walls | None = None,
    ) -> None:
        """The posts must hold those that were found. The slacks are for the tubes, most first.

        A tube's slack ends at the limits, and at any other `walls`.
        """
        findings = self._store_tubes(leaves, found.tubes, slacks, walls)
        partition, is_lost = self.partition, ~found.is_found
        # A narrower part need not get a tighter enclosure. If it does not, it keeps the old one.
        ancestors, known = partition.ancestor[leaves], partition.findings
        is_worse = is_lost | (findings.may_be_unsafe & ~known.may_be_unsafe[ancestors])
        is_worse |= findings.may_stray & ~known.may_stray[ancestors]
        is_worse &= ancestors >= 0
        for name in ("may_be_unsafe", "may_stray", "may_touch"):
            getattr(findings, name)[is_worse] = getattr(known, name)[ancestors[is_worse]]
        for leaf, ancestor in zip(
            leaves[is_worse].tolist(), ancestors[is_worse].tolist(), strict=True
        ):
            partition.tubes[leaf] = partition.tubes[ancestor]
        posts = np.where((is_lost & is_worse)[:, None, None], partition.posts[ancestors], posts)
        partition.record(
            leaves, findings, partition.within_ancestors(leaves, posts), is_lost & ~is_worse
        )
        partition.is_proved[leaves] = True

    def parts(self) -> list[list[Part]]:
        """For each rule, those that are reached. All of them must be proved."""
        partition, leaves = self.partition, self.partition.parts
        leaves = leaves[np.lexsort(partition.forest.boxes[leaves, 0].T[::-1])]
        rules = partition.roots.owner[partition.forest.root[leaves]].tolist()
        starts = self._exact(partition.forest.boxes[leaves], partition.lattice[leaves])
        posts = self._exact(partition.posts[leaves], partition.target[leaves])
        tubes, none = [partition.tubes[leaf] for leaf in leaves.tolist()], partition.posts[:0]
        flat = [tube.reshape(-1, *none.shape[1:]) for tube in tubes]
        boxes = iter(self.setting.lattice.units.boxes(np.concatenate([none, *flat])))
        parts: list[list[Part]] = [[] for _ in partition.law.rules]
        for rule, start, tube, post in zip(rules, starts, tubes, posts, strict=True):
            own = tuple(tuple(next(boxes) for _ in period) for period in tube[:, :, 0, 0].tolist())
            parts[rule].append(Part(start, own, post))
        return parts

    def _exact(self, boxes: Integers, numbers: Integers) -> list[Box]:
        """Given the number of each box's lattice."""
        lattices = enumerate(self.partition.atlas.lattices)
        own = [iter(lattice.units.boxes(boxes[numbers == place])) for place, lattice in lattices]
        return [next(own[number]) for number in numbers.tolist()]

    def _batches(self, boxes: Integers, passage: Passage) -> Iterator[Integers]:
        """The places of boxes that are near each other along the axes that bend a flow."""
        plant = self.setting.plant
        axes = [axis for axis in plant.curved if axis < plant.states] or [0]
        if not passage.source.frame:
            boxes = boxes[:, :, axes]
        pending = [np.arange(len(boxes))]
        while pending:
            if len(batch := pending.pop()) <= tuning.PARTS_IN_A_TASK:
                yield batch
                continue
            own = boxes[batch]
            widths = 1 + np.diff(own, axis=1).mean(axis=(0, 1))
            axis = (np.ptp(own, axis=(0, 1)) / widths).argmax()
            pending += np.array_split(batch[own[:, 0, axis].argsort(kind="stable")], 2)

    def _wishes(self, leaves: Integers) -> Wishes:
        partition, posts = self.partition, self.partition.posts[leaves]
        kept_free = (partition.slack.check * np.diff(posts, axis=1)).astype(np.int64) * OUTWARD
        return Wishes(
            padded(partition.hulls[leaves], tuning.TUBE_WISH, self.setting.lattice.limits),
            np.where(posts == partition.post_limits(leaves), posts, posts - kept_free),
        )

    def _store_tubes(
        self, leaves: Integers, tubes: Integers, slacks: Sequence[float], walls: Walls | None
    ) -> Findings:
        """Each with the fewest slices and the most slack that leave its findings as they are."""
        setting, starts = self.setting, self.partition.plain_boxes(leaves)
        kept, limits = self.partition.tubes, setting.lattice.limits
        if self.partition.lattice[leaves[0]] != PLAIN:  # all leaves of a batch have one frame
            limits = setting.touched_limits
            walls = None
        whole = [(hulls(tubes, 2)[:, :, None], slacks[0])] * (tubes.shape[2] > 1)
        *shares, least = slacks
        roomier = whole + [(tubes, share) for share in shares]

        def judged(places: Integers, boxes: Integers, share: float) -> tuple[Integers, Findings]:
            stored = padded(boxes[places], share, limits)
            if walls is not None:
                stored = joined(walls.trim(boxes[places], stored), boxes[places])
            flat = stored.reshape(len(places), -1, *starts.shape[1:])
            return stored, setting.claims.of_parts(starts[places], flat, setting.proved_ranges)

        places = np.arange(len(leaves))
        stored, findings = judged(places, tubes, least)
        kept.update(zip(leaves.tolist(), stored, strict=True))
        for boxes, share in roomier:
            stored, others = judged(places, boxes, share)
            pairs = zip(findings, others, strict=True)
            is_same = np.column_stack([one[places] == other for one, other in pairs]).all(axis=1)
            kept.update(zip(leaves[places[is_same]].tolist(), stored[is_same], strict=True))
            if not (places := places[~is_same]).size:
                break
        return findings


def _enclose(shared: SharedProblem, seconds: float, task: _Task) -> Enclosures:
    with deadline.within(seconds):  # a worker has no deadline but this
        lattices = {own: Lattice(shared.problem, *own) for own in set(task.lattices)}
        passage = Passage(*(lattices[own] for own in task.lattices))
        return enclose_together(
            shared.integrator, passage, task.pattern, task.starts, task.wishes, task.level
        )
