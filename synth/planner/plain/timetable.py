"""The times that a controller proves, as `docs/certificate-format.md` defines them.

They are the longest paths in the graph of its cells. Each test errs toward a longer time: an edge
that floats cannot rule out counts, and zones are taken from the side that is harder. The work is
small beside the proofs', and is not cut short by the time limit.
"""

import bisect
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

import numpy as np

from certify.certificate.model import Cell, Stage
from certify.model.specification import objective_of, specify
from certify.sets.boxes import Box, Zone, ZoneBox, hull, widen_zone
from certify.sets.index import BoxIndex
from certify.sets.zones import subtract
from synth import tuning
from synth.floats.area import corners
from synth.floats.program import Array
from synth.planner.plain.reduction import Reduction
from synth.solvers.protocol import Times

_ROUNDING = 1e-9
"""Of a turn: boxes that are nearer than this along a periodic state may meet."""


class _Node(NamedTuple):
    """A cell, or one box of a final stage."""

    stage: str
    start: ZoneBox
    """The true states in which it begins."""
    cell: Cell | None

    @property
    def periods(self) -> int:
        return len(self.cell.pattern) if self.cell else 0

    @property
    def tube(self) -> list[Box]:
        return [box for period in self.cell.tube for box in period] if self.cell else []


class Timetable:
    """Of stages that meet the objective, but perhaps not in time."""

    def __init__(self, reduction: Reduction, stages: Sequence[Stage], start: Zone) -> None:
        """`start` holds the true states in which the controller begins, wrapped."""
        self.reduction, self.stages, self.start = reduction, stages, start
        self.problem, self.goal = reduction.original, objective_of(reduction.original)
        self.nodes = [node for stage in stages for node in self._nodes_of(stage)]
        self._members = defaultdict[str, list[int]](list)
        for number, node in enumerate(self.nodes):
            self._members[node.stage].append(number)
        self._starts = self._corners([node.start for node in self.nodes])

    def in_time(self) -> tuple[str, ...]:
        """The stages from which `within` holds, if the controller begins there."""
        within = self.goal.within
        return self._up_to(math.inf if within is None else within / self.problem.period)

    def quickest(self) -> tuple[str, ...]:
        """`in_time` if those cover the start; or else the stages that cover it with least delay."""
        if self._covers(names := self.in_time()):
            return names
        waits = sorted(set(self._first.values()))
        place = bisect.bisect(waits, False, key=lambda wait: self._covers(self._up_to(wait)))
        return self._up_to(waits[min(place, len(waits) - 1)])

    def times(self, initial: Iterable[str]) -> Times:
        """Of a controller that begins in these stages. Only what the objective bounds is given."""
        names, period = set(initial), self.problem.period
        first = max((self._first[name] for name in names), default=0)
        every = 0.0
        if self.goal.every is not None:
            reachable = _closure(
                (n for n in self._entries if self.nodes[n].stage in names), self._successors
            )
            every = max(self._longest_gap(label, reachable) for label in self.goal.visit)
        first = 0 if self.goal.within is None else first
        return Times(*(each if each == math.inf else int(each) * period for each in (first, every)))

    def _up_to(self, periods: float | Fraction) -> tuple[str, ...]:
        return tuple(name for name, wait in self._first.items() if wait <= periods)

    def _covers(self, names: Sequence[str]) -> bool:
        """Whether these stages hold all the readings that the controller may begin with."""
        chosen = set(names)
        regions = [box for stage in self.stages if stage.name in chosen for box in stage.region]
        return not subtract(specify(self.reduction.problem).start.region, regions)

    @cached_property
    def _first(self) -> dict[str, float]:
        """For each stage, the periods that `within` must allow if the controller begins there."""
        waits = [self._waits_to_visit[label] for label in self.goal.visit]
        if self.goal.reach:
            waits.append(self._longest(set(range(len(self.nodes)))))
        if self.goal.stay:
            waits.append(self._waits_to_stay(self.goal.stay))
        first = dict.fromkeys((stage.name for stage in self.stages), 0.0)
        for number in self._entries:
            stage = self.nodes[number].stage
            first[stage] = max([first[stage], *(own.get(number, 0) for own in waits)])
        return first

    @cached_property
    def _waits_to_visit(self) -> dict[str, dict[int, float]]:
        """For each zone, the wait from each node that does not begin in it."""
        waits = {}
        for label in self.goal.visit:
            is_inside = self._inside(label)
            late = {n for n, node in enumerate(self.nodes) if not is_inside(node.start)}
            # A cell's box may be larger than its stage's region.
            waits[label] = self._longest(late - set(self._members[label]))
        return waits

    def _waits_to_stay(self, label: str) -> dict[int, float]:
        is_inside = self._inside(label)
        late, predecessors = [], [list[int]() for _ in self.nodes]
        for number, node in enumerate(self.nodes):
            if not (is_inside(hull(node.tube)) or all(map(is_inside, node.tube))):
                late.append(number)
            for after in self._successors[number]:
                predecessors[after].append(number)
        return self._longest(_closure(late, predecessors))

    def _longest_gap(self, label: str, reachable: Iterable[int]) -> float:
        """From the start of a node that is at the zone, or may touch it, to the next one at it."""
        zone = BoxIndex(self.reduction.wrapping.unrolled(self.reduction.outer(label), True))
        waits, most = self._waits_to_visit[label], 0.0
        for number in reachable:
            node = self.nodes[number]
            gap = node.periods + max((waits.get(n, 0) for n in self._successors[number]), default=0)
            if gap > most and (number not in waits or any(map(zone.meeting, node.tube))):
                most = gap
        return most

    def _longest(self, counted: set[int]) -> dict[int, float]:
        """The most periods of a path from each of these nodes that keeps to them."""
        ahead = {n: [after for after in self._successors[n] if after in counted] for n in counted}
        waits: dict[int, float] = {}
        try:
            for number in TopologicalSorter(ahead).static_order():
                rest = max((waits[after] for after in ahead[number]), default=0)
                waits[number] = self.nodes[number].periods + rest
        except CycleError:
            return dict.fromkeys(counted, math.inf)
        return waits

    def _inside(self, label: str) -> Callable[[ZoneBox], bool]:
        return BoxIndex(self.reduction.wrapping.unrolled(self.reduction.inner(label))).covers

    @cached_property
    def _entries(self) -> list[int]:
        rows, _ = self._meetings(self._starts, self._corners(self.start))
        return sorted(set(rows))

    @cached_property
    def _successors(self) -> list[list[int]]:
        """Each cell leads to the nodes of its `next` whose start its post meets."""
        senders = defaultdict[str, list[int]](list)
        for number, node in enumerate(self.nodes):
            for name in node.cell.next if node.cell else ():
                senders[name].append(number)
        posts = self._corners([node.cell.post if node.cell else node.start for node in self.nodes])
        successors = [list[int]() for _ in self.nodes]
        for name, own in senders.items():
            members = self._members[name]
            pairs = self._meetings(posts[:, :, own], self._starts[:, :, members])
            for row, column in zip(*pairs, strict=True):
                successors[own[row]].append(members[column])
        return successors

    def _meetings(self, boxes: Array, others: Array) -> tuple[list[int], list[int]]:
        """The pairs that may meet, whole turns allowed. Rounding to floats keeps any order."""
        turns = {circle.axis: float(circle.turn) for circle in self.reduction.wrapping.circles}
        rows, columns = list[int](), list[int]()
        size = max(1, tuning.MAX_PAIRS // max(1, others.shape[2]))
        for first in range(0, boxes.shape[2], size):
            low, high = boxes[:, :, first : first + size, None]
            meet = np.ones((low.shape[1], others.shape[2]), bool)
            for axis, (begin, end) in enumerate(zip(*others, strict=True)):
                if turn := turns.get(axis):
                    fewest = np.ceil((begin - high[axis]) / turn - _ROUNDING)
                    meet &= fewest <= (end - low[axis]) / turn + _ROUNDING
                else:
                    meet &= (low[axis] <= end) & (begin <= high[axis])
            own, other = np.nonzero(meet)
            rows += (own + first).tolist()
            columns += other.tolist()
        return rows, columns

    def _corners(self, boxes: Sequence[ZoneBox]) -> Array:
        return corners(boxes, len(self.problem.states))

    def _nodes_of(self, stage: Stage) -> list[_Node]:
        error = self.problem.error_bounds
        if not stage.cells:
            return [_Node(stage.name, box, None) for box in widen_zone(stage.region, error)]
        starts = widen_zone(tuple(cell.box for cell in stage.cells), error)
        return [_Node(stage.name, *pair) for pair in zip(starts, stage.cells, strict=True)]


def _closure(nodes: Iterable[int], neighbours: Sequence[Sequence[int]]) -> set[int]:
    """The nodes, and all to which they lead."""
    seen = set(nodes)
    pending = list(seen)
    while pending:
        fresh = set(neighbours[pending.pop()]) - seen
        seen |= fresh
        pending += fresh
    return seen
