"""One leg of an objective, from some boxes into a goal: plain if possible, or else by waypoints."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from certify.certificate.model import Cell, Stage
from certify.model.boxes import Box
from synth.floats.area import corners
from synth.search.aims import Goal, Point
from synth.search.decomposition import Decomposition
from synth.search.effort import Effort
from synth.search.pieces import Piece
from synth.search.stuck import StuckError
from synth.search.tasks import OutOfTimeError
from synth.search.workbench import Workbench
from synth.waypoints.funnel import Funnel, Link
from synth.waypoints.route import ROUTE, RouteQuery

_STYLES = ((0.0, 4.0), (0.25, 12.0), (0.45, 12.0))
"""The routes to try: the authority that each leaves for feedback, and its caution."""
_SMALL = 0.15  # a scaled width below which a box is as easy to carry as its halves


class Leg(NamedTuple):
    cells: tuple[Cell, ...]
    waypoints: tuple[Stage, ...] = ()


def centre(box: Box) -> Point:
    return tuple(corners([box], len(box)).mean(axis=0)[:, 0].tolist())


def plain_leg(bench: Workbench, boxes: Sequence[Box], goal: Goal, effort: Effort) -> Leg:
    """The paper's decomposition. Where K is free, longer patterns are simpler than waypoints."""
    try:
        return Leg(tuple(Decomposition(bench, goal, effort).run(boxes)))
    except StuckError as error:
        if bench.problem.search.max_length or error.reason != "state" or error.hopeless:
            raise
    longer = replace(effort, length=3 * effort.length)
    return Leg(tuple(Decomposition(bench, goal, longer).run(boxes)))


class WaypointLeg:
    """Gives each box a funnel. A box that no funnel takes whole is split."""

    def __init__(
        self, bench: Workbench, goal: Goal, effort: Effort, new_name: Callable[[], str]
    ) -> None:
        self.bench, self.goal, self.effort, self.new_name = bench, goal, effort, new_name
        self.cells: list[Cell] = []
        self.waypoints: list[Stage] = []
        self.allowance = bench.work + 4 * effort.work

    def run(self, boxes: Sequence[Box]) -> Leg:
        pending = [Piece.whole(box) for box in reversed(boxes)]
        while pending:
            piece = pending.pop()
            try:
                self.carry(piece.box)
            except StuckError as error:
                widths = (
                    np.ptp(corners([piece.box], len(piece.box)), axis=0) / self.bench.plant.scale
                )
                halves = piece.split(widths[:, 0].tolist(), self.effort.depth)
                spent = self.bench.work > self.allowance or widths.max() < _SMALL
                if error.reason != "funnel" or spent or not halves:
                    error.controlled = [cell.box for cell in self.cells]
                    raise
                pending += reversed(halves)
        return Leg(tuple(self.cells), tuple(self.waypoints))

    def carry(self, box: Box) -> None:
        """Add the box's cells and waypoints, or raise StuckError."""
        failure = StuckError(box, "route", self.effort.length)
        try:
            for reserve, caution in _STYLES:
                query = RouteQuery(centre(box), (self.goal,), self.effort.round, reserve, caution)
                (route,) = self.bench.run(ROUTE, [query])
                if not route.path:
                    if failure.reason == "route":
                        failure.hopeless = route.exhausted and self.effort.round >= 2
                    break
                funnel = Funnel(self.bench, route, self.goal, self.effort)
                try:
                    self.add(funnel.build(box))
                    return
                except StuckError as error:
                    if error.reason == "time":
                        raise OutOfTimeError from None
                    failure = StuckError(box, "funnel", self.effort.length, error.miss, error.box)
                # A failure at once is the box's fault rather than the route's.
                if funnel.farthest <= 1 or self.bench.work > self.allowance:
                    break
        except OutOfTimeError:
            raise StuckError(box, "time", self.effort.length, failure.miss) from None
        raise failure

    def add(self, chain: Sequence[Link]) -> None:
        names = [self.new_name() for _ in chain[1:]]
        cells = [
            tuple(replace(cell, next=(name,)) for cell in link.cells)
            for link, name in zip(chain, names, strict=False)
        ]
        cells.append(tuple(chain[-1].cells))
        self.cells += cells[0]
        self.waypoints += map(Stage, names, (tuple(link.region) for link in chain[1:]), cells[1:])
        self.allowance = max(self.allowance, self.bench.work + 2 * self.effort.work)
