"""A first try for rules that were made to fit: validated flows from each whole rule.

The rules that `synth` writes end just inside the next regions. A guess, with its allowances, would
end outside them, and call for a great many parts. Here guesses only say how hard to try.
"""

from collections.abc import Callable

import numpy as np

from certify.certificate.law import Law
from certify.model.problem import Problem
from certify.proof.parts.enclosing import Wishes
from certify.proof.parts.lattice import OUTWARD, Mask, lie_within
from certify.proof.parts.roots import Kind
from certify.proof.shared.integers import Integers
from certify.sets.boxes import bounded, hull, intersection, meets
from synth.closure.cuts import short_middles
from synth.closure.faults import find_faults
from synth.closure.slack import Walls, clear_of_holes, padded
from synth.closure.storing import Store
from synth.tuning import closure as tuning


def may_fit(problem: Problem, law: Law) -> bool:
    """A rule that is open on some side was not made for a proof from all of its box."""
    is_periodic = [state in problem.periodic for state in problem.states]
    regions = [hull(stage.region) for stage in law.stages]
    boxes = (
        intersection(rule.box, regions[rule.stage])
        for rule in law.rules
        if meets(rule.box, regions[rule.stage])
    )
    sides = (
        side for box in boxes for side, wraps in zip(box, is_periodic, strict=True) if not wraps
    )
    return bounded(tuple(sides)) is not None


class DirectProof:
    """Whatever it achieves stays in the partition, whose refinement can go on from there."""

    def __init__(self, store: Store, tell: Callable[[str], None]) -> None:
        self.store, self.partition, self.tell = store, store.partition, tell
        problem, plain = store.setting.problem, store.setting.lattice
        self._walls = {each: Walls(problem, plain, with_stay=each) for each in (False, True)}
        """A tube that has failed may have been made to touch the zone to stay in."""
        self._posts: dict[int, Integers] = {}
        """Those that were proved, with no slack."""
        self._axes: dict[int, int] = {}
        """For each leaf, the one that most feeds the nonlinear terms."""
        self._hopeless: set[int] = set()
        """The leaves that are guessed to end far beyond the next regions."""

    def run(self) -> bool:
        """Whether the graph is left with no fault."""
        partition = self.partition
        leaves = np.flatnonzero(partition.roots.is_listed & (partition.kind == Kind.RULE))
        self._prove(leaves)
        before = len(leaves) + 1
        for _ in range(tuning.DIRECT_ROUNDS):
            if self._is_faultless():
                return True
            by_tube, by_post = self._culprits()
            leaves = np.flatnonzero(by_tube | by_post)
            is_hopeful = self._hopeless.isdisjoint(leaves.tolist())
            if (coarse := np.flatnonzero(by_tube & (partition.finer == 0))).size:
                partition.finer[coarse] = tuning.FINER_SLICES
                self._prove(coarse)
            elif is_hopeful and 0 < len(leaves) < before:  # else halves would fail for ever
                before = len(leaves)
                self._prove(self._halves(leaves))
            else:
                break
        partition.close()
        self._store_posts(partition.parts, tuning.DIRECT_SLACKS[-1])
        return self._is_faultless()

    def _prove(self, leaves: Integers) -> None:
        """A tube with finer slices has failed before, and is given as little slack as it needs."""
        partition, store, done = self.partition, self.store, 0
        partition.guess(leaves[~partition.is_guessed[leaves]])
        for places, enclosures in store.enclose(leaves, self._wishes(leaves)):
            batch = leaves[places]
            is_finer = bool(partition.finer[batch[0]])
            slacks = partition.slack.tubes if is_finer else tuning.TUBE_SLACKS
            store.keep(batch, enclosures, enclosures.posts, slacks, self._walls[is_finer])
            self._posts.update(zip(batch.tolist(), partition.posts[batch], strict=True))
            self._axes.update(zip(batch.tolist(), enclosures.axes.tolist(), strict=True))
            self.tell(f"proving part {(done := done + len(batch)):,} of {len(leaves):,}")
        self._store_posts(leaves, tuning.DIRECT_SLACKS[0])

    def _wishes(self, leaves: Integers) -> Wishes:
        """A post may be much wider than its guess, as long as it arrives."""
        partition = self.partition
        guesses, tubes = partition.posts[leaves], partition.hulls[leaves]
        roomy = padded(guesses, tuning.DIRECT_WISH, partition.post_limits(leaves))
        posts = clear_of_holes(partition.roots, partition.next[leaves], guesses, roomy)
        margins = (tuning.HOPELESS_MISS * np.diff(guesses, axis=1)).astype(np.int64)
        is_hopeless = ~lie_within(guesses - margins * OUTWARD, posts)
        self._hopeless.update(leaves[is_hopeless].tolist())
        posts[is_hopeless] = roomy[is_hopeless]
        is_first = partition.finer[leaves] == 0
        tubes[is_first] = padded(tubes[is_first], tuning.DIRECT_WISH, partition.atlas.plain.limits)
        return Wishes(tubes, posts, are_firm=True)

    def _store_posts(self, leaves: Integers, slack: float) -> None:
        """Each holds the proved post, with as much of the slack as keeps it out of the holes.

        One that is in a hole anyway keeps all its slack, since its halves will be bounded by it.
        """
        partition = self.partition
        if (leaves := leaves[partition.is_proved[leaves]]).size:
            posts = np.array([self._posts[leaf] for leaf in leaves.tolist()])
            roomy = padded(posts, slack, partition.post_limits(leaves))
            roomy = np.where(np.diff(posts, axis=1) == 0, posts, roomy)  # it has not moved
            clear = clear_of_holes(partition.roots, partition.next[leaves], posts, roomy)
            is_clear = lie_within(posts, clear)[:, None, None]
            partition.record_posts(leaves, np.where(is_clear, clear, roomy))

    def _is_faultless(self) -> bool:
        self.partition.close()
        is_proved = self.partition.is_proved[self.partition.parts].all()
        return bool(is_proved and self.partition.holds_start and not find_faults(self.partition))

    def _culprits(self) -> tuple[Mask, Mask]:
        """The parts that fail by their own tube, and by their own post, whatever leads to them."""
        partition, graph, findings = self.partition, self.partition.graph, self.partition.findings
        by_tube = findings.may_be_unsafe | (findings.may_stray & graph.reached_from(graph.on_cycle))
        by_post = partition.is_lost | graph.before(partition.kind == Kind.HOLE)
        is_part = partition.reached & (partition.kind == Kind.RULE)
        return by_tube & is_part, by_post & is_part

    def _halves(self, leaves: Integers) -> Integers:
        """Cuts each leaf, and returns the new ones."""
        partition, first = self.partition, len(self.partition.forest)
        axes = np.array([self._axes[leaf] for leaf in leaves.tolist()])
        spreads = partition.spreads[leaves] / (1 + np.diff(partition.posts[leaves], axis=1))
        axes = np.where(axes < 0, spreads.sum(axis=2).argmax(axis=1), axes)
        sides = partition.forest.boxes[leaves, :, axes]
        is_wide = np.diff(sides)[:, 0] >= tuning.NARROWEST
        partition.split(leaves[is_wide], axes[is_wide], short_middles(sides[is_wide]))
        return np.arange(first, len(partition.forest))
