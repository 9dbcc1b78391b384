"""Refinement with no end of its own, for a given law, which cannot be traded for an easier one.

Cuts make the parts narrower, but two other errors do not shrink with them: the slack of a post,
which a disturbance keeps wide, and the box around a period's motion. So as the proof grows, the
slack gets leaner, and the tubes that fail get more slices.
"""

from collections.abc import Callable

import numpy as np

from synth.closure.closure import Closure
from synth.closure.partition import Partition
from synth.tuning import closure as tuning


def deepen(closure: Closure, most: float, tell: Callable[[str], None]) -> bool:
    """As `Closure.refine`. The cuts do not depend on `most`, which only ends them."""
    partition = closure.partition
    while closure.look():
        tell(f"cutting the rules into parts: {len(partition.parts):,} so far")
        size = closure.size
        is_over = max(size, len(partition.forest) / tuning.NODES_FOR_A_SIZE) > most
        is_over |= len(partition.graph.sources) > tuning.EDGES_IN_MEMORY
        if not is_over and (size < tuning.SIZE_FOR_SETTLING or not _is_only_unsettled(closure)):
            is_leaner, is_finer = _leaner(closure), _finer(partition)
            if is_leaner or is_finer or closure.cut(closure.faults, is_patient=True):
                continue
        if not _is_only_unsettled(closure):
            return False
        closure.tolerated.add("unsettled")
    return True


def _is_only_unsettled(closure: Closure) -> bool:
    """A settling time is worth some parts, but without `within` no claim asks for one."""
    causes = {fault.cause for fault in closure.faults}
    return causes == {"unsettled"} and closure.setting.objective.within is None


def _leaner(closure: Closure) -> bool:
    """Goes on to the next slack, if it is time. Returns whether it did."""
    partition, size, ladder = closure.partition, closure.size, tuning.GIVEN_SLACKS
    if all(fault.cause in ("within", "every") for fault in closure.faults):
        size /= tuning.LATER_FOR_TIMES
    rung = ladder.index(partition.slack) if partition.slack in ladder else -1
    if rung + 1 == len(ladder):
        return False
    if size < tuning.SIZES_FOR_SLACKS[rung + 1] and not _slack_outweighs_cuts(partition):
        return False
    partition.slack = ladder[rung + 1]
    partition.forget_guesses(~partition.is_proved)
    return True


def _slack_outweighs_cuts(partition: Partition) -> bool:
    """Whether most posts owe less of their width to that of their part than to their slack."""
    leaves, slack = partition.parts, partition.slack
    from_parts = partition.spreads[leaves].sum(axis=1)
    from_slack = 2 * (slack.guess + slack.check) * np.diff(partition.posts[leaves], axis=1)[:, 0]
    is_spent = (from_parts < from_slack).all(axis=1) & ~partition.is_lost[leaves]
    return bool(2 * is_spent.sum() > len(leaves))


def _finer(partition: Partition) -> bool:
    """Halves the slices of each failing tube that is much longer than its part is wide.

    Where the zones have no corners, that only narrows the bend. So it waits for the leaner slack.
    """
    is_lean = partition.slack.check < tuning.LEAN.check
    if not (partition.setting.has_corners or is_lean):
        return False
    findings, leaves = partition.findings, partition.parts
    is_lasting = partition.graph.reached_from(partition.graph.on_cycle)
    fails = findings.may_be_unsafe | (findings.may_stray & is_lasting)
    leaves = leaves[fails[leaves] & (partition.finer[leaves] < tuning.FINEST_SLICES)]
    widths = np.diff(partition.plain_boxes(leaves), axis=1)[:, 0]
    motions = np.diff(partition.hulls[leaves], axis=1)[:, 0] - widths
    slices = (partition.periods[leaves] * partition.setting.plant.samples) << partition.finer[
        leaves
    ]
    leaves = leaves[(motions > tuning.SLICE_IN_WIDTHS * slices[:, None] * widths).any(axis=1)]
    partition.finer[leaves] += 1
    partition.forget_guesses(partition.graph.mask(leaves))
    return bool(leaves.size)
