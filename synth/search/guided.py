"""The guided search: a beam search in floats, over the patterns of many boxes at once."""

import functools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from certify.model.problem import Cost, Problem
from synth.floats.area import TOUCH, Area, corners
from synth.floats.cost_to_go import NEVER, CostToGo, allow_for_proof
from synth.floats.plant import Plant
from synth.floats.program import Array, Indices, to_float
from synth.floats.regulator import regulator_metric
from synth.floats.sets import Estimator, Period
from synth.search.aims import Downhill, Goal, Waypoint
from synth.search.beam import ranks, thin
from synth.search.finding import Finding, Modes, NearMiss, Query

_CANDIDATES = 4
_CHEAP_CANDIDATES = 24
_PATIENCE = 3  # further periods in which to better a pattern that only just works
_CLEAR = 0.02  # a scaled clearance that a proof is unlikely to use up

Judge = Callable[[Array, Array, int], tuple[Array, Array]]
"""For posts after some periods: the margin (success from 0 up), and the distance still to go."""


class _Candidate(NamedTuple):
    rank: tuple[float, ...]
    periods: int
    child: int
    low: Array
    high: Array
    points: Array


@functools.lru_cache(maxsize=16)
def goal_area(plant: Plant, goal: Goal) -> Area:
    return plant.area(goal.zone)


@functools.lru_cache(maxsize=16)
def _regulator(plant: Plant, area: Area) -> Array | None:
    """For a goal of one bounded box."""
    if area.boxes.count > 1 or not np.isfinite(area.boxes.high - area.boxes.low).all():
        return None
    return regulator_metric(plant, area.middle())


@functools.lru_cache(maxsize=1)
def cost_to_go(plant: Plant, aim: Downhill) -> CostToGo:
    return CostToGo(plant, goal_area(plant, aim.goal), np.array(aim.domain), aim.count, aim.length)


@np.errstate(all="ignore")
def search_guided(problem: Problem, plant: Plant, query: Query) -> list[Finding]:
    return _Search(problem, plant, query).run()


