"""The room that stored boxes leave, so that a checker with another method can confirm them."""

import numpy as np

from certify.proof.parts.lattice import OUTWARD
from certify.proof.parts.roots import Roots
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


def clear_of_holes(roots: Roots, lists: Integers, posts: Integers, roomy: Integers) -> Integers:
    """The roomy boxes around some posts, each cut back to the holes of its list of stages.

    Of each hole the face is taken that leaves the post the most room, or else takes the least.
    """
    plain = roots.atlas.plain
    owners, pieces = plain.in_domain(roomy)
    places, boxes = roots.holes_near(pieces, lists[owners])
    owners = owners[places]
    # A piece was moved by whole turns. Its hole is moved back, to all that it may then be.
    moves = (roomy[owners].sum(axis=1) - pieces[places].sum(axis=1)) / 2
    counts = np.where(plain.is_periodic, np.rint(moves / plain.turns[HIGH]), 0).astype(np.int64)
    boxes = (
        boxes + np.sort(counts[:, None] * plain.turns, axis=1) + 2 * abs(counts[:, None]) * OUTWARD
    )
    walls = boxes[:, ::-1] * OUTWARD
    room = (walls - posts[owners] * OUTWARD) / (1 + np.diff(posts[owners], axis=1))
    ends, axes = np.divmod(room.reshape(len(room), 2 * plain.states).argmax(axis=1), plain.states)
    faces = roomy * OUTWARD
    np.minimum.at(faces, (owners, ends, axes), walls[np.arange(len(walls)), ends, axes])
    return faces * OUTWARD


def joined(one: Integers, other: Integers) -> Integers:
    low = np.minimum(one[..., LOW, :], other[..., LOW, :])
    return np.stack([low, np.maximum(one[..., HIGH, :], other[..., HIGH, :])], axis=-2)
