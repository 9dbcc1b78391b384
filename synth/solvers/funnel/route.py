"""A route for a single state, at any length: Dijkstra's search with one state to a grid cell.

It is the forward search of Barraquand and Latombe, "Nonholonomic multibody mobile robots:
controllability and motion planning in the presence of obstacles", Algorithmica 10 (1993).
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from certify import deadline
from certify.sets.boxes import Box
from synth import tuning
from synth.floats.area import TOUCH, corners
from synth.floats.plant import Plant
from synth.floats.program import Array, Indices
from synth.patterns.beam import ascending, cell_keys, firsts, thin
from synth.patterns.goals import Goal, Point
from synth.patterns.scoring import goal_area
from synth.solvers.effort import Effort
from synth.solvers.session import Session
from synth.solvers.tasks import Context, Task


class RouteQuery(NamedTuple):
    """Find a route for the nominal plant."""

    start: Point
    goals: tuple[Goal, ...]
    """To be reached in turn."""
    effort: Effort
    reserve: float = 0.0
    """The share of the modes' authority to leave for feedback."""
    caution: float = tuning.ORBIT_CAUTION
    """The periods of detour that are worth one period right beside an obstacle."""
    ranges: tuple[tuple[int, float, float], ...] = ()
    """The periodic states to wrap, each with its range. No funnel can follow such a path."""


class Route(NamedTuple):
    """What was found."""

    path: Sequence[Sequence[float]]
    """The state after each period, the start first. Empty if no route was found."""
    arrivals: Sequence[int] = ()
    """The periods at which it arrives in each goal."""
    exhausted: bool = False
    """Whether the search failed for want of new cells, rather than of work."""


class _Nodes(NamedTuple):
    """Many nodes of the search, with each array's last axis running over them."""

    states: Array
    cost: Array
    parent: Indices
    leg: Indices
    key: Indices
    linger: Indices
    """For how many periods it has been in its cell."""

    def take(self, chosen: Indices) -> "_Nodes":
        return _Nodes._make(array.take(chosen, axis=-1) for array in self)

    def join(self, *others: "_Nodes") -> "_Nodes":
        return _Nodes._make(
            np.concatenate(same, axis=-1) for same in zip(self, *others, strict=True)
        )


