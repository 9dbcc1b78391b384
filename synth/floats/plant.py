"""A problem's plant in floats, with the units and step counts that suit it."""

import math
import random
from collections.abc import Sequence

import numpy as np

from certify.model.problem import Problem
from certify.sets.boxes import ZoneBox
from certify.sets.numbers import to_float
from synth.floats.area import Area, FreeSpace, corners
from synth.floats.modes import AffineGroup, group_modes
from synth.floats.program import Array, Indices

_MAX_STEPS = 512
_MAX_SAMPLES = 8


class Plant:
    """Distances are measured in `scale`, about a target's width, so that units do not matter."""

    @np.errstate(all="ignore")
    def __init__(self, problem: Problem) -> None:
        objective = problem.objective
        if objective is None:
            raise ValueError("a search needs an objective")
        self.states, self.modes = len(problem.states), len(problem.modes)
        self.groups = group_modes(problem)
        self.parameters = corners([tuple(problem.parameters.values())], len(problem.parameters))
        self.disturbances = corners(
            [tuple(problem.disturbances.values())], len(problem.disturbances)
        )
        self.error = np.array([[to_float(error)] for error in problem.reading_error])
        self.is_affine = all(isinstance(group, AffineGroup) for group in self.groups)
        self.samples = 1
        self.work = 0
        """The arithmetic done so far, in notional microseconds: a clock that is reproducible."""

        labels = [objective.reach] if objective.reach else objective.visit
        targets = [box for label in labels for box in problem.zones[label]]
        starts = [box for label in objective.start for box in problem.zones[label]]
        safe = problem.safe_zone or ()
        zones = [*targets, *starts]
        typical = _typical_states(zones, self.states)
        known = _widths([problem.zones[label] for label in labels], self.states).min(axis=0)
        known = np.minimum(known, _widths([safe], self.states)[0])
        self._choose_steps(typical, known)
        moves = np.abs(self.nominal(typical)[-1] - typical[:, None])
        self.motion = _quantile(moves.max(axis=1), 0.5)[:, None]
        """How far one period typically can move each state."""
        self.scale = self._choose_scale(typical, known, _widths([zones], self.states)[0])
        self.samples = self._choose_samples(typical, bool(problem.obstacles))
        self.free = FreeSpace(problem.safe_zone, problem.obstacles, self.scale)
        self.angles = self._find_angles(typical, [*targets, *safe, *problem.obstacles])
        """The states that matter only up to whole turns."""
        self.bent = self._find_bent(typical)
        """The states and parameters on which the flow depends other than by a constant matrix."""

    def area(self, zone: Sequence[ZoneBox]) -> Area:
        return Area(zone, self.scale)

    def flow(self, x: Array, p: Array, d: Array, modes: Indices | None = None) -> Array:
        """One period, as (points, instants, states, modes, sets): see `ModeGroup.flow`."""
        points, _, sets = x.shape
        count = self.modes if modes is None else 1
        operations = sum(group.operations for group in self.groups)
        mean = sum(group.operations * len(group.modes) for group in self.groups) / self.modes
        share = mean + 12 * self.states * self.samples
        self.work += 150 + operations + int(share * points * count * sets / 1000)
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
            while group.steps < _MAX_STEPS:
                group.steps *= 2
                fine = group.flow(typical[None], *self._centres(), 1, None)[0, -1]
                moved = _quantile(np.abs(fine - typical[:, None]).max(axis=1), 0.5)
                error = _quantile(np.abs(fine - coarse).max(axis=1), 0.75, failed=math.inf)
                if np.all(error <= 1e-3 * np.minimum(widths, 4 * moved) + 1e-300):
                    group.steps //= 2
                    break
                coarse = fine
            else:
                if not np.isfinite(fine).any():  # undefined or blowing up, rather than stiff
                    group.steps = 8

    def _choose_scale(self, typical: Array, known: Array, spans: Array) -> Array:
        """A state's width in the zones; or less, if that much of it moves the others too far."""
        fallback = np.where(self.motion[:, 0] > 0, 4 * self.motion[:, 0], spans)
        fallback = np.where(np.isfinite(known), known, np.where(np.isinf(fallback), 1, fallback))
        count = typical.shape[1]
        nudges = np.concatenate([np.zeros((self.states, 1)), np.diag(1e-4 * fallback)], axis=1)
        states = (typical[:, None] + nudges[:, :, None]).reshape(self.states, -1)
        modes = np.tile(np.arange(count) * 7 % self.modes, self.states + 1)
        for _ in range(5):
            states = self.nominal(states, modes)[-1, :, 0]
        states = states.reshape(self.states, -1, count)
        moved = np.abs(states[:, 1:] - states[:, :1]).reshape(-1, count)
        effect = _quantile(moved, 0.75).reshape(self.states, self.states) / (1e-4 * fallback)
        np.fill_diagonal(effect, 0)
        harmless = (known[:, None] / effect).min(axis=0)
        scale = np.where(
            np.isfinite(known), known.clip(max=2 * harmless), harmless.clip(max=4 * fallback)
        )
        return np.where(scale > 0, scale, fallback)[:, None]

    def _choose_samples(self, typical: Array, obstacles: bool) -> int:
        """So many instants in a period that the flow between two is nearly a short chord."""
        self.samples = 2 * _MAX_SAMPLES
        flow = self.nominal(typical)
        start = np.broadcast_to(typical[:, None], flow.shape[1:])
        path = np.concatenate([start[None], flow]) / self.scale[:, :, None]
        samples = 1
        while samples < _MAX_SAMPLES:
            skip = _MAX_SAMPLES // samples
            ends, middles = path[:: 2 * skip], path[skip :: 2 * skip]
            bulge = np.abs((ends[1:] + ends[:-1]) / 2 - middles).max(axis=(0, 2))
            chord = np.abs(ends[1:] - ends[:-1]).max(axis=(0, 2))
            if _quantile(bulge, 0.75).max() <= 0.12 and (
                not obstacles or np.sort(_quantile(chord, 0.5))[-2:].min() <= 0.9
            ):
                break
            samples *= 2
        return samples

    def _find_bent(self, typical: Array) -> list[int]:
        count, (p, d) = self.states + self.parameters.shape[1], self._centres()
        if self.is_affine:
            return []
        steps = np.concatenate([0.1 * self.scale, np.ptp(self.parameters, axis=0) / 2])[:, 0]
        moves = np.eye(count + 1, count, -1) * steps
        x, p = typical + moves[:, : self.states, None], p + moves[:, self.states :].T
        flow = self.flow(x, p, np.repeat(d, count + 1, axis=1))
        slopes = (flow[1:, -1] - flow[0, -1]) / self.scale[:, :, None]
        changes = np.fmax.reduce(slopes, axis=-1) - np.fmin.reduce(slopes, axis=-1)
        return [axis for axis in range(count) if not np.all(changes[axis] <= 1e-9)]

    def _find_angles(self, typical: Array, zones: Sequence[ZoneBox]) -> list[int]:
        angles = []
        for axis in range(self.states):
            if all(box[axis] == (-math.inf, math.inf) for box in zones):
                turn = 2 * math.pi * np.eye(self.states)[:, axis, None]
                moved = self.nominal(typical + turn)[-1] - turn[:, None]
                tolerance = 1e-7 * self.scale[:, None]
                if np.all(np.abs(moved - self.nominal(typical)[-1]) <= tolerance):
                    angles.append(axis)
        return angles