class _Search:
    """Layer by layer. In a layer of N sets, child `m*N + s` is set `s` after mode `m`."""

    def __init__(self, problem: Problem, plant: Plant, query: Query) -> None:
        self.plant, self.query, count = plant, query, len(query.boxes)
        self.estimator = Estimator(plant, corners(query.boxes, plant.states))
        self.error = plant.error / plant.scale
        self.metric = None
        if isinstance(query.aim, Goal):
            self.area = goal_area(plant, query.aim)
            self.judge: Judge = self._judge_goal
            self.comfort = query.aim.comfort
            self.metric = _regulator(plant, self.area)
        elif isinstance(query.aim, Downhill):
            self.area = goal_area(plant, query.aim.goal)
            self.judge, self.comfort = _downhill_judge(plant, cost_to_go(plant, query.aim)), 1.0
        else:
            self.judge, self.comfort = _waypoint_judge(plant, query.aim), math.inf
        cost = problem.cost or Cost()
        self.switch = to_float(cost.switch)
        self.rates = np.array([to_float(cost.modes.get(mode, 0)) for mode in problem.modes])
        self.survivors: list[Indices] = [np.arange(count)]
        self.candidates: list[list[_Candidate]] = [[] for _ in range(count)]
        self.last_period = np.full(count, query.length)
        self.cost_bound = np.full(count, math.inf)
        self.complete = np.ones(count, bool)
        self.lasted = np.zeros(count, int)
        self.shortfall = np.full(count, math.inf)
        self.misses: list[tuple[int, int, Period] | None] = [None] * count

    def run(self) -> list[Finding]:
        plant, query = self.plant, self.query
        sets, owners = self.estimator.start, self.survivors[0]
        clearance, costs = np.full(len(owners), math.inf), np.zeros(len(owners))
        previous = None
        width = max(3, query.breadth // plant.modes)
        for periods in range(1, query.length + 1):
            period = self.estimator.advance(sets)
            sets, modes = period.sets, np.arange(plant.modes).repeat(len(owners))
            owners = np.tile(owners, plant.modes)
            plant.work += 300 + len(owners) // 4
            room = plant.free.clearance(period.low, period.high)
            margin, distance = self.judge(sets.low, sets.high, periods)
            # A box at the safe zone's edge has no clearance at first, whatever its pattern.
            clearance = np.minimum(np.tile(clearance, plant.modes), room if periods > 1 else np.inf)
            if query.cheapest:
                costs = np.tile(costs, plant.modes) + self.rates[modes]
                if previous is not None:
                    costs += self.switch * (np.tile(previous, plant.modes) != modes)
            safe = np.flatnonzero(room >= -TOUCH)
            self.lasted[owners[safe]] = periods
            if (landed := safe[margin[safe] >= -TOUCH]).size:
                self._record(landed, owners, margin, clearance, costs, period)
            self._note_misses(owners, room, margin, period)

            going = self.last_period[owners[safe]] > periods
            if query.cheapest:
                going &= costs[safe] < self.cost_bound[owners[safe]]
            kept = safe[going]
            if not kept.size:
                break
            if (crowded := np.bincount(owners[kept], minlength=len(self.complete)) > width).any():
                self.complete &= ~crowded
                centres = (sets.low[:, kept] + sets.high[:, kept]) / 2
                scores = distance[kept]
                if query.cheapest:
                    scores = scores + costs[kept] / (self.switch + self.rates.max() or 1)
                if self.metric is None:
                    kept = kept[thin(owners[kept], scores, centres, width)]
                else:
                    efforts = np.linalg.norm(self.metric @ (centres - self.area.middle()), axis=0)
                    chosen = [
                        thin(owners[kept], each, centres, (width + 1) // 2)
                        for each in (scores, efforts)
                    ]
                    kept = kept[np.union1d(*chosen)]
            self.survivors.append(kept)
            sets, owners, clearance = sets.take(kept), owners[kept], clearance[kept]
            if query.cheapest:
                costs, previous = costs[kept], modes[kept]
        return [self._finding(owner) for owner in range(len(query.boxes))]

    def _judge_goal(self, low: Array, high: Array, _: int) -> tuple[Array, Array]:
        low, high = low - self.error, high + self.error
        margin = self.area.margin(low, high)
        self.plant.work += self.area.boxes.count * len(margin) * len(low) // 200
        return margin, self.area.distance(low, high, margin)

    def _record(
        self,
        landed: Indices,
        owners: Indices,
        margin: Array,
        clearance: Array,
        costs: Array,
        period: Period,
    ) -> None:
        """Keep each box's best patterns of this length, and settle how long it searches on."""
        sets, cheapest = period.sets, self.query.cheapest
        margin, room = margin[landed].clip(max=1e3), clearance[landed]
        merits = margin * (room / _CLEAR).clip(1e-3, 1)
        prices = costs[landed].round(12) if cheapest else np.zeros(len(landed))
        order = np.lexsort((-merits, prices, owners[landed]))
        for place in order[ranks(owners[landed[order]]) < (_CHEAP_CANDIDATES if cheapest else 2)]:
            child, merit = int(landed[place]), float(merits[place])
            owner, comfortable = owners[child], merit >= self.comfort
            rank = (prices[place], -min(merit, self.comfort), sets.periods, -merit)
            ends = (array[..., child].copy() for array in (sets.low, sets.high, sets.points))
            self.candidates[owner].append(_Candidate(rank, sets.periods, child, *ends))
            if cheapest:
                if comfortable:
                    self.cost_bound[owner] = min(self.cost_bound[owner], prices[place] - 1e-12)
            elif comfortable:
                self.last_period[owner] = sets.periods
            elif self.comfort <= _CLEAR:
                self.last_period[owner] = min(self.last_period[owner], sets.periods + _PATIENCE)

    def _note_misses(self, owners: Indices, room: Array, margin: Array, period: Period) -> None:
        """The nearest miss so far; or, when a box's last patterns turn unsafe, the least unsafe."""
        trapped = self.lasted < period.sets.periods
        shortfall = -np.where(trapped[owners], room, np.minimum(room, margin))
        shortfall[~(shortfall < 1e300)] = 1e300
        least = np.full(len(trapped), math.inf)
        np.minimum.at(least, owners, shortfall)
        nearer = (least < self.shortfall) | trapped
        for child in np.flatnonzero(nearer[owners] & (shortfall == least[owners])):
            self.misses[owners[child]] = (period.sets.periods, int(child), period)
        self.shortfall = np.minimum(self.shortfall, least)

    def _pattern(self, periods: int, child: int) -> Modes:
        modes = []
        for survivors in reversed(self.survivors[:periods]):
            mode, parent = divmod(child, len(survivors))
            modes.append(mode)
            child = int(survivors[parent])
        return modes[::-1]

    def _finding(self, owner: int) -> Finding:
        scale, complete = self.plant.scale[:, 0], bool(self.complete[owner])
        if ranked := sorted(self.candidates[owner], key=lambda candidate: candidate.rank):
            count = _CHEAP_CANDIDATES if self.query.cheapest else _CANDIDATES
            best = ranked[0]
            return Finding(
                [self._pattern(each.periods, each.child) for each in ranked[:count]],
                [(best.low * scale).tolist(), (best.high * scale).tolist()],
                np.linalg.norm(self.estimator.influence(best.points), axis=1).tolist(),
                complete=complete,
            )
        noted = self.misses[owner]
        if noted is None:
            raise RuntimeError("a search ended with neither a pattern nor a miss")
        periods, child, period = noted
        cause, amount, axis = self._explain(period, child)
        weights = np.full(self.plant.states, 0.25)
        if axis is not None:
            weights[axis], amount = 1, amount * scale[axis]
        influence = self.estimator.influence(period.sets.points[..., child]) * weights
        return Finding(
            [],
            influence=np.linalg.norm(influence, axis=1).tolist(),
            miss=NearMiss(cause, float(amount), axis, self._pattern(periods, child)),
            complete=complete,
            trapped=bool(self.lasted[owner] < self.query.length),
        )

    def _explain(self, period: Period, child: int) -> tuple[str, float, int | None]:
        """What stopped a pattern, by how much in the plant's scale, and along which axis."""
        free, one = self.plant.free, slice(child, child + 1)
        lows, highs = period.low[..., one], period.high[..., one]
        rooms = [free.clearance(low, high)[0] for low, high in zip(lows, highs, strict=True)]
        worst = int(np.argmin(rooms))
        low, high, room = lows[worst], highs[worst], rooms[worst]
        if room == -math.inf:
            return "enclosure", 0, None
        if room >= -TOUCH:
            low, high = period.sets.low[:, one] - self.error, period.sets.high[:, one] + self.error
            return (
                "target",
                -self.area.margin(low, high)[0],
                self.area.boxes.tightest_axis(low, high),
            )
        if free.safe.margin(low, high)[0] == room:
            return "safe", -room, free.safe.boxes.tightest_axis(low, high)
        return "obstacle", -room, free.obstacles.tightest_axis(high, low)


def _downhill_judge(plant: Plant, table: CostToGo) -> Judge:
    def judge(low: Array, high: Array, periods: int) -> tuple[Array, Array]:
        centres = (low + high) / 2
        low, high = allow_for_proof(plant, low, high)
        plant.work += 100 + low.size // 6
        inside, worst = table.goal.margin(low, high), table.worst(low, high)
        margin = np.where(worst < NEVER, 1 / (2 + worst + periods / 4), np.minimum(inside, -1e-3))
        return np.where(inside > 0, 1 + inside, margin), worst + table.worst(centres, centres) / 8

    return judge


def _waypoint_judge(plant: Plant, waypoint: Waypoint) -> Judge:
    path = np.array(waypoint.path).T / plant.scale

    def judge(low: Array, high: Array, periods: int) -> tuple[Array, Array]:
        def reach(index: int) -> Array:
            point = path[:, min(index, path.shape[1] - 1), None]
            far = np.maximum(high - point, point - low)
            squares: Array = (far * far).sum(axis=0)
            return squares

        # A set may be a little behind the route's timetable, or ahead of it.
        ahead = np.minimum(np.minimum(reach(periods - 1), reach(periods)), reach(periods + 1))
        return 1 / (1 + np.sqrt(reach(path.shape[1]))), ahead

    return judge
