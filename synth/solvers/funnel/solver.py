"""A leg by funnels: a route and a funnel for each box, which is halved where that fails."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from certify.certificate.model import Cell, Stage
from certify.model.specification import Specification
from certify.sets.boxes import Box
from synth import tuning
from synth.floats.area import corners
from synth.patterns.goals import Goal
from synth.solvers.effort import Effort
from synth.solvers.funnel.funnel import Funnel, Link
from synth.solvers.funnel.route import RouteQuery, centre, find_route
from synth.solvers.leg import goal_of, leg_solution, start_boxes
from synth.solvers.protocol import Failure, Solution
from synth.solvers.session import Session
from synth.solvers.tiles import Tile


class Funnels:
    """Solves a leg with waypoints. Each funnel that succeeds earns the next some more work."""

    def solve(
        self, session: Session, specification: Specification, effort: Effort
    ) -> Solution | Failure:
        session.activity += ", by waypoints"
        goal = goal_of(session, specification.targets)
        boxes = start_boxes(session, specification.start.region)
        pending = [Tile.whole(box) for box in reversed(boxes)]
        allowance = session.work + tuning.FUNNELS_WORK * effort.work
        cells, waypoints = list[Cell](), list[Stage]()
        while pending:
            tile = pending.pop()
            found = carry(session, tile.box, goal, effort, allowance)
            if not isinstance(found, Failure):
                cells += found[0].cells
                waypoints += found[1:]
                allowance = max(allowance, session.work + effort.work)
                continue
            may_split = found.reason == "funnel" and not session.is_past(allowance)
            if not (may_split and (halves := _split(session, tile, effort.depth))):
                return replace(found, controlled=[cell.box for cell in cells])
            pending += reversed(halves)
        return leg_solution(specification, cells, waypoints)


def carry(
    session: Session, box: Box, goal: Goal, effort: Effort, allowance: float = math.inf
) -> list[Stage] | Failure:
    """One funnel for the whole box: its own stage, with no name yet, and then the waypoints.

    No further route is tried once `session.work` has passed `allowance`.
    """
    session.focus(box, effort.length)
    failure = None
    for reserve, caution in tuning.HASTY_ROUTE_STYLES if effort.haste else tuning.ROUTE_STYLES:
        route = find_route(session, RouteQuery(centre(box), (goal,), effort, reserve, caution))
        if not route.path:
            if failure:
                continue
            break
        funnel = Funnel(session, route, goal, effort)
        chain = funnel.build(box)
        if not isinstance(chain, Failure):
            return _stages(session, chain)
        reason = "funnel work" if session.is_past() else "funnel"
        failure = Failure(box, reason, effort.length, chain.miss, state=chain.box)
        # A failure at once is the box's fault rather than the route's.
        if funnel.farthest <= 1 or session.is_past(allowance):
            break
    reason = "route" if route.exhausted else "route work"
    return failure or Failure(box, reason, effort.length, hopeless=route.exhausted)


def _split(session: Session, tile: Tile, depth: int) -> tuple[Tile, ...]:
    """Along the widest axis, unless the tile is small."""
    widths = np.ptp(corners([tile.box], len(tile.box)), axis=0) / session.plant.scale
    return () if widths.max() < tuning.SMALL_BOX else tile.split(widths[:, 0].tolist(), depth)


def _stages(session: Session, chain: Sequence[Link]) -> list[Stage]:
    """The links as stages, each of which leads to the next."""
    names = ["", *(session.waypoint_name() for _ in chain[1:])]
    cells = [
        tuple(replace(cell, next=(name,)) for cell in link.cells)
        for link, name in zip(chain, names[1:], strict=False)
    ]
    cells.append(tuple(chain[-1].cells))
    return list(map(Stage, names, (tuple(link.region) for link in chain), cells))
