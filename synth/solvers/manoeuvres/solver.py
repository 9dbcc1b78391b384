"""A leg by manoeuvres: the start is cut into small cells, and each has one long pattern.

A funnel boxes its states at each waypoint, and coarse modes cannot gather a box into less than a
period's motion. A manoeuvre is never boxed on the way. So whatever the plant forgets by itself, as
a trailer does its angle when it is pulled, is room that a later reversal can use.
"""

import itertools
import math
import random
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from certify.certificate.model import Cell
from certify.model.specification import Specification
from certify.sets.boxes import Box
from synth.patterns.finding import Finding, NearMiss
from synth.patterns.goals import Goal
from synth.solvers.effort import Effort
from synth.solvers.funnel.route import centre
from synth.solvers.leg import goal_of, leg_solution, start_boxes
from synth.solvers.manoeuvres.cutting import cut_counts, grid, spread
from synth.solvers.manoeuvres.easing import eased
from synth.solvers.manoeuvres.tasks import CHART, PATTERNS, ChartQuery, PatternQuery
from synth.solvers.manoeuvres.twins import precise
from synth.solvers.protocol import Failure, Solution
from synth.solvers.refinement import GoalRefinement
from synth.solvers.session import Session
from synth.solvers.tiles import Guess, Tile
from synth.tuning import manoeuvres as tuning


class Manoeuvres:
    """Solves a leg with no waypoint, however far its goal is."""

    def solve(
        self, session: Session, specification: Specification, effort: Effort
    ) -> Solution | Failure:
        session.activity += ", by manoeuvres"
        goal = goal_of(session, specification.targets)
        boxes = start_boxes(session, specification.start.region)
        return leg_solution(specification, _Covering(session, goal, effort, boxes).cover())


class _Covering(GoalRefinement):
    """Cuts as a pilot's pattern suggests, then halves the cells that fail, while they are few."""

    def __init__(self, session: Session, goal: Goal, effort: Effort, boxes: Sequence[Box]) -> None:
        super().__init__(session, goal)
        self.effort, self.boxes = effort, boxes
        self.growth = 2**effort.round
        self.chart = ChartQuery(goal, centre(boxes[0]), tuning.TREE_WIDTH * self.growth)
        self.length = 0
        self.searched, self.failed = 0, 0

    def cover(self) -> list[Cell] | Failure:
        """Cells for all of the boxes."""
        (periods,) = self.session.run(CHART, [self.chart])
        if not periods:
            return self.failure(self.boxes[0])
        self.length = self.longest(periods)
        for box in self.boxes:
            cells = self.first_cells(box)
            if not cells:
                return self.failure(box)
            self.pending += map(Tile.whole, cells)
        # In any order, so that the first few are a fair sample.
        random.Random(0).shuffle(self.pending)
        if failure := self.run():
            return failure
        problem, plant = self.session.problem, self.session.plant
        return [eased(problem, plant, cell, self.goal.zone) for cell in self.cells]

    def longest(self, periods: int) -> int:
        """The most periods of a pattern, if the tree took so many."""
        usual = min(tuning.LONGEST, math.ceil(tuning.DETOUR * periods) + tuning.PATIENCE)
        limits = (self.session.problem.search.max_length, self.session.specification.within)
        return min([usual, *(limit for limit in limits if limit is not None)])

    def first_cells(self, box: Box) -> list[Box]:
        """As small as the pattern of a speck at the centre needs them; none if that is too many."""
        rest = (1 - Fraction(tuning.PILOT_SHARE)) / 2
        speck = tuple((low + rest * (high - low), high - rest * (high - low)) for low, high in box)
        (pilot,) = self.search([speck], tuning.PILOT_BEAM)
        if not pilot.patterns:
            return []
        plant = precise(self.session.problem, self.session.plant)
        with np.errstate(all="ignore"):
            shares = spread(plant, box, pilot.patterns[0], plant.area(self.goal.zone))
            counts = cut_counts(shares, tuning.MOST_CELLS * self.growth - len(self.pending))
        self.session.work += plant.work
        if counts is None or max(counts) > 2**self.effort.depth:
            return []
        return grid(box, counts)

    def search(self, boxes: Sequence[Box], width: int) -> list[Finding]:
        """With a beam of this width in the first round."""
        size = tuning.BOXES_IN_A_TASK
        parts = [tuple(boxes[first : first + size]) for first in range(0, len(boxes), size)]
        queries = [
            PatternQuery(self.chart, part, self.length, width * self.growth) for part in parts
        ]
        return list(itertools.chain.from_iterable(self.session.run(PATTERNS, queries)))

    def batch_size(self) -> int:
        return tuning.BATCH

    def guess(self, tiles: Sequence[Tile]) -> list[Finding]:
        self.searched += len(tiles)
        return self.search([tile.box for tile in tiles], tuning.BEAM)

    def merge(self, guesses: list[Guess]) -> list[Guess]:
        """None: the cells were cut no smaller than they must be."""
        return guesses

    def no_pattern(self, failed: Sequence[Guess]) -> Failure | None:
        return next(filter(None, map(self.halve, failed)), None)

    def unproved(self, guess: Guess, miss: NearMiss) -> Failure | None:
        failure = self.halve(guess)
        return failure and replace(failure, miss=miss)

    def halve(self, guess: Guess) -> Failure | None:
        """Put the tile's halves next in line, unless that looks hopeless."""
        tile = guess.tile
        self.failed += 1
        is_rare = self.failed <= tuning.FAILING_SHARE * self.searched + tuning.EXCUSED_FAILURES
        if not is_rare or sum(tile.cuts) >= tuning.MOST_HALVINGS or self.session.is_past():
            return self.failure(tile.box)
        halves = tile.split(guess.finding.influence, self.effort.depth)
        self.pending += halves
        return None if halves else self.failure(tile.box)

    def failure(self, box: Box) -> Failure:
        return Failure(box, "work", self.length, hopeless=self.effort.round + 1 >= tuning.ROUNDS)
