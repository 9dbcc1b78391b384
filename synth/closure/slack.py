"""The room that stored boxes leave, so that a checker with another method can confirm them."""

import numpy as np

from certify.model.problem import Problem
from certify.model.specification import objective_of, state_bounds, state_obstacles
from certify.model.wrapping import Wrapping
from certify.proof.parts.lattice import OUTWARD, Lattice, meet
from certify.proof.parts.roots import Roots
from certify.proof.shared.integers import HIGH, LOW, Integers
from certify.sets.boxes import everywhere
from certify.sets.zones import subtract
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
    return _cut_back(posts, roomy, owners, boxes[:, ::-1] * OUTWARD)


class Walls:
    """What a tube's slack should keep out of, as far as the zones bound the states."""

    def __init__(self, problem: Problem, lattice: Lattice, with_stay: bool) -> None:
        wrapping, stay = Wrapping(problem), objective_of(problem).stay
        zones = [problem.safe_zone, problem.zones[stay] if stay and with_stay else None]
        unrolled = [wrapping.unrolled(state_bounds(problem, zone)) for zone in zones if zone]
        outside = [gap for zone in unrolled for gap in subtract([everywhere(lattice.states)], zone)]
        obstacles = wrapping.unrolled(state_obstacles(problem), outward=True)
        self._boxes = lattice.units.outer([*outside, *obstacles])
        self._is_obstacle = np.arange(len(self._boxes)) >= len(outside)

    def trim(self, boxes: Integers, roomy: Integers) -> Integers:
        """Each still holds its box. It may touch a zone's face, but not an obstacle."""
        flat, wider = (each.reshape(-1, *each.shape[-2:]) for each in (boxes, roomy))
        pairs = [np.flatnonzero(meet(wider, wall)) for wall in self._boxes]
        owners = np.concatenate([np.zeros(0, np.int64), *pairs])
        numbers = np.arange(len(pairs)).repeat([len(own) for own in pairs])
        walls, faces = self._boxes[numbers, ::-1] * OUTWARD, flat[owners] * OUTWARD
        walls = np.where(self._is_obstacle[numbers, None, None], (walls + faces) // 2, walls)
        is_apart = (walls >= faces).any(axis=(1, 2))
        return _cut_back(flat, wider, owners[is_apart], walls[is_apart]).reshape(boxes.shape)


def _cut_back(boxes: Integers, roomy: Integers, owners: Integers, walls: Integers) -> Integers:
    """For each of `owners`, `walls` has how far out each face may be. To heed one is enough."""
    widths = np.diff(boxes[owners], axis=1)
    room = (walls - boxes[owners] * OUTWARD) / (1 + widths)
    # A flat side between two walls would lie in the crack between them, so it comes second.
    room[(room == 0) & (widths == 0)] = -np.finfo(float).tiny
    states = boxes.shape[2]
    ends, axes = np.divmod(room.reshape(len(room), 2 * states).argmax(axis=1), states)
    faces = roomy * OUTWARD
    np.minimum.at(faces, (owners, ends, axes), walls[np.arange(len(walls)), ends, axes])
    return faces * OUTWARD


def joined(one: Integers, other: Integers) -> Integers:
    low = np.minimum(one[..., LOW, :], other[..., LOW, :])
    return np.stack([low, np.maximum(one[..., HIGH, :], other[..., HIGH, :])], axis=-2)
