"""A problem's plant in floats, with the units and step counts that suit it."""

import math
import random
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from certify.model.problem import Problem
from certify.model.specification import start_states, state_bounds, state_obstacles, target_zones
from certify.sets.boxes import ZoneBox, everywhere
from certify.sets.numbers import to_float
from synth import tuning
from synth.floats.area import Area, FreeSpace, corners
from synth.floats.barriers import find_barriers
from synth.floats.modes import AffineGroup, group_modes
from synth.floats.program import Array, Indices

_NUDGE = 1e-4  # a share of a state's unit, for finite differences
_MODE_STRIDE = 7  # spreads a few samples over many modes
_EQUAL_SLOPES = 1e-9
_EQUAL_STATES = 1e-7


class Plant:
    """Distances are measured in `scale`, about a target's width, so that units do not matter."""

    @np.errstate(all="ignore")
    def __init__(self, problem: Problem) -> None:
        self.states, self.modes = len(problem.states), len(problem.modes)
        self.groups = group_modes(problem)
        self.parameters = corners([tuple(problem.parameters.values())], len(problem.parameters))
        self.disturbances = corners(
            [tuple(problem.disturbances.values())], len(problem.disturbances)
        )
        self.error = np.array([[to_float(error)] for error in problem.error_bounds])
        """Of the sensor. It is infinite for a state that is not measured."""
        self.is_affine = all(isinstance(group, AffineGroup) for group in self.groups)
        self.samples = 1
        self.work = 0
        """The arithmetic done so far, in notional microseconds: a clock that is reproducible."""

        goals = list(target_zones(problem).values())
        if problem.objective and problem.objective.stay and problem.objective.visit:
            goals.append(state_bounds(problem, problem.zones[problem.objective.stay]))
        targets = [box for zone in goals for box in zone]
        starts = start_states(problem)
        safe, obstacles = state_bounds(problem, problem.safe_zone or ()), state_obstacles(problem)
        zones = [*targets, *starts]
        typical = _typical_states(zones, self.states)
        known = _widths(goals, self.states).min(axis=0)
        known = np.minimum(known, _widths([safe], self.states)[0])
        self._choose_steps(typical, known)
        moves = self.nominal(typical)[-1] - typical[:, None]
        is_one_way = (moves > 0).all(axis=(1, 2)) | (moves < 0).all(axis=(1, 2))
        self.one_way: list[int] = np.flatnonzero(is_one_way).tolist()
        """The states that look as if every mode moved them the same way."""
        self.motion = _quantile(np.abs(moves).max(axis=1), 0.5)[:, None]
        """How far one period typically can move each state."""
        self.scale = self._choose_scale(typical, known, _widths([zones], self.states)[0])
        self.samples = self._choose_samples(typical, bool(problem.obstacles))
        self.free = FreeSpace(safe, obstacles, self.scale)
        """As far as the bounds on states show; `zones.Space` knows outputs and angles too."""
        self.angles = self._find_angles(typical, [*targets, *safe, *obstacles])
        """The states that matter only up to whole turns."""
        self.bent = self._find_bent(typical, [self._centres()])
        """The states and parameters along which the flow's slope changes with the state."""
        self.typical = typical
        """Some states in the zones and between them, as columns."""
        self._hulls = _hulls([safe, *goals], self.states)
        self._extent = _extent(self._hulls[:, :, 0], corners(zones, self.states), self.scale)
        for axis in map(problem.states.index, problem.periodic):
            # A zone comes round again in each turn, so a state beyond its face may be in it too.
            self._hulls[:, axis] = [[-math.inf], [math.inf]]

    @cached_property
    @np.errstate(all="ignore")
    def curved(self) -> list[int]:
        """`bent`, and the variables whose slope an uncertainty changes, as that of x in p x.

        A disturbance that alone makes one curve is listed too, numbered after the parameters.
        """
        p, d = self._centres()
        values = [(p, d), *((other, d) for other in _lowered(self.parameters))]
        plain = set(self._find_bent(self.typical, values))
        found = set(plain)
        for number, other in enumerate(_lowered(self.disturbances), self.states + len(p)):
            if more := set(self._find_bent(self.typical, [(p, d), (p, other)])) - plain:
                found |= {*more, number}
        return sorted(found)

    @cached_property
    @np.errstate(all="ignore")
    def barriers(self) -> tuple[Array, Array]:
        """The floors and the ceilings of the safe zone's hull, then of each target's.

        Each is (hulls, states, modes). It binds only the states that start on its inner side.
        """
        uncertain = (self.parameters[:, :, 0], self.disturbances[:, :, 0])
        ranges = np.concatenate([self._extent, *uncertain], axis=1)
        return find_barriers(self.groups, self._hulls, ranges)

    @property
    def floors(self) -> Array:
        """As (states, modes): the safe zone's least value if the mode never goes below, or -inf."""
        floors: Array = self.barriers[0][0]
        return floors

    @property
    def ceilings(self) -> Array:
        """As (states, modes): its greatest value if the mode never goes above, or inf."""
        ceilings: Array = self.barriers[1][0]
        return ceilings

    def area(self, zone: Sequence[ZoneBox]) -> Area:
        """The zone, in this plant's scale."""
        return Area(zone, self.scale)

    def flow(self, x: Array, p: Array, d: Array, modes: Indices | None = None) -> Array:
        """One period, as (points, instants, states, modes, sets): see `ModeGroup.flow`."""
        points, _, sets = x.shape
        count = self.modes if modes is None else 1
        operations = sum(group.operations for group in self.groups)
        mean = sum(group.operations * len(group.modes) for group in self.groups) / self.modes
        share = mean + tuning.FLOW_SAMPLE_OPERATIONS * self.states * self.samples
        elements = share * points * count * sets
        self.work += tuning.FLOW_CALL_WORK + operations + int(elements / tuning.ELEMENTS_PER_WORK)
        if len(self.groups) == 1:
            return self.groups[0].flow(x, p, d, self.samples, modes)
        flow = np.empty((points, self.samples + 1, self.states, count, sets))
        for group in self.groups:
            if modes is None:
                flow[:, :, :, group.modes] = group.flow(x, p, d, self.samples, None)
            elif (members := np.flatnonzero(np.isin(modes, group.modes))).size:
                own = np.searchsorted(group.modes, modes[members])
                flow[..., members] = group.flow(x[..., members], p, d, self.samples, own)
        return flow

    def nominal(self, states: Array, modes: Indices | None = None) -> Array:
        """The flow of single states, as (instants, states, modes, sets), with no uncertainty."""
        flow: Array = self.flow(states[None], *self._centres(), modes)[0, 1:]
        return flow

    def _centres(self) -> tuple[Array, Array]:
        return self.parameters.mean(axis=0), self.disturbances.mean(axis=0)

    def _choose_steps(self, typical: Array, widths: Array) -> None:
        """Double each group's steps until that changes little."""
        for group in self.groups:
            if isinstance(group, AffineGroup):
                continue
            coarse = group.flow(typical[None], *self._centres(), 1, None)[0, -1]
            while group.steps < tuning.MAX_STEPS:
                group.steps *= 2
                fine = group.flow(typical[None], *self._centres(), 1, None)[0, -1]
                moved = _quantile(np.abs(fine - typical[:, None]).max(axis=1), 0.5)
                error = _quantile(
                    np.abs(fine - coarse).max(axis=1), tuning.MOST_OF_THEM, failed=math.inf
                )
                unit = np.minimum(widths, tuning.PERIODS_TO_CROSS * moved)
                if np.all(error <= tuning.STEP_TOLERANCE * unit + np.finfo(float).tiny):
                    group.steps //= 2
                    break
                coarse = fine
            else:
                if not np.isfinite(fine).any():  # undefined or blowing up, rather than stiff
                    group.steps = tuning.STEPS_IF_UNDEFINED

    def _choose_scale(self, typical: Array, known: Array, spans: Array) -> Array:
        """A state's width in the zones; or less, if that much of it moves the others too far."""
        crossed = tuning.PERIODS_TO_CROSS * self.motion[:, 0]
        fallback = np.where(crossed > 0, crossed, spans)
        fallback = np.where(np.isfinite(known), known, np.where(np.isinf(fallback), 1, fallback))
        count = typical.shape[1]
        nudges = np.concatenate([np.zeros((self.states, 1)), np.diag(_NUDGE * fallback)], axis=1)
        states = (typical[:, None] + nudges[:, :, None]).reshape(self.states, -1)
        modes = np.tile(np.arange(count) * _MODE_STRIDE % self.modes, self.states + 1)
        for _ in range(tuning.COUPLING_PERIODS):
            states = self.nominal(states, modes)[-1, :, 0]
        states = states.reshape(self.states, -1, count)
        moved = np.abs(states[:, 1:] - states[:, :1]).reshape(-1, count)
        effect = _quantile(moved, tuning.MOST_OF_THEM).reshape(self.states, self.states) / (
            _NUDGE * fallback
        )
        np.fill_diagonal(effect, 0)
        harmless = (known[:, None] / effect).min(axis=0)
        if_bounded = known.clip(max=tuning.BOUNDED_COUPLING * harmless)
        if_unbounded = harmless.clip(max=tuning.PERIODS_TO_CROSS * fallback)
        scale = np.where(np.isfinite(known), if_bounded, if_unbounded)
        return np.where(scale > 0, scale, fallback)[:, None]

    def _choose_samples(self, typical: Array, obstacles: bool) -> int:
        """So many instants in a period that the flow between two is nearly a short chord."""
        self.samples = 2 * tuning.MAX_SAMPLES
        flow = self.nominal(typical)
        start = np.broadcast_to(typical[:, None], flow.shape[1:])
        path = np.concatenate([start[None], flow]) / self.scale[:, :, None]
        samples = 1
        while samples < tuning.MAX_SAMPLES:
            skip = tuning.MAX_SAMPLES // samples
            ends, middles = path[:: 2 * skip], path[skip :: 2 * skip]
            bulge = np.abs((ends[1:] + ends[:-1]) / 2 - middles).max(axis=(0, 2))
            chord = np.abs(ends[1:] - ends[:-1]).max(axis=(0, 2))
            is_straight = _quantile(bulge, tuning.MOST_OF_THEM).max() <= tuning.MAX_BULGE
            # Only a chord that is long on two axes has a box much larger than itself.
            is_short = np.sort(_quantile(chord, 0.5))[-2:].min() <= tuning.MAX_CHORD
            if is_straight and (is_short or not obstacles):
                break
            samples *= 2
        return samples

    def _find_bent(self, typical: Array, values: Sequence[tuple[Array, Array]]) -> list[int]:
        """The variables along which the flow's slope differs between these states and values.

        Each of the values has one for each parameter, and one for each disturbance.
        """
        count = self.states + self.parameters.shape[1]
        if self.is_affine:
            return []
        steps = np.concatenate(
            [tuning.BEND_PROBE * self.scale, np.ptp(self.parameters, axis=0) / 2]
        )[:, 0]
        moves = np.eye(count + 1, count, -1) * steps
        x, shifts = typical + moves[:, : self.states, None], moves[:, self.states :].T
        flows = [self.flow(x, p + shifts, d.repeat(count + 1, axis=1))[:, -1] for p, d in values]
        ends = np.concatenate(flows, axis=-1)
        slopes = (ends[1:] - ends[0]) / self.scale[:, :, None]
        changes = np.fmax.reduce(slopes, axis=-1) - np.fmin.reduce(slopes, axis=-1)
        return [axis for axis in range(count) if not np.all(changes[axis] <= _EQUAL_SLOPES)]

    def _find_angles(self, typical: Array, zones: Sequence[ZoneBox]) -> list[int]:
        """The states that no zone bounds, and of which a whole turn changes nothing."""
        angles = []
        for axis in range(self.states):
            if all(box[axis] == (-math.inf, math.inf) for box in zones):
                turn = 2 * math.pi * np.eye(self.states)[:, axis, None]
                moved = self.nominal(typical + turn)[-1] - turn[:, None]
                tolerance = _EQUAL_STATES * self.scale[:, None]
                if np.all(np.abs(moved - self.nominal(typical)[-1]) <= tolerance):
                    angles.append(axis)
        return angles


