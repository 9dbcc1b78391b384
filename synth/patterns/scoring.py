"""How the guided search scores a set against each kind of aim. Boxes here are scaled."""

import functools
import math
from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from synth.floats.area import Area
from synth.floats.cost_to_go import NEVER, CostToGo, allow_for_proof
from synth.floats.plant import Plant
from synth.floats.program import Array
from synth.floats.regulator import regulator_metric, tracking_metrics
from synth.patterns.goals import Aim, Downhill, Goal, Survival, Waypoint


class Judge(ABC):
    area: Area | None = None
    comfort = math.inf
    """The merit at which a search is content."""
    patience = 10**6
    """For how many periods it goes on trying to better a pattern that it is not content with."""
    clearance = 0.02
    """The clearance of a tube that a proof is unlikely to use up."""

    @abstractmethod
    def measure(self, low: Array, high: Array, periods: int) -> tuple[Array, Array]:
        """Each post's margin, a success from 0 up, and its distance still to go."""

    def second_opinion(self, centres: Array) -> Array | None:
        """Another distance, to choose half of the beam."""
        return None


class GoalJudge(Judge):
    area: Area

    def __init__(self, plant: Plant, goal: Goal) -> None:
        self.plant, self.area, self.comfort = plant, plant.area(goal.zone), goal.comfort
        self.patience = 3
        if goal.deep:
            self.patience, self.clearance = 6, self.clearance / 20

    def measure(self, low: Array, high: Array, periods: int) -> tuple[Array, Array]:
        error = self.plant.error / self.plant.scale
        low, high = low - error, high + error
        margin = self.area.margin(low, high)
        self.plant.work += self.area.boxes.count * low.size // 200
        return margin, self.area.distance(low, high, margin)

    def second_opinion(self, centres: Array) -> Array | None:
        if self._regulator is None:
            return None
        metric, middle = self._regulator
        efforts: Array = np.linalg.norm(metric @ (centres - middle), axis=0)
        return efforts

    @functools.cached_property
    def _regulator(self) -> tuple[Array, Array] | None:
        """For a goal of one bounded box."""
        boxes, middle = self.area.boxes, self.area.middle()
        if boxes.count > 1 or not np.isfinite(boxes.high - boxes.low).all():
            return None
        metric = regulator_metric(self.plant, middle)
        return None if metric is None else (metric, middle)


class WaypointJudge(Judge):
    def __init__(self, plant: Plant, waypoint: Waypoint) -> None:
        self._path = np.array(waypoint.path)[:, :, None] / plant.scale
        self._metrics = tracking_metrics(plant, self._path[:, :, 0])

    def measure(self, low: Array, high: Array, periods: int) -> tuple[Array, Array]:
        far = np.maximum(high - self._path[-1], self._path[-1] - low)
        # A set may be a little behind the route's timetable, or ahead of it.
        places = np.minimum([periods - 1, periods, periods + 1], len(self._path) - 1)
        efforts = self._metrics[places] @ ((low + high) / 2 - self._path[places])
        return 1 / (1 + np.linalg.norm(far, axis=0)), (efforts * efforts).sum(axis=1).min(axis=0)


class DownhillJudge(Judge):
    comfort = 1.0  # the margins from 1 up are those of posts in the goal

    def __init__(self, plant: Plant, aim: Downhill) -> None:
        self.plant, self.table = plant, cost_to_go(plant, aim)
        self.area = self.table.goal

    def measure(self, low: Array, high: Array, periods: int) -> tuple[Array, Array]:
        centres = (low + high) / 2
        low, high = allow_for_proof(self.plant, low, high)
        self.plant.work += 100 + low.size // 6
        inside, worst = self.table.goal.margin(low, high), self.table.worst(low, high)
        margin = np.where(worst < NEVER, 1 / (2 + worst + periods / 4), np.minimum(inside, -1e-3))
        distance = worst + self.table.worst(centres, centres) / 8
        return np.where(inside > 0, 1 + inside, margin), distance


class SurvivalJudge(Judge):
    def __init__(self, plant: Plant, aim: Survival) -> None:
        self.plant, self.periods = plant, aim.periods

    def measure(self, low: Array, high: Array, periods: int) -> tuple[Array, Array]:
        return np.full(low.shape[1], float(periods - self.periods)), -self.plant.free.clearance(
            low, high
        )


def judge_of(plant: Plant, aim: Aim) -> Judge:
    if isinstance(aim, Goal):
        return _goal_judge(plant, aim)
    if isinstance(aim, Survival):
        return SurvivalJudge(plant, aim)
    return _waypoint_judge(plant, aim) if isinstance(aim, Waypoint) else DownhillJudge(plant, aim)


def goal_area(plant: Plant, goal: Goal) -> Area:
    return _goal_judge(plant, goal).area


def cost_to_go(plant: Plant, aim: Downhill, tick: Callable[[], None] = lambda: None) -> CostToGo:
    """The latest table is kept, since every task of a descent needs it."""
    if (table := _tables.get((plant, aim))) is None:
        area, domain = goal_area(plant, aim.goal), np.array(aim.domain)
        table = CostToGo(plant, area, domain, aim.count, aim.length, tick)
        _tables.clear()
        _tables[plant, aim] = table
    return table


_tables: dict[tuple[Plant, Downhill], CostToGo] = {}
_goal_judge = functools.lru_cache(maxsize=8)(GoalJudge)
_waypoint_judge = functools.lru_cache(maxsize=1)(WaypointJudge)