def _typical_states(boxes: Sequence[ZoneBox], states: int) -> Array:
    """States in the zones and between them. An unbounded side borrows from the other zones."""
    low, high = corners(boxes, states)
    draws = random.Random(0)
    typical = np.zeros((states, 24))
    for axis in range(states):
        ends = np.concatenate([low[axis], high[axis]])
        ends = ends[np.isfinite(ends)] if np.isfinite(ends).any() else np.zeros(1)
        for draw in range(24):
            box = draw % len(boxes)
            side = np.clip([low[axis, box], high[axis, box]], ends.min(), ends.max())
            typical[axis, draw] = draws.uniform(*(side if draw < 12 else (ends.min(), ends.max())))
    return typical


def _widths(zones: Sequence[Sequence[ZoneBox]], states: int) -> Array:
    """The widths of each zone's hull; infinite where it is flat or unbounded."""
    widths = np.full((len(zones), states), math.inf)
    for row, zone in enumerate(zones):
        if zone:
            low, high = corners(zone, states)
            widths[row] = high.max(axis=1) - low.min(axis=1)
    return np.where(widths > 0, widths, math.inf)


def _quantile(rows: Array, share: float, failed: float = 0.0) -> Array:
    """Of each row, counting NaN and infinity as `failed`."""
    ordered = np.sort(np.where(np.isfinite(rows), rows, failed), axis=1)
    return ordered[:, int(share * rows.shape[1])]
