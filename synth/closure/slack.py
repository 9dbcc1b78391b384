"""The room that stored boxes leave, so that a checker with another method can confirm them."""

import numpy as np

from certify.proof.parts.lattice import OUTWARD
from certify.proof.shared.integers import HIGH, LOW, Integers
from synth.tuning import closure as tuning


def padded(boxes: Integers, share: float, limits: Integers) -> Integers:
    """Wider by a share of each width on each side, and with short decimal ends.

    A face that is within the limits stays so.
    """
    pads = (share * (boxes[..., HIGH:, :] - boxes[..., :HIGH, :])).astype(np.int64) + 1
    grains = 10 ** np.log10(np.maximum(pads // tuning.GRAINS_IN_A_PAD, 1)).astype(np.int64)
    faces = boxes * OUTWARD
    wider = -(-(faces + pads) // grains) * grains
    walls = limits * OUTWARD
    stored: Integers = np.where(faces <= walls, np.minimum(wider, walls), wider) * OUTWARD
    return stored


def joined(one: Integers, other: Integers) -> Integers:
    low = np.minimum(one[..., LOW, :], other[..., LOW, :])
    return np.stack([low, np.maximum(one[..., HIGH, :], other[..., HIGH, :])], axis=-2)
