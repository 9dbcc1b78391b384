"""One leg of an objective, from some boxes into a goal: plain if possible, or else by waypoints."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from certify.certificate.model import Cell, Stage
from certify.sets.boxes import Box
from synth.floats.area import corners
from synth.floats.cost_to_go import MAX_STATES
from synth.patterns.goals import Goal, Point
from synth.solvers.decomposition import Decomposition
from synth.solvers.effort import Effort
from synth.solvers.funnel.descent import descend
from synth.solvers.funnel.funnel import Funnel, Link
from synth.solvers.funnel.route import ROUTE, Route, RouteQuery
from synth.solvers.pieces import Piece
from synth.solvers.session import Session
from synth.solvers.stuck import StuckError

_STYLES = ((0.0, 24.0), (0.25, 12.0), (0.0, 4.0), (0.45, 12.0))
"""The routes to try: the authority that each leaves for feedback, and its caution.

The first is cautious, since a region must be split wherever its route cuts a corner.
"""
_SMALL = 0.15  # a scaled width below which a box is as easy to carry as its halves


class Leg(NamedTuple):
    cells: tuple[Cell, ...]
    waypoints: tuple[Stage, ...] = ()


def centre(box: Box) -> Point:
    return tuple(corners([box], len(box)).mean(axis=0)[:, 0].tolist())


def plain_leg(session: Session, boxes: Sequence[Box], goal: Goal, effort: Effort) -> Leg:
    """The paper's decomposition. Where K is free, longer patterns are simpler than waypoints."""
    try:
        return Leg(tuple(Decomposition(session, goal, effort).run(boxes)))
    except StuckError as error:
        if session.problem.search.max_length or error.reason != "state" or error.hopeless:
            raise
    longer = replace(effort, length=2 * effort.length, work=effort.work / 2)
    return Leg(tuple(Decomposition(session, goal, longer).run(boxes)))


class Waypoints:
    """Finds each box a funnel; failing that a descent; failing that, splits the box."""

    def __init__(
        self, session: Session, goal: Goal, effort: Effort, new_name: Callable[[], str]
    ) -> None:
        self.session, self.goal, self.effort, self.new_name = session, goal, effort, new_name
        self.allowance = session.work + 2 * effort.work

    def run(self, boxes: Sequence[Box]) -> Leg:
        """Raises StuckError."""
        pending, legs = [Piece.whole(box) for box in reversed(boxes)], list[Leg]()
        may_descend = self.session.plant.states <= MAX_STATES
        while pending:
            piece, before = pending.pop(), self.session.work
            try:
                # Where it is possible, a descent does better than further funnels.
                legs.append(self.carry(piece.box, briefly=may_descend))
                self.allowance = max(self.allowance, self.session.work + self.effort.work)
            except StuckError as error:
                if may_descend and not error.hopeless:
                    may_descend, spent = False, self.session.work - before
                    if leg := self.descend([piece.box, *(each.box for each in pending)]):
                        legs.append(leg)
                        break
                    # The first funnel is replayed from the journal, but counted again.
                    self.allowance = self.session.work + spent + 2 * self.effort.work
                    pending.append(piece)
                    continue
                if not (halves := self.split(piece, error)):
                    error.controlled = [cell.box for leg in legs for cell in leg.cells]
                    raise
                pending += reversed(halves)
        cells = tuple(cell for leg in legs for cell in leg.cells)
        return Leg(cells, tuple(stage for leg in legs for stage in leg.waypoints))

    def carry(self, box: Box, briefly: bool = False) -> Leg:
        """One funnel for the whole box. Raises StuckError."""
        styles = _STYLES[:1] if briefly else _STYLES
        hasty = briefly and self.session.plant.states < MAX_STATES  # there a descent is cheap
        patience = self.effort.work * (0.25 if hasty else 1 if briefly else 2)
        self.session.focus(box, self.effort.length)
        failure = None
        for style in styles:
            route = self.route(box, style)
            if not route.path and failure:
                continue
            if not route.path:
                raise StuckError(box, "route", self.effort.length, hopeless=route.exhausted)
            funnel = Funnel(self.session, route, self.goal, self.effort, patience)
            try:
                return self.name(funnel.build(box, self.effort.work if hasty else math.inf))
            except StuckError as error:
                failure = StuckError(box, "funnel", self.effort.length, error.miss, error.box)
            # A failure at once is the box's fault rather than the route's.
            if funnel.farthest <= 1 or self.session.work > self.allowance:
                break
        raise failure or StuckError(box, "route", self.effort.length)

    def descend(self, boxes: Sequence[Box]) -> Leg | None:
        path = self.route(boxes[0], _STYLES[0]).path
        stages = descend(self.session, boxes, path, self.goal, self.effort, self.new_name)
        return Leg(stages[0].cells, tuple(stages[1:])) if stages else None

    def split(self, piece: Piece, error: StuckError) -> tuple[Piece, ...]:
        widths = np.ptp(corners([piece.box], len(piece.box)), axis=0) / self.session.plant.scale
        if error.reason != "funnel" or self.session.work > self.allowance or widths.max() < _SMALL:
            return ()
        return piece.split(widths[:, 0].tolist(), self.effort.depth)

    def route(self, box: Box, style: tuple[float, float]) -> Route:
        query = RouteQuery(centre(box), (self.goal,), self.effort, *style)
        return self.session.run(ROUTE, [query])[0]

    def name(self, chain: Sequence[Link]) -> Leg:
        names = [self.new_name() for _ in chain[1:]]
        cells = [
            tuple(replace(cell, next=(name,)) for cell in link.cells)
            for link, name in zip(chain, names, strict=False)
        ]
        cells.append(tuple(chain[-1].cells))
        regions = (tuple(link.region) for link in chain[1:])
        return Leg(cells[0], tuple(map(Stage, names, regions, cells[1:])))
