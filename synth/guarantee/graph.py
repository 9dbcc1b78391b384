"""The graph of parts, as the certificate's format defines it, less what no run can reach.

It serves format 1 too, where each cell is one part.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from itertools import compress
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from certify.certificate.frame import plain_hull
from certify.certificate.model import AnyStage, Certificate, Part, Pattern, margins_of, parts_of
from certify.flow.outputs import Outputs
from certify.model.angles import angles_of
from certify.sets.boxes import Zone, ZoneBox, meets, widen_zone
from synth.control.doubles import Floats
from synth.guarantee.boxes import Boxes, Flags, Integers
from synth.guarantee.overlaps import meeting_pairs, ranked


class Node(NamedTuple):
    """A part, or else a final stage, which has no rule and no pattern."""

    stage: AnyStage
    starts: Zone
    """Holds the state as the node begins, in its stage's frame: a `from`, or the region⁺."""
    rule: int | None = None
    """The place of its cell in the stage."""
    pattern: Pattern = ()
    part: Part | None = None


class PartGraph:
    """Edge k leads from the node numbered `sources[k]` to `targets[k]`. `sources` is sorted."""

    def __init__(self, certificate: Certificate) -> None:
        self.certificate, self.problem = certificate, certificate.problem
        nodes = [node for stage in certificate.stages for node in _nodes(certificate, stage)]
        is_entry, sources, targets = _links(certificate, nodes)
        steps = dijkstra(
            adjacency(len(nodes), sources, targets), indices=np.flatnonzero(is_entry), min_only=True
        )
        is_reached = np.isfinite(steps)
        numbers, kept = np.cumsum(is_reached) - 1, is_reached[sources]
        self.nodes = [node for node, reached in zip(nodes, is_reached, strict=True) if reached]
        self.is_entry: Flags = is_entry[is_reached]
        self.sources: Integers = numbers[sources[kept]]
        self.targets: Integers = numbers[targets[kept]]
        self.periods: Integers = np.array([len(node.pattern) for node in self.nodes], np.intp)

    @cached_property
    def lasting_stages(self) -> frozenset[str]:
        """The names of those that runs may keep coming to for ever."""
        return frozenset(node.stage.name for node in compress(self.nodes, self.is_on_cycle))

    @cached_property
    def components(self) -> Integers:
        """For each node, the number of its strongly connected component."""
        links = adjacency(len(self.nodes), self.sources, self.targets)
        return np.asarray(connected_components(links, connection="strong")[1], np.intp)

    @cached_property
    def is_on_cycle(self) -> Flags:
        """A run that never stops ends up in one component, so from some time on in these nodes."""
        is_inner = self.components[self.sources] == self.components[self.targets]
        return np.isin(np.arange(len(self.nodes)), self.sources[is_inner])

    def most_before(self, weights: Integers) -> Floats:
        """For each node, the most that the edges of a path from an entry to it can weigh.

        No weight is negative. The answer is infinite for a node on a cycle, or after one.
        """
        count = len(self.nodes)
        firsts = np.searchsorted(self.sources, np.arange(count + 1)).tolist()
        waiting = np.bincount(self.targets, minlength=count).tolist()
        most = [0] * count
        ready = [node for node in range(count) if not waiting[node]]
        while ready:
            node = ready.pop()
            own = slice(firsts[node], firsts[node + 1])
            targets = self.targets[own].tolist()
            for target, weight in zip(targets, weights[own].tolist(), strict=True):
                most[target] = max(most[target], most[node] + weight)
                waiting[target] -= 1
                if not waiting[target]:
                    ready.append(target)
        return np.where(waiting, np.inf, most)


def adjacency(
    count: int, sources: Integers, targets: Integers, weights: Integers | None = None
) -> csr_array:
    """A graph for SciPy. No edge may be given twice, and none may weigh 0."""
    values = np.ones(len(sources)) if weights is None else weights.astype(float)
    places = sources.astype(np.int32), targets.astype(np.int32)  # older versions take no others
    return csr_array((values, places), shape=(count, count))


