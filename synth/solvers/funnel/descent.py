"""Waypoints for plants of few states: carry boxes down a cost-to-go, splitting where they stall.

Unlike a funnel, it lets the parts of a box go different ways, as those of a pendulum must.
"""

import contextlib
import itertools
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from certify.certificate.model import Cell, Stage
from certify.sets.boxes import Box, bounded, covers, hull, uncovered, widen
from synth.floats.area import corners
from synth.floats.cost_to_go import NEVER, allow_for_proof
from synth.floats.program import Array
from synth.patterns.finding import NearMiss
from synth.patterns.goals import Downhill, Goal
from synth.patterns.scoring import cost_to_go
from synth.solvers.decomposition import sample_states
from synth.solvers.effort import Effort
from synth.solvers.pieces import Guess, Piece
from synth.solvers.session import Session
from synth.solvers.stuck import StuckError
from synth.solvers.tasks import Claim

_MOVES = 40_000  # cells times modes, of the first lattice
_MOST_MOVES = 1_500_000
_PROGRESS = 0.7  # the least fall in cost-to-go, for each period of a pattern, that is worth a cell
_SPARE_VOLUME = 1.15  # by which a hull may exceed the sum of the posts that it replaces


class _Arrival(NamedTuple):
    """A box of readings that is still to be controlled, and the cells that lead to it."""

    box: Box
    value: float
    sources: tuple[tuple[int, int], ...]


def descend(
    session: Session,
    boxes: Sequence[Box],
    path: Sequence[Sequence[float]],
    goal: Goal,
    effort: Effort,
    new_name: Callable[[], str],
) -> list[Stage]:
    """The boxes' own stage, unnamed, and then the waypoints; nothing if that fails.

    `path` is a route from one of the boxes, or empty. It shows where the lattice must lie.
    """
    plant = session.plant
    starts = corners(boxes, plant.states) / plant.scale
    known = np.concatenate(
        [*starts, np.array(path).reshape(-1, plant.states).T / plant.scale], axis=1
    )
    reach = 1 + (0.4 if path else 4) * np.ptp(known, axis=1)
    safe = plant.free.safe.boxes
    low = np.maximum(known.min(axis=1) - reach, safe.low.min(axis=1))
    high = np.minimum(known.max(axis=1) + reach, safe.high.max(axis=1))
    if not np.all(low < high):
        return []
    domain = tuple(low.tolist()), tuple(high.tolist())
    for moves in (_MOVES * 3**effort.round, _MOVES * 4 * 3**effort.round):
        count = int((min(moves, _MOST_MOVES) / plant.modes) ** (1 / plant.states))
        aim = Downhill(goal, domain, min(count, 2000), min(effort.length, 32))
        session.activity = f"{session.activity.split(';')[0]}; estimating the cost-to-go"
        descent = _Descent(session, aim, effort)
        if descent.value([s for box in boxes for s in sample_states(box)]).max() < NEVER:
            with contextlib.suppress(StuckError):
                return descent.run(boxes, new_name)
    return []


