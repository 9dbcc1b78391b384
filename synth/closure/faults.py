"""Where the graph of parts fails to show a claim."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from certify.proof.parts.graph import Graph
from certify.proof.parts.lattice import Mask
from certify.proof.parts.roots import Kind
from certify.proof.parts.switching import breaches
from synth.closure.partition import Partition


class Fault(NamedTuple):
    cause: str
    """A key of the accounts in `causes.py`."""
    nodes: Mask
    zone: str = ""
    """The one that a cycle skips or leaves, or for which a path takes too long."""
    periods: int = 0
    """Of the longest such path."""


class _Target(NamedTuple):
    label: str
    is_late: Mask
    """Whether a run that is in a node may not have met the target yet."""
    paths: Graph
    """Those along which the time to the target runs."""
    may_touch: Mask | None = None


def find_faults(partition: Partition) -> list[Fault]:
    """There is none just if the graph shows every claim. Times are judged once all are finite."""
    faults = [fault for fault in _faults_of_nodes(partition) if fault.nodes.any()]
    targets = list(_targets(partition))
    for target in targets:
        faults += [fault for fault in _cycles(partition, target) if fault.nodes.any()]
    if faults:
        return faults
    timing = (fault for target in targets for fault in _too_slow(partition, target))
    return [fault for fault in timing if fault.nodes.any()]


def _faults_of_nodes(partition: Partition) -> Iterator[Fault]:
    reached, switching = partition.reached, partition.setting.problem.switching
    unsafe = reached & partition.findings.may_be_unsafe
    yield Fault("unsafe", unsafe)
    yield Fault("lost", reached & partition.is_lost & ~unsafe)
    yield Fault("no rule", reached & (partition.kind == Kind.HOLE))
    if switching.holds or switching.forbid:
        graph, entries = partition.graph, partition.entries
        broken = breaches(switching, graph, entries, partition.patterns, partition.pattern)
        yield Fault("switching", broken)


def _targets(partition: Partition) -> Iterator[_Target]:
    objective, findings, graph = partition.setting.objective, partition.findings, partition.graph
    if objective.reach:
        yield _Target(objective.reach, partition.kind == Kind.RULE, graph)
    if objective.stay:
        yield _Target(objective.stay, findings.may_stray, graph)
    for number, label in enumerate(partition.setting.claims.visits):
        is_late = findings.may_miss[:, number]
        paths = graph.only(is_late[graph.sources])
        yield _Target(label, is_late, paths, findings.may_touch[:, number])


def _cycles(partition: Partition, target: _Target) -> Iterator[Fault]:
    """A late node on a cycle is on one of late nodes alone, or on one that leaves the target."""
    cycles, is_late = target.paths.cycles, target.is_late
    yield Fault("cycle", cycles.among(is_late).on_cycle, target.label)
    is_leaving = is_late[cycles.targets] & ~is_late[cycles.sources]
    yield Fault("leak", cycles.mask(cycles.targets[is_leaving]), target.label)


def _too_slow(partition: Partition, target: _Target) -> Iterator[Fault]:
    """The nodes on the paths that take too long. No late node is on a cycle of them.

    A node is pending if it is late or leads to a late one. So the longest path of pending nodes
    lasts until a stop, until a part at the zone begins, or until the last stray part ends. A cycle
    of them has no late node, and so some edge from it, or after it, leads to one: "unsettled".
    """
    setting, graph = partition.setting, partition.graph
    is_pending = target.paths.reversed().reached_from(target.is_late & partition.reached)
    paths, periods = target.paths.among(is_pending), np.where(is_pending, partition.periods, 0)
    if paths.on_cycle.any():
        is_settled = paths.reached_from(paths.on_cycle) & ~target.is_late
        is_leaving = is_settled[paths.sources] & target.is_late[paths.targets]
        yield Fault("unsettled", paths.mask(paths.targets[is_leaving]), target.label)
        return
    if not setting.objective.is_timed:
        return
    ahead = paths.longest(periods)

    def on_long_paths(firsts: Mask, limit: float) -> Mask:
        is_after = paths.reached_from(firsts)
        behind = paths.among(is_after).reversed().longest(periods)
        return np.asarray(is_after & is_pending & (behind + ahead - periods > limit))

    nodes = on_long_paths(partition.entries, setting.periods_in(setting.objective.within))
    yield Fault("within", nodes, target.label, int(ahead.max(where=partition.entries, initial=0)))
    if target.may_touch is not None:
        # `every` counts from the start of a part that is at the zone or whose tube meets it.
        is_in = partition.reached & (target.may_touch | ~target.is_late)
        gaps = np.where(is_in, partition.periods + graph.most_ahead(ahead), 0)
        every = setting.periods_in(setting.objective.every)
        firsts = graph.mask(graph.targets[gaps[graph.sources] > every])
        nodes = (gaps > every) | on_long_paths(firsts, every - int(partition.periods.max()))
        yield Fault("every", nodes, target.label, int(gaps.max()))
