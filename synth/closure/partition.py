"""The parts of a law so far: their boxes, what is known of each, and the edges between them."""

from collections.abc import Iterator
from functools import cached_property, partial

import numpy as np

from certify.certificate.goals import Goals
from certify.certificate.law import Law
from certify.certificate.model import Pattern
from certify.model.specification import start_states
from certify.proof.parts.atlas import PLAIN, Atlas, carry
from certify.proof.parts.claims import Findings
from certify.proof.parts.enclosing import Passage
from certify.proof.parts.forest import Forest
from certify.proof.parts.graph import Graph
from certify.proof.parts.lattice import Mask, hulls, lie_within
from certify.proof.parts.meetings import Meetings
from certify.proof.parts.roots import Kind, Roots
from certify.proof.parts.stops import bad_stops
from certify.proof.shared.integers import FAR, Integers
from synth.closure.setting import Setting
from synth.closure.slack import padded
from synth.floats.program import Array
from synth.tuning import closure as tuning
from synth.tuning.closure import Slack

_NONE = -1
"""In place of the number of a node."""


class Partition:
    """Each array has an entry for each node of the forest. Only those of leaves mean anything."""

    def __init__(
        self, setting: Setting, law: Law, start: Integers | None = None, slack: Slack = tuning.LEAN
    ) -> None:
        """The boxes `start` are of the plain states, and by default those of the start zones."""
        self.slack, start = slack, setting.start if start is None else start
        self.setting, self.law, lattice = setting, law, setting.lattice
        self.atlas = Atlas(setting.problem, law, lattice)
        self.roots = Roots(law, self.atlas)
        self.forest = Forest(self.roots.boxes)
        self.patterns = list(dict.fromkeys([(), *(rule.pattern for rule in law.rules)]))
        numbers = {pattern: number for number, pattern in enumerate(self.patterns)}
        is_rule, count = self.roots.kind == Kind.RULE, len(self.forest)
        rules = [law.rules[owner] for owner in self.roots.owner[is_rule].tolist()]
        self._root_pattern, self._root_next = np.zeros((2, count), np.int64)
        self._root_pattern[is_rule] = [numbers[rule.pattern] for rule in rules]
        self._root_next[is_rule] = [rule.next for rule in rules]

        self.posts, self.hulls = np.zeros((2, count, 2, lattice.states), np.int64)
        """The post as it would be stored, in the lattice of its `next`; and the tube's hull."""
        self.excess = np.zeros((count, 2, 2, lattice.states), np.int64)
        """What a proof added to the guess of the tube, and to that of the post."""
        self.tubes: dict[int, Integers] = {}
        """Of each proved node, as it would be stored."""
        self.finer = np.zeros(count, np.int64)
        """How many more times than usual each period of the tube is halved."""
        self.spreads = np.zeros((count, lattice.states, lattice.states))
        goals = len(setting.claims.visits)
        self.findings = Findings(*np.zeros((2, count), bool), *np.zeros((2, count, goals), bool))
        self.is_lost, self._has_no_flow = np.zeros((2, count), bool)
        """Its flow has no enclosure, or its post may leave the domain; and the first alone."""
        self.is_guessed, self.is_proved = ~is_rule, ~is_rule
        self._has_edges = ~is_rule
        self.ancestor = np.full(count, _NONE)
        """The least node around it that has an enclosure. That holds for this one too."""
        bad = bad_stops(setting.problem, law, self.atlas, setting.claims, setting.proved_ranges)
        self.findings.may_be_unsafe[:] = (self.roots.kind == Kind.STOP) & np.isin(
            self.roots.owner, bad
        )
        stages = [rule.stage for rule in rules]
        self._is_at = np.zeros((count, goals), bool)
        """For each root and zone to visit, whether region⁺ of its stage lies within it."""
        self._is_at[is_rule] = _stages_at(setting, law)[stages]

        self.edges, self.starts, self.samples = (
            Meetings(self.roots, self.forest) for _ in range(3)
        )
        self.starts.add(
            np.arange(len(start)), self._hulls_of(start), np.zeros(len(start), np.int64)
        )
        if start is setting.start and self._covers_start():
            self.starts.keep(self.roots.kind[self.starts.leaves] != Kind.HOLE)
        self._start, self._is_start_kept = start, np.ones(len(start), bool)
        self.reached = np.zeros(count, bool)
        self.entries = self.reached
        self._nodes_judged = 0
        """So many nodes there were, when the start zones were last held against them."""
        self.graph = Graph(count, *np.zeros((2, 0), np.int64))
        self.is_closed = False
        """Whether no box, post, finding or start has changed since the graph was made."""

    @property
    def kind(self) -> Integers:
        return self.roots.kind[self.forest.root]

    @property
    def lattice(self) -> Integers:
        """The number of the one that each node's box is in."""
        return self.roots.lattice[self.forest.root]

    @property
    def next(self) -> Integers:
        """The number of the list of stages that each part moves to."""
        return self._root_next[self.forest.root]

    @property
    def target(self) -> Integers:
        """The number of the lattice that each part's post is in."""
        return self.atlas.of_list[self.next]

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

    def plain_boxes(self, nodes: Integers) -> Integers:
        """The hulls of their boxes, in the plain states."""
        return self.atlas.in_plain(self.forest.boxes[nodes], self.lattice[nodes])

    def post_limits(self, leaves: Integers) -> Integers:
        return self.atlas.limits[self.target[leaves]]

    def alike(self, leaves: Integers) -> Iterator[tuple[Integers, Pattern, Passage]]:
        """The places of the leaves, in groups that have the same pattern, frames and slices."""
        keys = np.stack([self.pattern, self.lattice, self.target, self.finer])[:, leaves]
        order, lattices = np.lexsort(keys[::-1]), self.atlas.lattices
        firsts = np.flatnonzero(np.diff(keys[:, order]).any(axis=0)) + 1
        for places in np.split(order, firsts) if leaves.size else ():
            pattern, source, target, _ = keys[:, places[0]].tolist()
            passage = Passage(lattices[source], self.atlas.plain, lattices[target])
            yield places, self.patterns[pattern], passage

    def add_samples(self, states: Array, lists: Integers) -> None:
        """Plain states, as (states, points), at which runs came to these lists of stages."""
        points, numbers = self.setting.in_lattice(states), self.atlas.of_list[lists]
        for number, lattice in enumerate(self.atlas.lattices):
            if lattice.frame:
                own = np.array(lattice.frame.matrix, float) @ states[:, numbers == number]
                points[numbers == number] = (own.T / lattice.unit).clip(-FAR, FAR)
        self.samples.add(np.arange(len(points)), np.stack([points, points], axis=1), lists)

    def drop_starts(self, nodes: Mask) -> None:
        """Leaves out each box of the start that meets one of these nodes."""
        dropped = self.starts.owners[nodes[self.starts.leaves]]
        self.keep_starts(np.bincount(dropped, minlength=len(self._start)) == 0)

    def keep_starts(self, is_kept: Mask) -> None:
        """Given an entry for each box of the start."""
        self._is_start_kept &= is_kept
        self.is_closed = False
        self.starts.keep(is_kept[self.starts.owners])

    def split(self, leaves: Integers, axes: Integers, cuts: Integers) -> None:
        self._drop_edges(leaves)
        self._bequeath(leaves)
        parents = self.forest.split(leaves, axes, cuts)

        def inherited(values: np.ndarray) -> np.ndarray:
            return np.concatenate([values, values[parents]])

        self.posts, self.hulls, self.spreads, self.finer, self._has_no_flow = map(
            inherited, (self.posts, self.hulls, self.spreads, self.finer, self._has_no_flow)
        )
        excess = (tuning.INHERITED_EXCESS * self.excess[parents]).astype(np.int64)
        self.excess, self.is_lost = np.concatenate([self.excess, excess]), inherited(self.is_lost)
        self.findings = Findings(*map(inherited, self.findings))
        self.ancestor = inherited(self.ancestor)
        self.is_guessed, self.is_proved, self._has_edges = (
            np.concatenate([flags, np.zeros(len(parents), bool)])
            for flags in (self.is_guessed, self.is_proved, self._has_edges)
        )
        for meetings in (self.edges, self.starts, self.samples):
            meetings.follow_cuts()

    def record(self, leaves: Integers, findings: Findings, posts: Integers, is_lost: Mask) -> None:
        """What a guess or a proof has found."""
        for known, fresh in zip(self.findings, findings, strict=True):
            known[leaves] = fresh
        self.findings.may_miss[leaves] &= ~self._is_at[self.forest.root[leaves]]
        self._has_no_flow[leaves] = is_lost
        self.record_posts(leaves, posts)

    def record_posts(self, leaves: Integers, posts: Integers) -> None:
        self._drop_edges(leaves)
        self.posts[leaves] = posts
        is_beyond = ~lie_within(posts, self.post_limits(leaves))
        self.is_lost[leaves] = self._has_no_flow[leaves] | is_beyond

    def forget_guesses(self, nodes: Mask) -> None:
        """These parts will be guessed again when they are reached, and so proved again."""
        leaves = np.flatnonzero(nodes & self.forest.is_leaf & (self.kind == Kind.RULE))
        self._drop_edges(leaves)
        self.is_guessed[leaves] = self.is_proved[leaves] = False

    def guess(self, leaves: Integers) -> None:
        setting = self.setting
        for places, pattern, passage in self.alike(leaves):
            own = leaves[places]
            starts = self.forest.boxes[own]
            finer = int(self.finer[own[0]])
            tubes, posts, self.spreads[own], is_lost = setting.guess(
                starts, pattern, passage, finer
            )
            tubes, posts = tubes + self.excess[own, :1], posts + self.excess[own, 1]
            if passage.source.frame:  # the checker cannot follow a leaning box along a wall
                tubes = padded(tubes, tuning.WALL_SLACK, setting.touched_limits)
            upright = carry(starts, passage.source, passage.plain)
            findings = setting.claims.of_parts(upright, tubes, setting.guessed_ranges)
            self.hulls[own] = hulls(tubes, 1)
            posts = padded(posts, self.slack.guess + self.slack.check, passage.target.limits)
            has_ancestor = self.ancestor[own] != _NONE
            ancestors = self.ancestor[own[has_ancestor]]
            for guessed, known in zip(findings, self.findings, strict=True):
                guessed[has_ancestor] &= known[ancestors]
            self.record(own, findings, self.within_ancestors(own, posts), is_lost & ~has_ancestor)
        self.is_guessed[leaves] = True

    def within_ancestors(self, leaves: Integers, posts: Integers) -> Integers:
        """The posts, less what lies beyond those that were proved for larger parts."""
        ancestors = self.ancestor[leaves]
        bounds = np.where((ancestors != _NONE)[:, None, None], self.posts[ancestors], posts)
        return posts.clip(bounds[:, :1], bounds[:, 1:])

    def close(self) -> None:
        """Follows the posts from the start until no new leaf is reached.

        Each reached part then has an edge to every leaf that its present post meets, since a new
        post or a cut drops the old edges. Only an unsafe part may lack them, and it is a fault.
        """
        self.entries = self._find_entries()
        fresh = self.forest.is_leaf & ~self.is_guessed
        while True:
            self.guess(np.flatnonzero(fresh & ~self.is_guessed))
            leaves = np.flatnonzero(fresh & ~self._has_edges)
            self._has_edges[leaves] = True
            # What follows an unsafe part no longer matters, unless runs do pass through it.
            leaves = leaves[self.is_seen[leaves] | ~self.findings.may_be_unsafe[leaves]]
            self.edges.add(leaves, self.posts[leaves], self.next[leaves])
            graph = Graph(len(self.forest), self.edges.owners, self.edges.leaves)
            self.reached = graph.reached_from(self.entries)
            if not (fresh := self.reached & ~self._has_edges).any():
                break
        self.graph = graph.only(self.reached[graph.sources])
        self._drop_edges(np.flatnonzero(~self.reached & (self.kind == Kind.RULE)))
        self.is_closed = True

    @cached_property
    def _lengths(self) -> Integers:
        return np.array([len(pattern) for pattern in self.patterns])

    def _bequeath(self, leaves: Integers) -> None:
        has_flow = leaves[self.is_proved[leaves] & ~self._has_no_flow[leaves]]
        self.ancestor[has_flow] = has_flow

    def _covers_start(self) -> bool:
        """Whether exact fractions show that the initial regions hold every reading of the start.

        The lattice cannot, if the two end at the same number, and that is not on it.
        """
        problem, frame = self.setting.problem, self.law.list_frames[0]
        boxes = (frame.from_plain(box) if frame else box for box in start_states(problem))
        return not problem.periodic and not any(self.roots.regions.gaps(0, box) for box in boxes)

    def _hulls_of(self, start: Integers) -> Integers:
        """In the initial frame. Any start state beyond the plain limits spoils `holds_start`."""
        plain, first = self.atlas.plain, self.atlas.lattices[self.atlas.of_list[0]]
        return start if first is plain else carry(start.clip(*plain.limits), plain, first)

    def _find_entries(self) -> Mask:
        """Where outputs cut the start, or it leans, its boxes hold more than its states."""
        zone, ranges = self.setting.claims.start, self.setting.proved_ranges
        number = int(self.atlas.of_list[0])
        if zone.outputs or number != PLAIN:
            is_kept = self.starts.leaves < self._nodes_judged  # those passed before
            overlaps = self.starts.overlaps()[~is_kept]
            is_hole = self.kind[self.starts.leaves[~is_kept]] == Kind.HOLE
            if number == PLAIN:
                is_met = zone.may_meet(overlaps, ranges)
            else:
                # The checker must tell the start apart from what is left out, so keep a distance.
                roomy = padded(overlaps, tuning.START_SLACK, self.atlas.limits[number])
                is_met = zone.may_meet(
                    self.atlas.in_plain(roomy, np.full(len(roomy), number)), ranges
                )
                may_meet = partial(zone.may_meet, ranges=ranges)
                is_met[is_hole] = self.atlas.any_piece(overlaps[is_hole], number, may_meet)
            is_kept[~is_kept] = is_met
            self.starts.keep(is_kept)
            self._nodes_judged = len(self.forest)
        return np.bincount(self.starts.leaves, minlength=len(self.forest)) > 0

    def _drop_edges(self, leaves: Integers) -> None:
        """Every change to a part comes by here."""
        self.is_closed = False
        if self._has_edges[leaves].any():
            self._has_edges[leaves] = False
            self.edges.keep(self._has_edges[self.edges.owners])


def _stages_at(setting: Setting, law: Law) -> Mask:
    """As (stages, zones to visit). Exact fractions decide, so a region may touch any face."""
    goals, labels = Goals(setting.problem), setting.claims.visits
    stages = zip(law.stages, law.stage_frames, strict=True)
    is_at = [[goals.holds(label, s.region, frame) for label in labels] for s, frame in stages]
    return np.array(is_at, bool)
