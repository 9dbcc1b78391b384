"""The start zones, cut into cells of which each is won or lost as a whole."""

import itertools
import math
from fractions import Fraction

import numpy as np

from certify.errors import ProblemError
from certify.proof.parts.lattice import Mask, lie_within
from certify.sets.boxes import Box, Interval, Zone, bounded
from certify.sets.joining import coalesce
from certify.sets.numbers import decimal_grain
from certify.sets.zones import disjoint, intersect, volume
from synth.closure.setting import Setting
from synth.floats.program import Array
from synth.tuning import law as tuning


class StartCells:
    """A mask has an entry for each cell."""

    def __init__(self, setting: Setting) -> None:
        problem, lattice, states = setting.problem, setting.lattice, setting.plant.states
        self._given = [box for label in setting.objective.start for box in problem.zones[label]]
        wholes = [bounded(box) for box in disjoint([box[:states] for box in self._given])]
        if not all(wholes):
            cause = "with --maximal the start zone must bound every state"
            raise ProblemError(cause, key="objective.start")
        count = tuning.START_CELLS / len(wholes)
        self._cells = [cell for whole in wholes if whole for cell in _cut(whole, count)]
        self.boxes = lattice.units.outer(self._cells)
        self.centres: Array = setting.space.wrap(setting.in_floats(self.boxes).mean(axis=0))
        axes = [axis for axis in range(states) if volume(self._cells, [axis])]
        volumes = [volume([cell], axes) for cell in self._cells]
        self._volumes = np.array(volumes if any(volumes) else [Fraction(1)] * len(volumes), object)
        zone, ranges = setting.claims.start, setting.proved_ranges
        self._is_met = zone.may_meet(self.boxes, ranges)
        self._is_sure = zone.holds(self.boxes, ranges) if zone.outputs else self._is_met
        self.usable = self._is_met & lie_within(self.boxes, lattice.limits)
        """Those that may have a start state, and that parts can hold."""
        self._weights = (self._volumes / self._volumes.sum()).astype(float) * self._is_met

    def sample(self) -> Array:
        """Some of the centres."""
        centres = self.centres[:, self._is_met]
        return centres[:, np.random.default_rng(0).choice(centres.shape[1], tuning.START_SAMPLE)]

    def share(self, is_won: Mask) -> float:
        return float(self._weights[is_won].sum() / self._weights.sum())

    def least_share(self, is_won: Mask) -> Fraction:
        """Exact; or, where outputs cut the start, what is surely won beside what may be lost."""
        won = self._volumes[is_won & self._is_sure].sum()
        lost = self._volumes[~is_won & self._is_met].sum()
        return Fraction(won) / (won + lost) if lost else Fraction(1)

    def zone(self, is_won: Mask) -> Zone:
        """The cells, with the start's own bounds on outputs."""
        won = coalesce(itertools.compress(self._cells, is_won))
        states = self.boxes.shape[2]
        return tuple(
            part + box[states:] for box in self._given for part in intersect(won, [box[:states]])
        )


def _cut(box: Box, count: float) -> list[Box]:
    """Into about so many cells."""
    solid = sum(low < high for low, high in box)
    along = max(1, math.floor(count ** (1 / max(solid, 1))))
    return list(itertools.product(*(_sides(side, along) for side in box)))


def _sides(side: Interval, count: int) -> list[Interval]:
    low, high = side
    if low == high:
        return [side]
    width = (high - low) / count
    grain = decimal_grain(width / tuning.GRAINS_IN_A_CELL)
    inner = [round((low + place * width) / grain) * grain for place in range(1, count)]
    return list(itertools.pairwise([low, *inner, high]))
