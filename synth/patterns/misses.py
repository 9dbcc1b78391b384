"""For each box of a guided search, the pattern that came nearest, and what stopped it."""

import math

import numpy as np

from synth.floats.area import TOUCH, Area
from synth.floats.plant import Plant
from synth.floats.program import Array, Indices
from synth.floats.sets import Period
from synth.patterns.finding import NearMiss

_WORST = 1e300  # a finite shortfall for a set that is lost


class Misses:
    """The nearest miss of each box, as its period and its place among that period's sets."""

    def __init__(self, boxes: int) -> None:
        self.lasted = np.zeros(boxes, int)
        """For how many periods some pattern of each box has been safe."""
        self.nearest: dict[int, tuple[Period, int]] = {}
        self._shortfall = np.full(boxes, math.inf)

    def note(self, owners: Indices, room: Array, margin: Array, period: Period) -> None:
        """Keep the nearest miss; or, when a box's last patterns turn unsafe, the least unsafe."""
        self.lasted[owners[room >= -TOUCH]] = period.sets.periods
        trapped = self.lasted < period.sets.periods
        shortfall = -np.where(trapped[owners], room, np.minimum(room, margin))
        shortfall[~(shortfall < _WORST)] = _WORST
        least = np.full(len(trapped), math.inf)
        np.minimum.at(least, owners, shortfall)
        nearer = ((least < self._shortfall) & (least > TOUCH)) | trapped
        for child in np.flatnonzero(nearer[owners] & (shortfall == least[owners])).tolist():
            self.nearest[int(owners[child])] = period, child
        self._shortfall = np.minimum(self._shortfall, least)


def explain_miss(plant: Plant, goal: Area | None, period: Period, child: int) -> NearMiss:
    """What one set ran into, or how far it ended from the goal."""
    free, one = plant.free, slice(child, child + 1)
    lows, highs = period.low[..., child].T, period.high[..., child].T
    rooms = free.clearance(lows, highs)
    worst = int(rooms.argmin())
    low, high, amount = lows[:, [worst]], highs[:, [worst]], -rooms[worst]
    if amount == math.inf:
        return NearMiss("enclosure")
    if amount <= TOUCH and goal:
        error = plant.error / plant.scale
        low, high = period.sets.low[:, one] - error, period.sets.high[:, one] + error
        cause, axis = "target", goal.boxes.tightest_axis(low, high)
        amount = -goal.boxes.depth(low, high)[0]
    elif free.safe.margin(low, high)[0] == -amount:
        cause, axis = "safe", free.safe.boxes.tightest_axis(low, high)
    else:
        cause, axis = "obstacle", free.obstacles.tightest_axis(high, low)
    return NearMiss(cause, float(amount * plant.scale[axis, 0]), axis)
