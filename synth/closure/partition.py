"""The parts of a law so far: their boxes, what is known of each, and the edges between them."""

from functools import cached_property

import numpy as np

from certify.certificate.law import Law
from certify.proof.parts.claims import Findings
from certify.proof.parts.forest import Forest
from certify.proof.parts.graph import Graph
from certify.proof.parts.lattice import Mask, hulls, lie_within
from certify.proof.parts.meetings import Meetings
from certify.proof.parts.roots import Kind, Roots
from certify.proof.shared.integers import Integers
from synth.closure.setting import Setting
from synth.closure.slack import padded
from synth.tuning import closure as tuning
from synth.tuning.closure import Slack


class Partition:
    """Each array has an entry for each node of the forest. Only those of leaves mean anything."""

    def __init__(
        self, setting: Setting, law: Law, start: Integers, slack: Slack = tuning.LEAN
    ) -> None:
        self.slack = slack
        self.setting, self.law, lattice = setting, law, setting.lattice
        self.roots = Roots(setting.problem, law, lattice)
        self.forest = Forest(self.roots.boxes)
        self.patterns = list(dict.fromkeys([(), *(rule.pattern for rule in law.rules)]))
        numbers = {pattern: number for number, pattern in enumerate(self.patterns)}
        is_rule, count = self.roots.kind == Kind.RULE, len(self.forest)
        rules = [law.rules[owner] for owner in self.roots.owner[is_rule].tolist()]
        self._root_pattern, self._root_next = np.zeros((2, count), np.int64)
        self._root_pattern[is_rule] = [numbers[rule.pattern] for rule in rules]
        self._root_next[is_rule] = [rule.next for rule in rules]

        self.posts, self.hulls, self.excess = np.zeros((3, count, 2, lattice.states), np.int64)
        """The post as it would be stored; the tube's hull; and what a proof added to a guess."""
        self.spreads = np.zeros((count, lattice.states, lattice.states))
        goals = len(setting.claims.visits)
        self.findings = Findings(*np.zeros((2, count), bool), *np.zeros((2, count, goals), bool))
        self.is_lost = np.zeros(count, bool)
        """Its flow has no enclosure, or its post may leave the domain."""
        self.is_guessed, self.is_proved = ~is_rule, ~is_rule
        self._has_edges = ~is_rule
        is_stop = self.roots.kind == Kind.STOP
        stops = setting.claims.may_stop_badly(self.forest.boxes[is_stop], setting.proved_ranges)
        self.findings.may_be_unsafe[is_stop] = stops

        self.edges, self.starts, self.samples = (
            Meetings(self.roots, self.forest) for _ in range(3)
        )
        self.starts.add(np.arange(len(start)), start, np.zeros(len(start), np.int64))
        self._start, self._is_start_kept = start, np.ones(len(start), bool)
        self.reached = np.zeros(count, bool)
        self.entries = self.reached
        self._nodes_judged = 0
        """So many nodes there were, when the start's outputs were last held against them."""
        self.graph = Graph(count, *np.zeros((2, 0), np.int64))

    @property
    def kind(self) -> Integers:
        return self.roots.kind[self.forest.root]

    @property
    def pattern(self) -> Integers:
        """The number of each node's pattern, which is empty unless it is part of a rule."""
        return self._root_pattern[self.forest.root]

    @property
    def periods(self) -> Integers:
        return self._lengths[self.pattern]

    @property
    def parts(self) -> Integers:
        """The nodes that a certificate would list."""
        return np.flatnonzero(self.reached & (self.kind == Kind.RULE))

    @property
    def is_seen(self) -> Mask:
        """Whether a simulated run has been in the node."""
        return np.bincount(self.samples.leaves, minlength=len(self.forest)) > 0

    @property
    def holds_start(self) -> bool:
        """Whether the entries hold all the start states in the boxes that are not left out."""
        setting, kept = self.setting, self._start[self._is_start_kept]
        return not setting.claims.may_start_beyond(kept, setting.proved_ranges).any()

    def add_samples(self, states: Integers, lists: Integers) -> None:
        """States at which simulated runs came to these lists of stages."""
        self.samples.add(np.arange(len(states)), np.stack([states, states], axis=1), lists)

    def drop_starts(self, nodes: Mask) -> None:
        """Leaves out each box of the start that meets one of these nodes."""
        dropped = self.starts.owners[nodes[self.starts.leaves]]
        self.keep_starts(np.bincount(dropped, minlength=len(self._start)) == 0)

    def keep_starts(self, is_kept: Mask) -> None:
        """Given an entry for each box of the start."""
        self._is_start_kept &= is_kept
        self.starts.keep(is_kept[self.starts.owners])

    def split(self, leaves: Integers, axes: Integers, cuts: Integers) -> None:
        self._drop_edges(leaves)
        parents = self.forest.split(leaves, axes, cuts)

        def inherited(values: np.ndarray) -> np.ndarray:
            return np.concatenate([values, values[parents]])

        self.posts, self.hulls, self.spreads = map(
            inherited, (self.posts, self.hulls, self.spreads)
        )
        excess = (tuning.INHERITED_EXCESS * self.excess[parents]).astype(np.int64)
        self.excess, self.is_lost = np.concatenate([self.excess, excess]), inherited(self.is_lost)
        self.findings = Findings(*map(inherited, self.findings))
        self.is_guessed, self.is_proved, self._has_edges = (
            np.concatenate([flags, np.zeros(len(parents), bool)])
            for flags in (self.is_guessed, self.is_proved, self._has_edges)
        )
        for meetings in (self.edges, self.starts, self.samples):
            meetings.follow_cuts()

    def record(self, leaves: Integers, findings: Findings, posts: Integers, is_lost: Mask) -> None:
        """What a guess or a proof has found."""
        self._drop_edges(leaves)
        for known, fresh in zip(self.findings, findings, strict=True):
            known[leaves] = fresh
        self.posts[leaves] = posts
        self.is_lost[leaves] = is_lost | ~lie_within(posts, self.setting.lattice.limits)

    def close(self) -> None:
        """Follows the posts from the start until no new leaf is reached.

        Each reached part then has an edge to every leaf that its present post meets, since a new
        post or a cut drops the old edges. Only an unsafe part may lack them, and it is a fault.
        """
        self.entries = self._find_entries()
        fresh = self.forest.is_leaf & ~self.is_guessed
        while True:
            self._guess(np.flatnonzero(fresh & ~self.is_guessed))
            leaves = np.flatnonzero(fresh & ~self._has_edges)
            self._has_edges[leaves] = True
            # What follows an unsafe part no longer matters, unless runs do pass through it.
            leaves = leaves[self.is_seen[leaves] | ~self.findings.may_be_unsafe[leaves]]
            self.edges.add(leaves, self.posts[leaves], self._root_next[self.forest.root[leaves]])
            graph = Graph(len(self.forest), self.edges.owners, self.edges.leaves)
            self.reached = graph.reached_from(self.entries)
            if not (fresh := self.reached & ~self._has_edges).any():
                break
        self.graph = graph.only(self.reached[graph.sources])
        self._drop_edges(np.flatnonzero(~self.reached & (self.kind == Kind.RULE)))

    @cached_property
    def _lengths(self) -> Integers:
        return np.array([len(pattern) for pattern in self.patterns])

    def _find_entries(self) -> Mask:
        zone, ranges = self.setting.claims.start, self.setting.proved_ranges
        if zone.outputs:
            is_kept = self.starts.leaves < self._nodes_judged  # those passed before
            is_kept[~is_kept] = zone.may_meet(self.starts.overlaps()[~is_kept], ranges)
            self.starts.keep(is_kept)
            self._nodes_judged = len(self.forest)
        return np.bincount(self.starts.leaves, minlength=len(self.forest)) > 0

    def _drop_edges(self, leaves: Integers) -> None:
        if self._has_edges[leaves].any():
            self._has_edges[leaves] = False
            self.edges.keep(self._has_edges[self.edges.owners])

    def _guess(self, leaves: Integers) -> None:
        setting, patterns = self.setting, self.pattern[leaves]
        for number in np.unique(patterns).tolist():
            own = leaves[patterns == number]
            starts = self.forest.boxes[own]
            tubes, posts, self.spreads[own], is_lost = setting.guess(starts, self.patterns[number])
            tubes, posts = tubes + self.excess[own, None], posts + self.excess[own]
            findings = setting.claims.of_parts(starts, tubes, setting.guessed_ranges)
            self.hulls[own] = hulls(tubes, 1)
            posts = padded(posts, self.slack.guess + self.slack.check, setting.lattice.limits)
            self.record(own, findings, posts, is_lost)
        self.is_guessed[leaves] = True
