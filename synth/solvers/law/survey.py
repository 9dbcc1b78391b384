"""A first look, on a coarse mesh: where the plant goes, how fast, and how long a word may be."""

from typing import NamedTuple

import numpy as np

from certify.model.specification import state_bounds, target_zones
from certify.sets.boxes import everywhere
from synth.closure.setting import Setting
from synth.closure.trials import draw_starts
from synth.floats.area import corners
from synth.floats.program import Array
from synth.floats.variety import most_different
from synth.solvers.law.costs import Costs, Depth
from synth.solvers.law.mesh import Mesh, graded_mesh
from synth.solvers.law.moves import Moves
from synth.solvers.law.values import Values
from synth.solvers.law.words import Words
from synth.tuning import closure as closure_tuning
from synth.tuning import law as tuning


class Terrain(NamedTuple):
    bounds: Array
    """Of the mesh, as (low and high, states)."""
    busy: Array
    """The box in which the runs are expected, as (low and high, states)."""
    motion: Array
    """How far a period there can move each state."""


class Survey:
    def __init__(self, setting: Setting) -> None:
        self.setting = setting
        self.starts = draw_starts(setting, closure_tuning.RUNS)
        self._targets = _targets(setting)
        self.terrain = self._first_terrain()
        self._widths = self._widths_by_outputs()
        self.stride = self._longest_stride()
        mesh = self.mesh(tuning.SURVEY_POINTS)
        values = self._shorten_stride(mesh)
        if values and values.outlook(self.starts).min() < values.hopeless:
            occupancy = values.occupancy(self.starts).sum(axis=(0, 1))
            is_likely = occupancy > tuning.LIKELY * occupancy.mean()
            if is_likely.any():  # none is, if the whole start has arrived already
                self.terrain = self._terrain_of(mesh.points[:, is_likely])

    def mesh(self, fineness: float) -> Mesh:
        states = self.setting.plant.states
        first = tuning.FIRST_POINTS * tuning.POINTS_PER_STATE**states
        points = min(fineness * first, fineness**0.5 * tuning.MOST_FIRST_POINTS, tuning.MOST_POINTS)
        is_periodic = self.setting.lattice.is_periodic.tolist()
        targets = self._targets.clip(*self.terrain.busy[:, :, None])
        bounds, busy, motion = self.terrain
        # Interpolation blurs each move by a cell's width, so a slow state needs more points;
        # but not one that matters only through the others.
        crossings, is_bounded = np.ptp(busy, axis=0) / motion, self.setting.is_bounded
        most = np.where(is_bounded, np.inf, tuning.PASSIVE * crossings[is_bounded].max(initial=1))
        needs = np.sqrt(np.minimum(crossings, most).clip(min=1))
        needs = np.maximum(needs, tuning.NEED_OF_A_WIDTH * np.ptp(busy, axis=0) / self._widths)
        return graded_mesh(bounds, busy, needs, targets, is_periodic, points)

    def modes(self, more: int) -> list[int]:
        """Those that differ most: enough to push each way in every direction, and some `more`.

        A forbidden pair may need any mode between.
        """
        plant, moves = self.setting.plant, self._moves(_uniform(self.terrain.busy))
        moves = (moves - moves.mean(axis=1, keepdims=True)) / self.terrain.motion[:, None, None]
        strengths = np.linalg.svd(moves.transpose(2, 0, 1), compute_uv=False).mean(axis=0)
        directions = int((strengths > tuning.WEAKEST_DIRECTION * strengths.max()).sum())
        count = 2**directions + 1 + more
        if self.setting.problem.switching.forbid:
            count = max(count, tuning.MODES_WITH_PAIRS)
        if plant.modes <= count:
            return list(range(plant.modes))
        return sorted(most_different(moves, [], count))

    def horizon(self, words: Words) -> float:
        """About the most periods that the objective takes: what it allows, or a few crossings."""
        setting, (_, busy, motion) = self.setting, self.terrain
        crossing = np.ptp(busy, axis=0) / motion
        times = [setting.objective.within, setting.objective.every]
        allowed = [setting.periods_in(time) for time in times if time is not None]
        horizon = max(allowed) if allowed else tuning.CROSSINGS * crossing.max()
        lengths = [word.periods for word in words.all] or [1]
        fewest, most = tuning.WORDS_IN_A_HORIZON
        return float(max(fewest * max(lengths), min(horizon, most * min(lengths))))

    def _first_terrain(self) -> Terrain:
        """From the zones alone. A state that they do not bound may go as far as its scale."""
        setting, bounds = self.setting, self.setting.domain[:, :, 0].copy()
        for axis, side in setting.space.ranges.items():
            bounds[:, axis] = side
        ends = np.concatenate([self.starts, *self._targets], axis=1)
        ends[~np.isfinite(ends)] = np.nan
        low, high = np.nanmin(ends, axis=1), np.nanmax(ends, axis=1)
        reach = np.maximum(high - low, setting.plant.scale[:, 0]) / 2
        busy = np.array([low - reach, high + reach]).clip(*bounds)
        return Terrain(bounds, busy, self._motion(_uniform(busy), busy))

    def _terrain_of(self, points: Array) -> Terrain:
        bounds, before, _ = self.terrain
        low, high = points.min(axis=1), points.max(axis=1)
        rim = tuning.RIM * np.maximum(high - low, tuning.RIM * np.ptp(before, axis=0))
        busy = np.array([low - rim, high + rim]).clip(*bounds)
        sample = points[:, np.random.default_rng(0).choice(points.shape[1], tuning.SAMPLE_STATES)]
        return Terrain(bounds, busy, self._motion(sample, busy))

    def _motion(self, states: Array, busy: Array) -> Array:
        motion = np.median(np.abs(self._moves(states)).max(axis=1), axis=1)
        return np.asarray(np.maximum(motion, np.ptp(busy, axis=0) / tuning.LONGEST_CROSSING))

    @np.errstate(all="ignore")
    def _moves(self, states: Array) -> Array:
        """What a period does, as (axes, modes, states)."""
        moves = self.setting.plant.nominal(states)[-1] - states[:, None]
        return np.asarray(np.nan_to_num(moves, posinf=0, neginf=0))

    @np.errstate(all="ignore")
    def _widths_by_outputs(self) -> Array:
        """How wide the targets that bound outputs are along each state, by the slope of those."""
        problem, goal, busy = self.setting.problem, self.setting.objective, self.terrain.busy
        widths = np.full(len(problem.states), np.inf)
        sample = _uniform(busy, tuning.FIRST_POINTS * tuning.SAMPLE_STATES)
        for zone in (problem.zones[label] for label in (*goal.targets, goal.stay) if label):
            if any(box[len(widths) :] != everywhere(len(problem.outputs)) for box in zone):
                steps = np.ptp(busy, axis=0) / tuning.LONGEST_CROSSING
                widths = np.fmin(
                    widths, 2 / Depth(self.setting, zone, sample).slopes(sample, steps)
                )
        return widths

    def _longest_stride(self) -> int:
        """The periods in which the fastest state crosses a fair share of the room that it has."""
        problem, (bounds, _, motion) = self.setting.problem, self.terrain
        room = np.diff(self._targets.clip(*bounds[:, :, None]), axis=0)[0].max(axis=1)
        periods = (np.minimum(room, self._widths) / motion)[room > 0].min(initial=np.inf)
        longest = problem.search.max_length or tuning.LONGEST_STRIDE
        return max(1, int(min(tuning.STRIDE * periods, longest)))

    def _shorten_stride(self, mesh: Mesh) -> Values | None:
        """Halves the stride for as long as that lowers the cost of the start by much.

        Long words make for few parts, since a part must be narrower than a move.
        """
        setting, modes = self.setting, self.modes(0)
        costs = Costs(setting, mesh.points, tuning.VARIATIONS[0].caution, self.terrain.motion)
        words = Words(setting.problem, modes, self.stride, remember=False)
        if not words.are_usable:
            return None
        horizon, stride = self.horizon(words), self.stride
        best = Values(Moves(setting, mesh, words, costs, horizon))
        while stride > 1:
            stride //= 2
            words = Words(setting.problem, modes, stride, remember=False)
            if words.all == best.words.all:
                break
            values = Values(Moves(setting, mesh, words, costs, horizon))
            before, now = (each.outlook(self.starts).mean() for each in (best, values))
            if before < best.hopeless and before - now < tuning.WORTH_HALVING * (horizon + now):
                break
            best, self.stride = values, stride
        return best


def _uniform(box: Array, count: int = tuning.SAMPLE_STATES) -> Array:
    shares = np.random.default_rng(0).random((box.shape[1], count))
    return np.asarray(box[0][:, None] + np.ptp(box, axis=0)[:, None] * shares)


def _targets(setting: Setting) -> Array:
    """The boxes of the zones to reach, visit or stay in, with each angle's middle in its range."""
    problem, stay = setting.problem, setting.objective.stay
    boxes = [box for zone in target_zones(problem).values() for box in zone]
    boxes += state_bounds(problem, problem.zones[stay]) if stay else ()
    targets = corners(boxes, setting.plant.states)
    with np.errstate(invalid="ignore"):
        middles = targets.mean(axis=0)
        return np.asarray(targets + np.nan_to_num(setting.space.wrap(middles) - middles))
