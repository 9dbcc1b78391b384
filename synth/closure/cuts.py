"""Which of the blamed parts to cut, along which state, and where."""

import numpy as np

from certify.proof.shared.integers import HIGH, LOW, Integers
from synth.closure.partition import Partition
from synth.floats.program import Array
from synth.tuning import closure as tuning


def choose_cuts(
    partition: Partition, blame: Array, yardsticks: Array
) -> tuple[Integers, Integers, Integers]:
    """The leaves whose coarseness times their blame is greatest; an axis of each; and a value."""
    leaves = np.flatnonzero(blame)
    coarseness = _coarseness(partition, leaves, yardsticks)
    urgency = coarseness.max(axis=1) * blame[leaves]
    greatest = urgency.max(initial=0)
    usual = np.quantile(urgency, 1 - tuning.LEAST_SHARE_CUT) if leaves.size else 0
    least = np.clip(usual, greatest / tuning.URGENCY_RANGE[1], greatest / tuning.URGENCY_RANGE[0])
    chosen = np.flatnonzero((urgency >= least) & (urgency > 0))
    leaves, axes = leaves[chosen], coarseness[chosen].argmax(axis=1)
    return leaves, axes, short_middles(partition.forest.boxes[leaves, :, axes])


def _coarseness(partition: Partition, leaves: Integers, yardsticks: Array) -> Array:
    """For each side of each leaf, the most that it blurs any state, in that state's yardstick."""
    widths = np.diff(partition.forest.boxes[leaves], axis=1)[:, 0]
    own, onward = yardsticks[partition.lattice[leaves]], yardsticks[partition.target[leaves]]
    weights = np.where(np.eye(widths.shape[1], dtype=bool), 1, tuning.COUPLING_WEIGHT)
    in_post = (weights * partition.spreads[leaves] / onward[:, None]).max(axis=2)
    coarseness = np.maximum(in_post, tuning.OWN_WIDTH_WEIGHT * widths / own)
    return np.where(widths < tuning.NARROWEST, 0, coarseness)


def short_middles(sides: Integers) -> Integers:
    widths = sides[:, HIGH] - sides[:, LOW]
    grains = 10 ** np.log10(widths // tuning.GRAINS_IN_A_CUT).astype(np.int64)
    middles: Integers = (sides.sum(axis=1) + grains) // (2 * grains) * grains
    return middles