class _Search:
    """On one grid; each step of `fineness` makes it finer."""

    def __init__(self, plant: Plant, query: RouteQuery, fineness: int) -> None:
        self.plant, self.query = plant, query
        goals = list(dict.fromkeys(query.goals))
        self.areas = [goal_area(plant, goal) for goal in goals]
        self.area_of_leg = np.array([goals.index(goal) for goal in query.goals])
        self.start = np.array(query.start)[:, None]
        motion = np.where(plant.motion > 0, plant.motion, plant.scale)
        least, most = tuning.ROUTE_CELL
        coarse = motion.clip(plant.scale * least, plant.scale * most)
        self.grain = coarse / tuning.ROUTE_REFINEMENT**fineness
        states = tuning.ROUTE_BREADTH * 2**query.effort.round // plant.modes
        sharers = min(len(query.goals), tuning.ROUTE_SHARERS)
        self.width = max(tuning.MIN_ROUTE_BEAM, states // sharers)
        # The periods that it is worth to arrive in a goal's middle rather than at its edge.
        crossing = np.max(2 * self.areas[0].inradius * plant.scale / motion)
        self.price = float(np.clip(crossing, *tuning.CENTRING_PERIODS))
        if len(goals) == 1 < len(query.goals):
            self.price = tuning.ORBIT_CENTRING_PERIODS
        self.closed = np.zeros(2**tuning.ROUTE_TABLE_BITS, bool)
        # It keeps well clear of obstacles, unless it must start or end near one.
        ends = [self.start / plant.scale, *(area.middle() for area in self.areas)]
        nearest = min(plant.free.clearance(end, end)[0] for end in ends)
        kept = min(tuning.KEPT_CLEARANCE, tuning.KEPT_CLEARANCE_SHARE * nearest)
        self.floor = -TOUCH if fineness else max(-TOUCH, kept) - TOUCH

    def run(self, allowance: float) -> Route:
        """Settle the nodes a period's cost at a time, until `plant.work` reaches `allowance`."""
        zero = np.zeros(1, np.intp)
        waiting = _Nodes(self.start, np.zeros(1), zero - 1, zero, self.keys(self.start, zero), zero)
        settled: list[_Nodes] = []
        count, complete = 0, True
        while waiting.cost.size and self.plant.work < allowance:
            deadline.check()
            is_due = waiting.cost < waiting.cost.min() + 1
            due = np.flatnonzero(is_due)
            layer = waiting.take(due[ascending(waiting.cost[due])])
            waiting = waiting.take(np.flatnonzero(~is_due))
            if (done := np.flatnonzero(layer.leg == len(self.query.goals))).size:
                return _trace(layer.take(done[:1]), settled)
            unseen = np.flatnonzero(~self.closed[layer.key] | (layer.linger > 0))
            layer = layer.take(unseen[firsts(layer.key[unseen])])
            if layer.cost.size > self.width:
                complete = False
                scaled = layer.states / self.plant.scale
                distance = self.measure(scaled, layer.leg)[1]
                scores = distance / (1 + np.abs(distance)) - 2 * layer.leg
                layer = layer.take(thin(np.zeros_like(layer.leg), scores, scaled, self.width))
            if layer.cost.size:
                self.closed[layer.key] = True
                waiting = waiting.join(*self.expand(layer, count))
                settled.append(layer)
                count += layer.cost.size
        return Route([], exhausted=complete and not waiting.cost.size)

    def expand(self, layer: _Nodes, first: int) -> tuple[_Nodes, _Nodes]:
        """The layer's safe children in new cells, and those that arrive in their goal."""
        plant, size = self.plant, layer.cost.size
        flow = plant.nominal(layer.states)
        if self.query.reserve:
            flow += self.query.reserve * (flow.mean(axis=2, keepdims=True) - flow)
        flow = flow.reshape(*flow.shape[:2], -1)
        plant.work += tuning.LAYER_WORK + flow.shape[2] // tuning.ROUTE_STATES_PER_WORK
        parent = np.tile(np.arange(size), plant.modes)
        leg, ends = layer.leg[parent], self.wrapped(flow[-1])
        key = self.keys(ends, leg)
        margin = self.measure(ends / plant.scale, leg, distances=False)[0]
        # A slow state may take some periods to leave its cell.
        linger = (key == layer.key[parent]) * (layer.linger[parent] + 1)
        lingers = (linger > 0) & (linger <= tuning.MAX_LINGER)
        if lingers.any():
            moved = np.abs((flow[-1] - layer.states[:, parent]) / self.grain).sum(axis=0)
            leaves = (linger == 0) & ~self.closed[key]
            lingers &= ~leaves.reshape(plant.modes, size).any(axis=0)[parent]
            lingers &= moved > tuning.LEAST_MOVE
        new = np.flatnonzero(~self.closed[key] | lingers | (margin > 0))
        parent = parent[new]
        path = np.concatenate([layer.states[None, :, parent], flow[:, :, new]]) / plant.scale
        room = plant.free.clearance(
            np.minimum(path[1:], path[:-1]), np.maximum(path[1:], path[:-1])
        )
        crowding = (1 - room / tuning.WANTED_CLEARANCE).clip(0, 1)
        cost = layer.cost[parent] + 1 + self.query.caution * crowding**2
        children = _Nodes(
            ends[:, new], cost, parent + first, leg[new], key[new], (linger * lingers)[new]
        )
        safe, margin = room >= self.floor, margin[new]
        arrived = children.take(inside := np.flatnonzero((room >= -TOUCH) & (margin > 0)))
        arrived = arrived._replace(
            cost=arrived.cost + self.price * (1 - margin[inside].clip(max=1)) ** 2,
            leg=arrived.leg + 1,
            key=self.keys(arrived.states, arrived.leg + 1),
            linger=arrived.linger * 0,
        )
        return children.take(np.flatnonzero(safe)), arrived

    def wrapped(self, states: Array) -> Array:
        for axis, low, high in self.query.ranges:
            states = states.copy()
            states[axis] = low + (states[axis] - low) % (high - low)
        return states

    def measure(self, scaled: Array, legs: Indices, distances: bool = True) -> tuple[Array, Array]:
        """Each state's depth in its leg's goal, as a share of the greatest, and its distance."""
        depth, distance = np.empty(len(legs)), np.empty(len(legs))
        for number, area in enumerate(self.areas):
            own = slice(None) if len(self.areas) == 1 else self.area_of_leg[legs] == number
            points = scaled[:, own]
            margin = area.boxes.depth(points, points)
            depth[own] = (margin + TOUCH) / (area.inradius + TOUCH)
            if distances:
                distance[own] = area.distance(points, points, margin)
        return depth, distance

    def keys(self, states: Array, legs: Indices) -> Indices:
        """A hash of each state's leg and grid cell, with angles taken modulo a turn."""
        coordinates = states / self.grain
        for axis in self.plant.angles:
            turn = 2 * math.pi / self.grain[axis]
            coordinates[axis] -= np.floor(coordinates[axis] / turn) * turn
        hashes = (cell_keys(coordinates + 0.5) + legs) * 0x5851F42D4C957F2D
        keys: Indices = (hashes >> (64 - tuning.ROUTE_TABLE_BITS)) & (
            2**tuning.ROUTE_TABLE_BITS - 1
        )
        return keys


def _trace(last: _Nodes, settled: Sequence[_Nodes]) -> Route:
    """The route that ends in the single node `last`."""
    nodes = settled[0].join(*settled[1:], last)
    trail = [nodes.cost.size - 1]
    while trail[-1] > 0:
        trail.append(int(nodes.parent[trail[-1]]))
    route = nodes.take(np.array(trail[::-1]))
    return Route(route.states.T.tolist(), (np.flatnonzero(np.diff(route.leg)) + 1).tolist())


@np.errstate(all="ignore")
def _route(context: Context, query: RouteQuery) -> Route:
    """On ever finer grids, since one that is too coarse loses the slow and the weak modes."""
    allowance = context.plant.work + query.effort.work
    for fineness in range(min(query.effort.round, tuning.ROUTE_SKIPPED_GRIDS), tuning.ROUTE_GRIDS):
        # The first grid shuns narrow passages, so it must leave some work to the second.
        limit = allowance if fineness else (context.plant.work + allowance) / 2
        route = _Search(context.plant, query, fineness).run(limit)
        if route.path:
            break
        if context.plant.work >= allowance:
            return Route([])  # a finer grid may yet have one
    return route


_ROUTE = Task(_route, Route._make)


def find_route(session: Session, query: RouteQuery) -> Route:
    """Within the query's work, and what is left of the turn."""
    effort = replace(query.effort, work=min(query.effort.work, session.work_left))
    return session.run(_ROUTE, [query._replace(effort=effort)])[0]


def centre(box: Box) -> Point:
    return tuple(corners([box], len(box)).mean(axis=0)[:, 0].tolist())
