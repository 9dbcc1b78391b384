"""Which parts are likely to be so wide that they let a path go where no run does."""

import numpy as np

from certify.proof.parts.graph import Graph
from certify.proof.parts.lattice import OUTWARD, Mask
from certify.proof.parts.roots import Kind
from synth.closure.faults import Fault
from synth.closure.partition import Partition
from synth.closure.trials import Trial
from synth.floats.program import Array
from synth.tuning import closure as tuning


def blame(partition: Partition, faults: list[Fault], is_patient: bool = False) -> Array:
    """For each node, from 1 at a fault down to 0.

    A false path leaves the nodes that simulated runs were seen in. So blame is passed back from a
    fault along the edges, and fades only slowly until it comes to such nodes. If
    `is_patient`, it lasts that far however long the path is. That costs an easy proof some parts.
    """
    graph, is_seen = partition.graph, partition.is_seen
    backward, distances = graph.reversed(), np.full(graph.size, np.inf)
    for fault in faults:
        unseen_toll = tuning.UNSEEN_TOLL
        if is_patient:
            unseen_toll = min(unseen_toll, _lasting_toll(backward, fault.nodes, is_seen))
        tolls = np.where(is_seen, tuning.SEEN_TOLL, unseen_toll)[graph.sources]
        origins = fault.nodes
        if fault.cause in ("cycle", "leak"):  # to break a cycle is easier than to avoid it
            is_off = graph.component[graph.sources] != graph.component[graph.targets]
            tolls += tuning.OFF_CYCLE_TOLL * is_off
        if fault.cause == "cycle":
            origins = fault.nodes & ~is_seen
        if origins.any():
            distances = np.minimum(distances, backward.distances(origins, tolls))
        distances[fault.nodes] = 0
    return np.where(partition.kind == Kind.RULE, np.exp(-distances), 0)


def _lasting_toll(backward: Graph, fault: Mask, is_seen: Mask) -> float:
    """Each step of a false path adds to its error, so blame must last for the whole of it.

    Otherwise only the parts near the fault are cut, from which true runs would fail as well.
    """
    if (fault & is_seen).any():
        return np.inf
    steps = backward.distances(fault, np.ones(len(backward.sources)))
    shortest = float(steps.min(where=is_seen, initial=np.inf))
    return tuning.TOLL_OF_A_FALSE_PATH / shortest if shortest < np.inf else np.inf


def outliers(partition: Partition, trial: Trial) -> list[Fault]:
    """The parts that take a state's range far beyond the runs': overall, or in the long run."""
    setting, graph = partition.setting, partition.graph
    is_part = partition.reached & (partition.kind == Kind.RULE)
    is_lasting = is_part & graph.reached_from(graph.on_cycle)
    is_far = np.zeros_like(is_part)
    for nodes, states in ((is_part, trial.states), (is_lasting, trial.states[:, trial.is_late])):
        if nodes.any() and states.size:
            points = setting.in_lattice(states)
            seen = np.array([points.min(axis=0), points.max(axis=0)])
            beyond = (partition.plain_boxes(np.flatnonzero(nodes)) - seen) * OUTWARD
            beyond *= ~setting.lattice.is_periodic
            limit = np.maximum(tuning.CLOSE_ENOUGH * np.ptp(seen, axis=0), beyond.max(axis=0) / 2)
            is_far[nodes] |= (beyond > limit).any(axis=(1, 2))
    return [Fault("wide", is_far)] if is_far.any() else []
