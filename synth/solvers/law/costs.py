"""What a period costs at each state: 1 outside the zone to stay in, and more near the unsafe."""

import math

import numpy as np

from certify.sets.boxes import Zone, everywhere, uncovered
from synth.closure.setting import Setting
from synth.floats.area import Boxes, corners
from synth.floats.program import Array
from synth.tuning import law as tuning


class Depth:
    """How deep states lie in a zone: 1 at the middle, 0 on a face, and negative outside."""

    @np.errstate(all="ignore")
    def __init__(self, setting: Setting, zone: Zone, sample: Array, steps: Array | None = None):
        """The states of `sample` show how far an output goes, and a side that is unbounded.

        With `steps`, one for each state, a depth of 1 is what those amount to near the zone.
        """
        self.space, plant = setting.space, setting.plant
        values = self.space.values(sample)
        least, most = np.nanmin(values, axis=1), np.nanmax(values, axis=1)
        # A face that cannot be crossed, as that of 0 for a square, needs no margin.
        floors, ceilings = least.copy(), most.copy()
        floors[: plant.states] = plant.floors.min(axis=1)
        ceilings[: plant.states] = plant.ceilings.max(axis=1)
        ends = corners(zone, self.space.columns)
        ends[0, ends[0] <= floors[:, None]] = -math.inf
        ends[1, ends[1] >= ceilings[:, None]] = math.inf
        seen = ends.clip(least[:, None], most[:, None])
        is_closed = np.isfinite(ends).all(axis=0)
        widths = np.where(is_closed, ends[1] - ends[0], seen[1] - seen[0]).max(axis=1)
        self._units = np.where(widths > 0, widths, most - least + 1)[:, None] / 2
        boxes = [tuple(map(tuple, box)) for box in self._with_copies(ends).T.tolist()]
        if steps is not None:
            scaled = values / self._units
            distances = np.abs(Boxes(boxes, self._units).depth(scaled, scaled))
            near = sample[:, distances.argsort(kind="stable")[: tuning.SAMPLE_STATES]]
            self._units = np.fmax(self._changes(near, steps), np.finfo(float).eps * self._units)
        self._boxes = Boxes(boxes, self._units)
        # Depth inside is measured from the holes, since a seam between two boxes is no face.
        self._holes = Boxes(list(uncovered(everywhere(self.space.columns), boxes)), self._units)

    @np.errstate(all="ignore")
    def __call__(self, states: Array) -> Array:
        values = self.space.values(states).reshape(self.space.columns, -1) / self._units
        depth = self._boxes.depth(values, values)
        is_inside = depth >= 0
        depth[is_inside] = self._holes.gap(values[:, is_inside], values[:, is_inside])
        return np.nan_to_num(depth, nan=-1).clip(-1, 1).reshape(states.shape[1:])

    def slopes(self, states: Array, steps: Array) -> Array:
        """For each state, how fast the depth changes along it, near the zone's faces."""
        near = states[:, np.abs(self(states)).argsort(kind="stable")[: tuning.SAMPLE_STATES]]
        moved = self(near[:, None] + np.diag(steps)[:, :, None])
        return np.asarray(np.abs(moved - self(near)).mean(axis=1) / steps)

    def _changes(self, states: Array, steps: Array) -> Array:
        """Of each state and output, if all states move by their steps."""
        moved = states[:, None] + np.diag(steps)[:, :, None]
        outputs = range(self.space.columns - len(steps))
        changes = [
            np.abs(self.space.output(k, moved) - self.space.output(k, states)) for k in outputs
        ]
        return np.array([*steps, *(np.median(own.sum(axis=0)) for own in changes)])[:, None]

    def _with_copies(self, ends: Array) -> Array:
        """Each box in its range, and a turn to either side."""
        for axis, (low, high) in self.space.ranges.items():
            turn = np.eye(self.space.columns)[:, [axis]] * (high - low)
            turns = np.nan_to_num((ends[0, axis] - low) // (high - low), nan=0, posinf=0, neginf=0)
            ends = np.concatenate([ends + (k - turns) * turn for k in (-2, -1, 0, 1)], axis=2)
        return ends


class Costs:
    def __init__(self, setting: Setting, sample: Array, caution: float, motion: Array) -> None:
        """`caution` is the cost of a period at the very edge of what is safe."""
        problem, objective = setting.problem, setting.objective

        def depth(label: str | None) -> Depth | None:
            return Depth(setting, problem.zones[label], sample) if label else None

        self.safe, self.stay = depth(objective.safe), depth(objective.stay)
        # How thick an obstacle is says nothing of the berth that it needs.
        doubt = np.nan_to_num(setting.plant.error[:, 0], posinf=0) + motion
        steps = tuning.BERTH * doubt / tuning.SAFETY_BAND
        self.obstacles = (
            Depth(setting, problem.obstacles, sample, steps) if problem.obstacles else None
        )
        self.targets = [
            Depth(setting, problem.zones[label], sample)
            for label in dict.fromkeys(objective.targets)
        ]
        self.caution = caution
        given = problem.cost.modes if problem.cost else {}
        dearest = max(given.values(), default=0) or 1
        self._of_modes = [
            tuning.USER_COST * float(given.get(m, 0) / dearest) for m in problem.modes
        ]
        self.band = tuning.SAFETY_BAND if self.stay or self.targets else 1.0
        """The clearance from which on there is no cost. It leaves each target's middle free."""
        clearance = self.clearance(sample)
        for target in filter(None, (self.stay, *self.targets)):
            room = clearance[target(sample) > 0].max(initial=0)
            self.band = min(self.band, max(room, tuning.THINNEST_BAND))

    def clearance(self, states: Array) -> Array:
        """Negative where a state is unsafe."""
        clearance = self.safe(states) if self.safe else np.ones(states.shape[1:])
        if self.obstacles:
            clearance = np.minimum(clearance, -self.obstacles(states))
        return np.where(np.isfinite(states).all(axis=0), clearance, -1)

    def is_staying(self, states: Array) -> np.ndarray:
        return self.stay(states) >= 0 if self.stay else np.ones(states.shape[1:], bool)

    def of_period(self, mode: int, states: Array) -> tuple[Array, np.ndarray]:
        """The cost, and whether the state is unsafe."""
        clearance = self.clearance(states)
        cost = self.caution * (1 - clearance / self.band).clip(0, 1) ** 2
        if self.stay:
            depth = self.stay(states)
            inside, outside = (
                tuning.COST_AT_RIM * (1 - depth) ** 2,
                1 - tuning.SLOPE_OUTSIDE * depth,
            )
            cost += np.where(depth < 0, outside, inside)
        return cost + self._of_modes[mode], ~(clearance >= 0)