def _lowered(ranges: Array) -> list[Array]:
    """The centres of some ranges, with each in turn at its low end."""
    alone = np.eye(ranges.shape[1], dtype=bool)[:, :, None]
    return [np.where(own, ranges[0], ranges.mean(axis=0)) for own in alone]


def _typical_states(boxes: Sequence[ZoneBox], states: int) -> Array:
    """States in the zones and between them. An unbounded side borrows from the other zones."""
    low, high = corners(boxes, states)
    draws = random.Random(0)
    typical = np.zeros((states, tuning.TYPICAL_STATES))
    for axis in range(states):
        ends = np.concatenate([low[axis], high[axis]])
        ends = ends[np.isfinite(ends)] if np.isfinite(ends).any() else np.zeros(1)
        for draw in range(tuning.TYPICAL_STATES):
            box = draw % len(boxes)
            side = np.clip([low[axis, box], high[axis, box]], ends.min(), ends.max())
            if draw >= tuning.TYPICAL_STATES // 2:
                side = np.array([ends.min(), ends.max()])
            typical[axis, draw] = draws.uniform(*side)
    return typical


def _widths(zones: Sequence[Sequence[ZoneBox]], states: int) -> Array:
    """The widths of each zone's hull; infinite where it is flat or unbounded."""
    low, high = _hulls(zones, states)
    widths = (high - low).T
    return np.where(widths > 0, widths, math.inf)


def _hulls(zones: Sequence[Sequence[ZoneBox]], states: int) -> Array:
    """As (2, states, zones). A zone with no boxes stands for everywhere."""
    ends = (corners(zone or [everywhere(states)], states) for zone in zones)
    return np.stack([[low.min(axis=1), high.max(axis=1)] for low, high in ends], axis=-1)


def _extent(safe: Array, zones: Array, scale: Array) -> Array:
    """The safe zone's hull, as (2, states). An unbounded side ends far beyond the zones."""
    ends = np.concatenate([*zones, safe.T], axis=1)
    ends[~np.isfinite(ends)] = math.nan
    far = tuning.FAR_OFF * np.maximum(scale[:, 0], 1)  # an angle may be any number of turns
    low = np.nan_to_num(np.fmin.reduce(ends, axis=1)) - far
    high = np.nan_to_num(np.fmax.reduce(ends, axis=1)) + far
    return np.where(np.isfinite(safe), safe, [low, high])


def _quantile(rows: Array, share: float, failed: float = 0.0) -> Array:
    """Of each row, counting NaN and infinity as `failed`."""
    ordered = np.sort(np.where(np.isfinite(rows), rows, failed), axis=1)
    return ordered[:, int(share * rows.shape[1])]
