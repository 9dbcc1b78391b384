"""The faces of the zones that a mode's flow never crosses outward, as far as samples show.

Such a face is one on which the field never points out: Nagumo's condition, for which see
Blanchini, "Set invariance in control", Automatica 35 (1999). An estimate that overshoots it, as
that of a tank's level does at zero, may be cut there.
"""

import itertools
import math
import random
from collections.abc import Sequence

import numpy as np

from certify import deadline
from synth import tuning
from synth.floats.modes import AffineGroup, ModeGroup
from synth.floats.program import Array

_ROUNDING = 1e-12  # a share of the largest slope on a face


def find_barriers(
    groups: Sequence[ModeGroup | AffineGroup], hulls: Array, ranges: Array
) -> tuple[Array, Array]:
    """The floors and the ceilings among the faces of `hulls`, each as (hulls, states, modes).

    `hulls` has the shape (2, states, hulls). `ranges` has the finite low and high ends of the
    states, the parameters and the disturbances, over which a face is sampled. A face that a mode
    may cross has an infinite level.
    """
    _, states, count = hulls.shape
    modes = sum(len(group.modes) for group in groups)
    samples = _samples(ranges)
    levels = np.empty((2, count, states, modes))
    for side, inward in enumerate((1, -1)):
        levels[side] = -inward * math.inf
        for hull, axis in itertools.product(range(count), range(states)):
            deadline.check()
            level = hulls[side, axis, hull]
            if not math.isfinite(level):
                continue
            on_face = samples.copy()
            on_face[axis] = level
            for group in groups:
                pushes = inward * group.slopes(on_face, axis)
                rounding = _ROUNDING * np.abs(pushes).max(axis=1)
                holds = pushes.min(axis=1) + rounding >= 0
                levels[side, hull, axis, group.modes[holds]] = level
    return levels[0], levels[1]


def _samples(ranges: Array) -> Array:
    """Corners of a box, all of them if they are few, and points inside: (variables, samples)."""
    low, high = ranges[:, :, None]
    draws, size = random.Random(0), len(low)
    shares: list[Sequence[float]]
    if 2**size <= tuning.FACE_CORNERS:
        shares = list(itertools.product((0, 1), repeat=size))
    else:
        shares = [[draws.randrange(2) for _ in low] for _ in range(tuning.FACE_CORNERS)]
    shares += [[draws.random() for _ in low] for _ in range(tuning.FACE_POINTS)]
    weights = np.array(shares, float).T
    samples: Array = low * (1 - weights) + high * weights
    return samples
