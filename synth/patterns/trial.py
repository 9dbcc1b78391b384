"""A float trial of given patterns on given boxes."""

import math
from collections.abc import Sequence

import numpy as np

from certify.sets.boxes import Box
from synth import tuning
from synth.floats.area import TOUCH, corners
from synth.floats.plant import Plant
from synth.floats.sets import Estimator
from synth.patterns.finding import Finding, Modes
from synth.patterns.goals import Goal
from synth.patterns.scoring import goal_area


@np.errstate(all="ignore")
def try_patterns(plant: Plant, trials: Sequence[tuple[Box, Modes]], goal: Goal) -> list[Finding]:
    """For each box and pattern, a finding with that pattern if it is safe and lands in the goal."""
    estimator = Estimator(plant, corners([box for box, _ in trials], plant.states))
    area, error = goal_area(plant, goal), plant.error / plant.scale
    findings = [Finding([])] * len(trials)
    lengths = np.array([len(pattern) for _, pattern in trials])
    sets, going = estimator.start, np.arange(len(trials))
    clearance = np.full(len(trials), math.inf)
    while going.size:
        modes = np.array([trials[index][1][sets.periods] for index in going.tolist()])
        period = estimator.advance(sets, modes)
        sets, room = period.sets, plant.free.clearance(period.low, period.high)
        if sets.periods > 1:
            clearance[going] = np.minimum(clearance[going], room)
        safe, ended = room >= -TOUCH, lengths[going] == sets.periods
        margin = np.minimum(area.margin(sets.low - error, sets.high + error), clearance[going])
        # Zero is a flat side on a face, which a proof keeps exactly; a hair's breadth is not.
        passed = (margin >= tuning.TRIAL_MARGIN) | (np.abs(margin) <= TOUCH)
        for place in np.flatnonzero(safe & ended & passed).tolist():
            findings[going[place]] = Finding(
                [trials[going[place]][1]], *estimator.summary(sets, place)
            )
        kept = np.flatnonzero(safe & ~ended)
        sets, going = sets.take(kept), going[kept]
    return findings
