"""A funnel: a chain of stages that carries a box along a route, into a goal."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from certify.certificate.model import Cell
from certify.model.boxes import Box
from synth.floats.area import corners
from synth.search.aims import Goal, Waypoint
from synth.search.decomposition import Decomposition
from synth.search.effort import Effort
from synth.search.stuck import StuckError
from synth.search.workbench import Workbench
from synth.waypoints.route import Route
from synth.waypoints.steering import region_of, steer

_RADIUS = 0.7  # of a region, in the plant's scale, below which it is not worth splitting
_STRIDE = 0.8  # the share of a pattern's length that follows the route; the rest can catch up
_MAX_STRIDE = 16
_CARE = 0.6  # each setback shrinks the radius and the stride by this factor


class Link(NamedTuple):
    region: Sequence[Box]
    position: int
    """The period of the route that the region lies around."""
    size: float
    """How far the region reaches from there."""
    cells: Sequence[Cell] = ()


class Funnel:
    def __init__(
        self, bench: Workbench, route: Route, goal: Goal, effort: Effort, allowance: float
    ) -> None:
        """Once the bench's work is past `allowance`, the next setback is the last."""
        self.allowance, self.fit = allowance, 2 * _RADIUS * bench.plant.area(goal.zone).inradius
        self.bench, self.goal, self.effort = bench, goal, effort
        self.path, self.end = route.path, len(route.path) - 1
        self.points = np.array(route.path).T / bench.plant.scale
        with np.errstate(all="ignore"):
            self.clearance = bench.plant.free.clearance(self.points, self.points)
        self.setbacks = np.zeros(len(route.path), int)
        self.limits = np.full(len(route.path), math.inf)
        """Radii below those with which it failed."""
        self.farthest = 0
        """The most links that any attempt had."""

    def build(self, box: Box) -> list[Link]:
        """The links, whose last cells land in the goal. Raises StuckError."""
        chain, activity = [self.place([box], 0, 0)], self.bench.activity
        try:
            while not chain[-1].cells:
                self.bench.activity = f"{activity}, period {chain[-1].position} of {self.end}"
                try:
                    self.extend(chain)
                except StuckError:
                    if self.bench.work > self.allowance or not self.retreat(chain):
                        raise
                self.farthest = max(self.farthest, len(chain))
        finally:
            self.bench.activity = activity
        return chain

    def extend(self, chain: list[Link]) -> None:
        link, effort = chain[-1], self.effort
        care = _CARE ** self.setbacks[link.position]
        stride = max(1, round(min(_STRIDE * effort.length, _MAX_STRIDE) * care))
        left = self.end - link.position
        failure = None
        if left <= stride:
            try:
                last = Decomposition(self.bench, self.goal, replace(effort, work=effort.work / 2))
                chain[-1] = link._replace(cells=last.run(link.region))
                return
            except StuckError as error:
                if error.hopeless or self.bench.work > self.allowance:
                    raise
                failure, stride = error, (left + 1) // 2
        else:
            # The last link needs some way to go, to steer in.
            stride = min(stride, max(1, left - stride // 2))
            stride = self.roomiest(link.position, stride)
        ahead = link.position + stride
        # Toward a small goal, the regions narrow.
        narrowing = self.fit * (1 + max(0, self.end - ahead - stride) / _MAX_STRIDE)
        room = 0.95 * self.clearance[ahead : ahead + 2].min()
        radius = min(care * min(_RADIUS, narrowing, room), self.limits[link.position])
        waypoint = Waypoint(tuple(map(tuple, self.path[link.position : ahead + 1])))
        if stride:
            effort = replace(effort, length=min(effort.length, math.ceil(1.5 * stride) + 2))
        cells = steer(self.bench, link.region, waypoint, radius, effort)
        region = region_of(self.bench.problem, cells, self.bench.plant.scale)
        following = self.place(region, link.position, ahead)
        stalled = following.position == link.position and following.size > 0.97 * link.size
        if stalled or following.size > 2.5 * max(_RADIUS, chain[0].size):
            raise failure or StuckError(link.region[0], "funnel", effort.length)
        chain[-1:] = [link._replace(cells=cells), following]

    def roomiest(self, position: int, stride: int) -> int:
        """Of the strides near this one, the longest that ends clear of obstacles."""
        strides = range(stride, stride * 2 // 3, -1)
        return max(strides, key=lambda each: min(self.clearance[position + each], _RADIUS))

    def place(self, region: Sequence[Box], first: int, last: int) -> Link:
        """The region at the point of the route, between these periods, that is nearest to it."""
        low, high = corners(region, len(self.points)) / self.bench.plant.scale
        points = self.points[:, first : last + 1]
        reach = np.maximum(high.max(axis=1)[:, None] - points, points - low.min(axis=1)[:, None])
        sizes = np.linalg.norm(reach, axis=0)
        nearest = int(np.flatnonzero(sizes <= 1.02 * sizes.min())[-1])
        return Link(region, first + nearest, float(sizes[nearest]) / math.sqrt(len(reach)))

    def retreat(self, chain: list[Link]) -> bool:
        """Go back a few links, to pass the place of the failure with more care."""
        position = chain[-1].position
        level = self.setbacks[position] + 1
        if level > 2 + self.effort.round or self.setbacks.sum() > 2 * (2 + self.effort.round) * len(
            self.path
        ):
            return False
        kept = max(1, len(chain) - 1 - level)
        size = max(link.size for link in chain[kept - 1 :][-2:])
        del chain[kept:]
        chain[-1] = chain[-1]._replace(cells=())
        stretch = slice(chain[-1].position, position + 1)
        self.setbacks[stretch] = self.setbacks[stretch].clip(min=level)
        self.limits[stretch] = self.limits[stretch].clip(max=_CARE * size)
        return True
