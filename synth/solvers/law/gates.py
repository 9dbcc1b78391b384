"""A box of readings at which the state is sure to be in a target, whatever the sensor's error."""

import math
from collections.abc import Callable

import numpy as np

from certify.proof.parts.lattice import OUTWARD, Mask
from certify.proof.shared.integers import FAR, Integers
from certify.sets.boxes import Zone
from synth.closure.setting import Setting
from synth.floats.program import Array
from synth.tuning import law as tuning

_HALVINGS = 14
"""A face is placed to within a 2^14-th of the domain."""


def find_gate(setting: Setting, label: str, centre: Array) -> Zone:
    """It is grown from `centre`. It is several boxes at a seam, and none if there is no room."""
    lattice, claims, ranges = setting.lattice, setting.claims, setting.proved_ranges
    is_measured = np.array(setting.problem.measured)

    def passes(states: Integers) -> bool:
        boxes = np.where(is_measured, states, FAR * OUTWARD)[None]
        if label in claims.visits:
            return bool(claims.visits[label].holds(boxes, ranges)[0])
        return not claims.may_stop_badly(boxes, ranges)[0]

    errors = np.ceil(np.where(is_measured, setting.plant.error[:, 0], 0) / lattice.unit)
    noise = errors.astype(np.int64) * OUTWARD
    states = (centre / lattice.unit).astype(np.int64) + noise + OUTWARD
    if not passes(states):
        return ()
    extents = np.diff(lattice.domain, axis=0)
    faces = np.eye(states.size, dtype=np.int64).reshape(-1, *states.shape) * extents * OUTWARD
    # All faces move out together, each in proportion to the room that it has alone.
    rooms = np.sum([_pushed(states, face, passes) - states for face in faces], axis=0)
    for push in (rooms, *faces):
        states = _pushed(states, push, passes)
    return _zone(setting, _short_within(states - noise), is_measured)


def _pushed(box: Integers, push: Integers, passes: Callable[[Integers], bool]) -> Integers:
    """The box, with as much of the push as passes."""
    for _ in range(_HALVINGS):
        push = push // 2
        if passes(box + push):
            box = box + push
    return box


def _short_within(box: Integers) -> Integers:
    grains = 10 ** np.log10(np.diff(box, axis=0) // tuning.GRAINS_IN_A_GATE + 1).astype(np.int64)
    short: Integers = (box * OUTWARD - grains // 2) // grains * grains * OUTWARD
    return short


def _zone(setting: Setting, box: Integers, is_measured: Mask) -> Zone:
    pieces = setting.lattice.units.boxes(setting.lattice.wrapped(box[None]).boxes)
    anything = (-math.inf, math.inf)
    return tuple(
        tuple(side if own else anything for side, own in zip(piece, is_measured, strict=True))
        for piece in pieces
    )