class _Descent:
    def __init__(self, session: Session, aim: Downhill, effort: Effort) -> None:
        self.session, self.aim, self.effort, self.plant = session, aim, effort, session.plant
        self.table = cost_to_go(session.plant, aim, session.tick)
        session.work += self.table.work
        self.allowance = session.work + 10 * effort.work

    def run(self, boxes: Sequence[Box], new_name: Callable[[], str]) -> list[Stage]:
        problem = self.session.problem
        regions: list[Sequence[Box]] = []
        layers: list[list[Cell]] = []
        links: list[tuple[int, int, int]] = []
        due, waiting = [_Arrival(box, NEVER, ()) for box in boxes], list[_Arrival]()
        activity = self.session.activity.split(";")[0]
        while due:
            if self.session.work > self.allowance:
                raise StuckError(due[0].box, "funnel", self.effort.length)
            links += [(*source, len(layers)) for arrival in due for source in arrival.sources]
            boxes = [arrival.box for arrival in due]
            # What is already in the goal need not go on, and may not be able to.
            regions.append(self.outside_goal(boxes) if layers else boxes)
            cells = self.control(regions[-1], first=not layers)
            for index, cell in enumerate(cells):
                if cell.next == ("",):
                    readings = widen(cell.post, problem.reading_error)
                    if covers(self.aim.goal.zone, readings):
                        cells[index] = replace(cell, next=self.aim.goal.landing(problem, cell.post))
                    else:
                        source = len(layers), index
                        waiting.append(_Arrival(readings, self.value([readings])[0], (source,)))
            layers.append(cells)
            # The costliest go first, so that the others may yet be joined by more.
            top = max((arrival.value for arrival in waiting), default=0)
            self.session.activity = f"{activity}; about {top:.0f} periods to go"
            due = self.join(
                [each for each in waiting if each.value >= top - self.effort.length / 2]
            )
            waiting = [each for each in waiting if each.value < top - self.effort.length / 2]
        self.session.activity = activity
        names = ["", *(new_name() for _ in layers[1:])]
        for layer, index, following in links:
            cell = layers[layer][index]
            choice = Goal((*self.aim.goal.stages, (names[following], tuple(regions[following]))))
            layers[layer][index] = replace(cell, next=choice.landing(problem, cell.post))
        return list(map(Stage, names, map(tuple, regions), map(tuple, layers)))

    def outside_goal(self, boxes: Sequence[Box]) -> list[Box]:
        parts = (part for box in boxes for part in uncovered(box, self.aim.goal.zone))
        return list(filter(None, map(bounded, parts)))

    def control(self, boxes: Sequence[Box], first: bool) -> list[Cell]:
        """Cells that land in the goal, or lower down; these have the empty name as `next`."""
        cells, pieces = [], [Piece.whole(box) for box in boxes]
        while pieces:
            boxes = [piece.box for piece in pieces]
            found = self.session.find(boxes, self.aim, self.effort.length, self.effort.breadth // 2)
            guesses, pieces = list(map(Guess, pieces, found)), []
            ends = corners(boxes, self.plant.states) / self.plant.scale
            sizes = self.table.lattice.span(*ends)[1].max(axis=0)
            claims = []
            for guess, value, size in zip(guesses, self.table.worst(*ends), sizes, strict=True):
                claim = self.claim(guess, value, _PROGRESS * (size > 2))
                if claim is None and size <= 2 and value < NEVER:
                    # The table knows of a pattern for each of its cells, which the beam lost.
                    breadth = max(4 * self.effort.breadth, 3 * self.plant.modes**2)
                    (again,) = self.session.find(
                        [guess.piece.box], self.aim, self.effort.length, breadth
                    )
                    claim = self.claim(guess._replace(finding=again), value, 0)
                if claim:
                    claims.append((guess, claim))
                else:
                    pieces += self.split(guess, guess.finding.miss)
            results = self.session.prove([claim for _, claim in claims])
            for (guess, _), result in zip(claims, results, strict=True):
                if isinstance(result, Cell):
                    cells.append(result)
                else:
                    pieces += self.split(guess, result)
        return cells

    def claim(self, guess: Guess, value: float, progress: float) -> Claim | None:
        """What to prove of the guess, unless it makes too little progress."""
        if not guess.finding.patterns:
            return None
        box, pattern, scale = guess.piece.box, guess.finding.patterns[0], self.plant.scale
        post = np.array(guess.finding.post)[:, :, None] / scale
        low, high = allow_for_proof(self.plant, *post)
        if self.table.goal.margin(low, high)[0] > 0:
            return Claim(box, [pattern], self.aim.goal)
        if self.table.worst(low, high)[0] >= value - progress * len(pattern):
            return None
        around = zip(
            map(Fraction, (low * scale)[:, 0]), map(Fraction, (high * scale)[:, 0]), strict=True
        )
        return Claim(box, [pattern], Goal((("", (tuple(around),)),)), tight=True)

    def split(self, guess: Guess, miss: NearMiss | None) -> tuple[Piece, ...]:
        halves = guess.piece.split(guess.finding.influence, self.effort.depth)
        too_small = sum(guess.piece.cuts) > 3 * self.plant.states and self.is_speck(guess.piece.box)
        if not halves or too_small or self.session.work > self.allowance:
            raise StuckError(guess.piece.box, "funnel", self.effort.length, miss)
        return halves

    def is_speck(self, box: Box) -> bool:
        """Whether the box is so much smaller than the lattice's cells that it must be lost."""
        low, high = corners([box], len(box)) / self.plant.scale
        reach = 3 * (high - low)
        return bool(self.table.lattice.span(low - reach, high + reach)[1].max() <= 2)

    def value(self, boxes: Sequence[Box]) -> Array:
        return self.table.worst(*corners(boxes, self.plant.states) / self.plant.scale)

    def join(self, arrivals: list[_Arrival]) -> list[_Arrival]:
        """Replace boxes that overlap much by their hull, where that is hardly costlier."""
        while len(arrivals) > 1:
            low, high = (
                corners([each.box for each in arrivals], self.plant.states) / self.plant.scale
            )
            one, other = np.triu_indices(len(arrivals), 1)
            hulls = np.minimum(low[:, one], low[:, other]), np.maximum(high[:, one], high[:, other])
            volumes, values = (
                (high - low + 1e-3).prod(axis=0),
                np.array([e.value for e in arrivals]),
            )
            waste = (hulls[1] - hulls[0] + 1e-3).prod(axis=0) / (volumes[one] + volumes[other])
            near = np.flatnonzero(waste <= _SPARE_VOLUME)
            near = near[waste[near].argsort(kind="stable")]
            worst = self.table.worst(hulls[0][:, near], hulls[1][:, near])
            allowed = worst <= np.maximum(values[one[near]], values[other[near]]) + 2
            used: set[int] = set()
            joined = []
            for a, b, value in itertools.compress(
                zip(one[near], other[near], worst, strict=True), allowed
            ):
                if used.isdisjoint((a, b)):
                    used.update((a, b))
                    box = hull([arrivals[a].box, arrivals[b].box])
                    joined.append(_Arrival(box, value, arrivals[a].sources + arrivals[b].sources))
            if not joined:
                break
            arrivals = joined + [each for index, each in enumerate(arrivals) if index not in used]
        return arrivals
