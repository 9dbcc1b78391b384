"""A funnel: a chain of stages that carries a box along a route, into a goal.

Each stage's region holds the posts of the one before, as in Burridge, Rizzi and Koditschek,
"Sequential composition of dynamically dexterous robot behaviors", IJRR 18 (1999).
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from certify.certificate.model import Cell
from certify.sets.boxes import Box
from synth import tuning
from synth.floats.area import TOUCH, corners
from synth.patterns.goals import Goal, Waypoint
from synth.solvers.decomposition import Bisection
from synth.solvers.effort import Effort
from synth.solvers.funnel.route import Route
from synth.solvers.funnel.steering import region_of, steer
from synth.solvers.protocol import Failure
from synth.solvers.session import Session


class Link(NamedTuple):
    """One stage of a funnel. It has no cells until the next is known."""

    region: Sequence[Box]
    position: int
    """The period of the route that the region lies around."""
    size: float
    """How far the region reaches from there."""
    cells: Sequence[Cell] = ()


class Funnel:
    """Built link by link along one route, going back a little after each setback."""

    def __init__(self, session: Session, route: Route, goal: Goal, effort: Effort) -> None:
        self.stall_work = tuning.FUNNELS_WORK * effort.work
        """After so much work with no new headway, a second setback is the last."""
        self.allowance = session.work + self.stall_work
        self.fit = 2 * tuning.FUNNEL_RADIUS * session.plant.area(goal.zone).inradius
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
        problem = self.session.problem
        stride = min(tuning.STRIDE_SHARE * self.effort.length, tuning.MAX_STRIDE)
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
        drift = max(spread.max(), TOUCH) / len(found.patterns[0])
        tolerable = tuning.STRIDE_DRIFT * tuning.FUNNEL_RADIUS / drift
        return min(stride, max(tuning.MIN_DISTURBED_STRIDE, tolerable))

    def build(self, box: Box) -> list[Link] | Failure:
        """The links, whose last cells land in the goal."""
        session, chain = self.session, [self.place([box], 0, 0)]
        activity, foremost, retreats = session.activity, chain[0], 0
        while not chain[-1].cells:
            if session.is_past():
                return Failure(chain[-1].region[0], "work", self.effort.length)
            session.activity = f"{activity}, period {chain[-1].position} of {self.end}"
            failure = self.extend(chain)
            session.activity = activity
            if failure:
                if (retreats and session.is_past(self.allowance)) or not self.retreat(chain):
                    return failure
                retreats += 1
            self.farthest, link = max(self.farthest, len(chain)), chain[-1]
            if (link.position, -link.size) > (foremost.position, -tuning.HEADWAY * foremost.size):
                foremost, retreats, self.allowance = link, 0, session.work + self.stall_work
        return chain

    def extend(self, chain: list[Link]) -> Failure | None:
        """Give the last link its cells: into the goal, or else into a new link."""
        link = chain[-1]
        stride = max(1, round(self.stride * self.shrinkage(link)))
        left = self.end - link.position
        if left > stride:
            # The last link needs some way to go, to steer in.
            stride = min(stride, max(1, left - stride // 2))
            return self.advance(chain, self.roomiest(link.position, stride))
        cells = self.finish(link)
        if not isinstance(cells, Failure):
            chain[-1] = link._replace(cells=cells)
            return None
        if cells.hopeless or self.session.is_past(self.allowance):
            return cells
        return cells if self.advance(chain, (left + 1) // 2) else None

    def finish(self, link: Link) -> list[Cell] | Failure:
        """Cells that take the link's region into the goal."""
        share = replace(self.effort, work=tuning.LAST_LINK_WORK * self.effort.work)
        retries = tuning.LAST_LINK_RETRIES * 2**share.round
        return Bisection(self.session, self.goal, share, retries=retries).cover(link.region)

    def advance(self, chain: list[Link], stride: int) -> Failure | None:
        """Add a link up to `stride` periods further along, or a smaller one in the same place."""
        link, session = chain[-1], self.session
        ahead = link.position + stride
        waypoint = Waypoint(tuple(map(tuple, self.path[link.position : ahead + 1])))
        radius, setbacks = self.radius(link, stride), int(self.setbacks[link.position])
        for length in self.lengths(stride):
            effort = replace(self.effort, length=length)
            cells = steer(session, link.region, waypoint, radius, effort, setbacks)
            if isinstance(cells, Failure):
                return cells
            region = region_of(session.problem, cells, session.plant.scale)
            following = self.place(region, link.position, ahead)
            if following.position > link.position or following.size <= tuning.LINK_GAIN * link.size:
                if following.size > tuning.MAX_SWELLING * max(tuning.FUNNEL_RADIUS, chain[0].size):
                    break
                chain[-1:] = [link._replace(cells=cells), following]
                return None
        return Failure(link.region[0], "funnel", self.effort.length)

    def shrinkage(self, link: Link) -> float:
        """Of the radius and the stride, for the setbacks at this place."""
        return float(tuning.SETBACK_SHRINKAGE ** self.setbacks[link.position])

    def radius(self, link: Link, stride: int) -> float:
        """What the next region should keep within. Toward a small goal, the regions narrow."""
        ahead = link.position + stride
        narrowing = self.fit * (1 + max(0, self.end - ahead - stride) / tuning.MAX_STRIDE)
        room = tuning.CLEARANCE_USED * self.clearance[ahead : ahead + 2].min()
        wanted = self.shrinkage(link) * min(tuning.FUNNEL_RADIUS, narrowing, room)
        return float(min(wanted, self.limits[link.position]))

    def lengths(self, stride: int) -> list[int]:
        """The K to try. A region that is wide against the stride needs longer patterns."""
        longest = self.session.problem.search.max_length or 2 * self.effort.length
        brief = math.ceil(tuning.CATCH_UP * stride) + tuning.CATCH_UP_PERIODS
        return [brief, longest] if stride and brief < longest else [longest]

    def roomiest(self, position: int, stride: int) -> int:
        """Of the strides near this one, the longest that ends clear of obstacles."""
        strides = range(stride, stride * 2 // 3, -1)
        return max(
            strides, key=lambda each: min(self.clearance[position + each], tuning.FUNNEL_RADIUS)
        )

    def place(self, region: Sequence[Box], first: int, last: int) -> Link:
        """The region at the point of the route, between these periods, that is nearest to it."""
        low, high = corners(region, len(self.points)) / self.session.plant.scale
        points = self.points[:, first : last + 1]
        reach = np.maximum(high.max(axis=1)[:, None] - points, points - low.min(axis=1)[:, None])
        sizes = np.linalg.norm(reach, axis=0)
        nearest = int(np.flatnonzero(sizes <= tuning.NEARLY_NEAREST * sizes.min())[-1])
        return Link(region, first + nearest, float(sizes[nearest]) / math.sqrt(len(reach)))

    def retreat(self, chain: list[Link]) -> bool:
        """Go back a few links, to pass the place of the failure with more care."""
        position = chain[-1].position
        level = self.setbacks[position] + 1
        most = tuning.SETBACKS + self.effort.round
        if level > most or self.setbacks.sum() > 2 * most * len(self.path):
            return False
        kept = max(1, len(chain) - 1 - level)
        size = max(link.size for link in chain[kept - 1 :][-2:])
        del chain[kept:]
        chain[-1] = chain[-1]._replace(cells=())
        stretch = slice(chain[-1].position, position + 1)
        self.setbacks[stretch] = self.setbacks[stretch].clip(min=level)
        self.limits[stretch] = self.limits[stretch].clip(max=tuning.SETBACK_SHRINKAGE * size)
        if self.session.plant.states > tuning.CAREFUL_STATES:
            self.setbacks[position:] = self.setbacks[position:].clip(min=1)
        return True
