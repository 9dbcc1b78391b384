"""The shape that parts are given: for each state, a width that does as much harm as any other's."""

import numpy as np

from certify.certificate.frame import Frame
from certify.certificate.law import Law
from certify.proof.parts.atlas import Atlas
from certify.sets.boxes import ZoneBox, bounded, hull
from synth.closure.setting import Setting
from synth.closure.trials import Trial
from synth.floats.program import Array
from synth.tuning import closure as tuning


def find_yardsticks(setting: Setting, law: Law, atlas: Atlas, trial: Trial) -> Array:
    """A row for each lattice, in its units."""
    plain = _of_states(setting, law, trial)
    rows = [plain]
    for number, lattice in enumerate(atlas.lattices):
        if lattice.frame:
            stages = [law.stages[place] for place in np.flatnonzero(atlas.of_stage == number)]
            region = hull(box for stage in stages for box in stage.region)
            rows.append(_in_frame(lattice.frame, region, plain * atlas.plain.unit) / lattice.unit)
    return np.array(rows)


def _in_frame(frame: Frame, region: ZoneBox, plain: Array) -> Array:
    """A frame with a bounded region was made for the plant, and its region has the right shape.

    In any other, a side's yardstick is what moves some plain state by its own.
    """
    if (box := bounded(region)) and all(low < high for low, high in box):
        return np.array([tuning.YARDSTICK_IN_A_REGION * float(high - low) for low, high in box])
    return np.asarray(1 / (np.abs(np.array(frame.inverse, float)) / plain[:, None]).max(axis=0))


def _of_states(setting: Setting, law: Law, trial: Trial) -> Array:
    """In the plain lattice's units.

    A part must be narrower than a move to show progress, and than the zones to show safety. So a
    yardstick is a mean of the two. A state that no zone bounds matters only through the others: its
    yardstick is at least what moves them by theirs in a few patterns.
    """
    room = np.minimum(setting.plant.scale[:, 0], np.ptp(setting.domain[:, :, 0], axis=0))
    motion = np.maximum(trial.motion, room / tuning.SLOWEST)
    share = tuning.MOTION_IN_YARDSTICK
    own = motion**share * room ** (1 - share) / setting.lattice.unit
    effects = _effects(setting, law, trial, own)
    relevance = np.where(setting.is_bounded, 1, tuning.LEAST_RELEVANCE)
    for _ in relevance:  # along each chain of states that drive each other
        passed_on = tuning.PATIENCE * (effects * relevance).max(axis=1)
        relevance = np.maximum(relevance, passed_on).clip(max=1)
    return np.asarray(own / relevance)


def _effects(setting: Setting, law: Law, trial: Trial, widths: Array) -> Array:
    """How far a yardstick of each state moves each other one in a pattern, in its yardsticks."""
    if not (law.rules and trial.states.size):
        return np.ones((len(widths), len(widths)))
    states = setting.in_lattice(trial.states[:, :: len(trial.lists) // tuning.PROBES + 1])
    radii = widths * tuning.PROBE_WIDTH / 2 + 1
    boxes = np.stack([states - radii, states + radii], axis=1).astype(np.int64)
    patterns = list(dict.fromkeys(rule.pattern for rule in law.rules))[: tuning.PROBED_PATTERNS]
    spreads = np.concatenate([setting.guess(boxes, pattern).spreads for pattern in patterns])
    effects = spreads.mean(axis=0) / tuning.PROBE_WIDTH / widths
    np.fill_diagonal(effects, 0)
    return np.asarray(effects)
