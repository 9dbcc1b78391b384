"""A funnel: a chain of stages that carries a box along a route, into a goal."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from certify.certificate.model import Cell
from certify.sets.boxes import Box
from synth.floats.area import corners
from synth.patterns.goals import Goal, Waypoint
from synth.solvers.decomposition import Decomposition
from synth.solvers.effort import Effort
from synth.solvers.funnel.route import Route
from synth.solvers.funnel.steering import region_of, steer
from synth.solvers.session import Session
from synth.solvers.stuck import StuckError

_RADIUS = 0.7  # of a region, in the plant's scale, below which it is not worth splitting
_STRIDE = 0.8  # the share of a pattern's length that follows the route; the rest can catch up
_MAX_STRIDE = 16
_DRIFT = 0.3  # the share of a region's radius that the uncertainty may add in one stride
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
        self, session: Session, route: Route, goal: Goal, effort: Effort, patience: float
    ) -> None:
        """After `patience` of work with no new headway, a second setback is the last."""
        self.patience, self.allowance = patience, session.work + patience
        self.fit = 2 * _RADIUS * session.plant.area(goal.zone).inradius
        self.session, self.goal, self.effort = session, goal, effort
        self.path, self.end = route.path, len(route.path) - 1
        self.points = np.array(route.path).T / session.plant.scale
        with np.errstate(all="ignore"):
            self.clearance = session.plant.free.clearance(self.points, self.points)
        self.setbacks = np.zeros(len(route.path), int)
        self.limits = np.full(len(route.path), math.inf)
        """Radii below those with which it failed."""
        self.farthest = 0
        """The most links that any attempt had."""
        self.stride = self.longest_stride()

    def longest_stride(self) -> float:
        """Within the patterns' length, and short enough for feedback to outdo the uncertainty."""
        problem, stride = self.session.problem, min(_STRIDE * self.effort.length, _MAX_STRIDE)
        if not (problem.disturbances or problem.parameters):
            return stride
        path = self.path[: math.ceil(stride) + 1]
        point = tuple((Fraction(x), Fraction(x)) for x in path[0])
        waypoint = Waypoint(tuple(map(tuple, path)))
        (found,) = self.session.find([point], waypoint, len(path), self.effort.breadth)
        if not found.patterns:
            return stride
        plant = self.session.plant
        spread = (np.ptp(found.post, axis=0)[:, None] / 2 - plant.error) / plant.scale
        drift = max(spread.max(), 1e-9) / len(found.patterns[0])
        return min(stride, max(2, _DRIFT * _RADIUS / drift))

    def build(self, box: Box, limit: float = math.inf) -> list[Link]:
        """The links, whose last cells land in the goal. Raises StuckError, at `limit` work too."""
        session, chain = self.session, [self.place([box], 0, 0)]
        activity, limit = session.activity, session.work + limit
        foremost, retreats = chain[0], 0
        try:
            while not chain[-1].cells:
                if session.work > limit:
                    raise StuckError(chain[-1].region[0], "funnel", self.effort.length)
                session.activity = f"{activity}, period {chain[-1].position} of {self.end}"
                try:
                    self.extend(chain)
                except StuckError:
                    if (retreats and session.work > self.allowance) or not self.retreat(chain):
                        raise
                    retreats += 1
                self.farthest, link = max(self.farthest, len(chain)), chain[-1]
                if (link.position, -link.size) > (foremost.position, -0.9 * foremost.size):
                    foremost, retreats, self.allowance = link, 0, session.work + self.patience
        finally:
            session.activity = activity
        return chain

    def extend(self, chain: list[Link]) -> None:
        link, effort = chain[-1], self.effort
        care = _CARE ** self.setbacks[link.position]
        stride = max(1, round(self.stride * care))
        left = self.end - link.position
        failure = None
        if left <= stride:
            try:
                share = replace(effort, work=effort.work / 2)
                last = Decomposition(self.session, self.goal, share, retries=8 * 2**effort.round)
                chain[-1] = link._replace(cells=last.run(link.region))
                return
            except StuckError as error:
                if error.hopeless or self.session.work > self.allowance:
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
        # A region that is wide against the stride needs longer patterns, to draw together.
        longest = self.session.problem.search.max_length or 2 * effort.length
        brief = min(longest, math.ceil(1.5 * stride) + 2) if stride else longest
        level = int(self.setbacks[link.position])
        for length in dict.fromkeys((brief, longest)):
            cells = steer(
                self.session, link.region, waypoint, radius, replace(effort, length=length), level
            )
            region = region_of(self.session.problem, cells, self.session.plant.scale)
            following = self.place(region, link.position, ahead)
            if following.position > link.position or following.size <= 0.97 * link.size:
                if following.size > 2.5 * max(_RADIUS, chain[0].size):
                    break
                chain[-1:] = [link._replace(cells=cells), following]
                return
        raise failure or StuckError(link.region[0], "funnel", effort.length)

    def roomiest(self, position: int, stride: int) -> int:
        """Of the strides near this one, the longest that ends clear of obstacles."""
        strides = range(stride, stride * 2 // 3, -1)
        return max(strides, key=lambda each: min(self.clearance[position + each], _RADIUS))

    def place(self, region: Sequence[Box], first: int, last: int) -> Link:
        """The region at the point of the route, between these periods, that is nearest to it."""
        low, high = corners(region, len(self.points)) / self.session.plant.scale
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
        # With many states, halving a region takes so many cells that it is best kept small.
        if self.session.plant.states > 3:
            self.setbacks[position:] = self.setbacks[position:].clip(min=1)
        return True