def _nodes(certificate: Certificate, stage: AnyStage) -> list[Node]:
    problem, frame = certificate.problem, certificate.frame_of(stage)
    if not stage.cells:
        return [Node(stage, widen_zone(stage.region, margins_of(problem, frame)))]
    return [
        Node(stage, (part.start,), rule, cell.pattern, part)
        for rule, cell in enumerate(stage.cells)
        for part in parts_of(problem, cell, frame)
    ]


def _links(certificate: Certificate, nodes: Sequence[Node]) -> tuple[Flags, Integers, Integers]:
    """Which nodes are entries, and the sources and targets of the edges.

    Two boxes meet, whole turns allowed, only if wrapped pieces of them meet. A `post` is in the
    frame of what follows it. A start box is not: it meets a leaning box only if their hulls meet,
    both in the frame and in the plain states.
    """
    problem = certificate.problem
    states, angles = len(problem.states), angles_of(problem)

    def wrapped(owned: Sequence[tuple[int, ZoneBox]]) -> Boxes:
        boxes = [box[:states] for _, box in owned]
        return Boxes.of(boxes, states, [owner for owner, _ in owned]).wrapped(angles)

    labels = problem.objective.start if problem.objective else ()
    zone = [box for label in labels for box in problem.zones[label]]
    frame = certificate.frame_at(certificate.initial_stages)
    plain_origins = wrapped(list(enumerate(zone)))
    origins = plain_origins
    if frame:  # it leaves the angles as they are
        origins = Boxes.of([*map(frame.from_plain, plain_origins.exact)], states)
    starts = wrapped([(n, box) for n, node in enumerate(nodes) for box in node.starts])
    posts = wrapped([(n, node.part.post) for n, node in enumerate(nodes) if node.part])
    origin_ranks, start_ranks, post_ranks = ranked([origins, starts, posts])

    starts_by_stage: dict[str, list[int]] = defaultdict(list)
    for place, owner in enumerate(starts.owners.tolist()):
        starts_by_stage[nodes[owner].stage.name].append(place)
    of_stage = {
        stage.name: np.array(starts_by_stage[stage.name], np.intp) for stage in certificate.stages
    }

    def starts_of(stages: Sequence[str]) -> Integers:
        return np.concatenate([of_stage[name] for name in dict.fromkeys(stages)])

    is_entry = np.zeros(len(nodes), bool)
    outputs = Outputs(problem)
    initial = starts_of(certificate.initial_stages)
    for own, met in meeting_pairs(origin_ranks, start_ranks[initial]):
        for origin, place in zip(own.tolist(), initial[met].tolist(), strict=True):
            owner = starts.owners[place]
            if is_entry[owner]:
                continue
            box = plain_hull(frame, starts.exact[place])
            if meets(box, plain_origins.exact[origin]):
                bounds = zone[plain_origins.owners[origin]][states:]
                is_entry[owner] = _may_give(outputs, box, bounds)

    posts_by_next: dict[tuple[str, ...], list[int]] = defaultdict(list)
    for place, owner in enumerate(posts.owners.tolist()):
        node = nodes[owner]
        posts_by_next[node.stage.cells[node.rule or 0].next].append(place)
    codes = [np.zeros(0, np.intp)]  # an edge is one integer, so that repeats are easy to drop
    for following, places in posts_by_next.items():
        ahead = starts_of(following)
        sources, targets = posts.owners[places], starts.owners[ahead]
        for own, met in meeting_pairs(post_ranks[places], start_ranks[ahead]):
            codes.append(sources[own] * len(nodes) + targets[met])
    edges = np.unique(np.concatenate(codes))
    return is_entry, edges // len(nodes), edges % len(nodes)


def _may_give(outputs: Outputs, box: ZoneBox, bounds: ZoneBox) -> bool:
    """False only if no state of the box has all its outputs within their bounds."""
    for number, side in enumerate(bounds):
        values = None if side == (-math.inf, math.inf) else outputs.range(number, box)
        if values and not meets((values,), (side,)):
            return False
    return True
