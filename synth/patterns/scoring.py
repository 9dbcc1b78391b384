"""The heuristics by which the beam search scores sets, one for each kind of destination.

Boxes here are scaled.
"""

import functools
import math
from abc import ABC, abstractmethod

import numpy as np

from synth import tuning
from synth.floats.area import Area
from synth.floats.plant import Plant
from synth.floats.program import Array
from synth.floats.regulator import regulator_metric, tracking_metrics
from synth.patterns.goals import Destination, Goal, Survival, Waypoint

_UNLIMITED = 10**6  # periods


class Heuristic(ABC):
    """Says which sets have arrived, and how promising the others are."""

    area: Area | None = None
    ample_margin = math.inf
    """The merit at which a search is content."""
    lookahead = _UNLIMITED
    """For how many periods it goes on trying to better a pattern that it is not content with."""
    ample_clearance = tuning.AMPLE_CLEARANCE

    @abstractmethod
    def measure(self, low: Array, high: Array, periods: int) -> tuple[Array, Array]:
        """Each post's margin, a success from 0 up, and its distance still to go."""

    def control_effort(self, centres: Array) -> Array | None:
        """A distance that knows the dynamics, to choose half of the beam; if there is one."""
        return None


class GoalHeuristic(Heuristic):
    """A set has arrived once every reading of it lies in the goal."""

    area: Area

    def __init__(self, plant: Plant, goal: Goal) -> None:
        self.plant, self.area = plant, plant.area(goal.zone)
        self.ample_margin, self.lookahead = goal.ample_margin, tuning.LOOKAHEAD
        if goal.deep:
            self.lookahead, self.ample_clearance = tuning.DEEP_LOOKAHEAD, tuning.DEEP_CLEARANCE

    def measure(self, low: Array, high: Array, periods: int) -> tuple[Array, Array]:
        error = self.plant.error / self.plant.scale
        low, high = low - error, high + error
        margin = self.area.margin(low, high)
        self.plant.work += self.area.boxes.count * low.size // tuning.GOAL_TESTS_PER_WORK
        return margin, self.area.distance(low, high, margin)

    def control_effort(self, centres: Array) -> Array | None:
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


class WaypointHeuristic(Heuristic):
    """Every safe set has arrived, and is better the nearer all of it is to the waypoint."""

    def __init__(self, plant: Plant, waypoint: Waypoint) -> None:
        self._path = np.array(waypoint.path)[:, :, None] / plant.scale
        self._metrics = tracking_metrics(plant, self._path[:, :, 0])

    def measure(self, low: Array, high: Array, periods: int) -> tuple[Array, Array]:
        far = np.maximum(high - self._path[-1], self._path[-1] - low)
        # A set may be a little behind the route's timetable, or ahead of it.
        places = np.minimum([periods - 1, periods, periods + 1], len(self._path) - 1)
        efforts = self._metrics[places] @ ((low + high) / 2 - self._path[places])
        return 1 / (1 + np.linalg.norm(far, axis=0)), (efforts * efforts).sum(axis=1).min(axis=0)


class SurvivalHeuristic(Heuristic):
    """A set has arrived once it has lasted, and is better the more clearance it has."""

    def __init__(self, plant: Plant, survival: Survival) -> None:
        self.plant, self.survival = plant, survival

    def measure(self, low: Array, high: Array, periods: int) -> tuple[Array, Array]:
        margin = np.full(low.shape[1], float(periods - self.survival.periods))
        if refuge := self.survival.refuge:
            margin = np.maximum(margin, goal_area(self.plant, refuge).margin(low, high))
        return margin, -self.plant.free.clearance(low, high)


def heuristic_for(plant: Plant, destination: Destination) -> Heuristic:
    """The latest ones are kept, since many tasks share a destination."""
    if isinstance(destination, Goal):
        return _goal_heuristic(plant, destination)
    if isinstance(destination, Waypoint):
        return _waypoint_heuristic(plant, destination)
    return SurvivalHeuristic(plant, destination)


def goal_area(plant: Plant, goal: Goal) -> Area:
    return _goal_heuristic(plant, goal).area


_goal_heuristic = functools.lru_cache(maxsize=8)(GoalHeuristic)
_waypoint_heuristic = functools.lru_cache(maxsize=1)(WaypointHeuristic)
