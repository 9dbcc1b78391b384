"""The guided search: a beam search in floats, over the patterns of many boxes at once."""

import math
from typing import NamedTuple

import numpy as np

from certify import deadline
from certify.model.problem import Cost, Problem
from certify.sets.numbers import to_float
from synth import tuning
from synth.floats.area import TOUCH, corners
from synth.floats.plant import Plant
from synth.floats.program import Array, Indices
from synth.floats.sets import Estimator, Sets
from synth.patterns.beam import ranks, thin
from synth.patterns.finding import Finding, Modes, Query
from synth.patterns.goals import Survival
from synth.patterns.misses import Misses, explain_miss
from synth.patterns.scoring import heuristic_for

_GREATEST_MARGIN = 1e3  # that of an unbounded goal is infinite
_COST_DIGITS = 12  # sums that differ beyond these are equal


class _Candidate(NamedTuple):
    """A pattern that lands, as a child in the layer after so many periods. Low ranks are best."""

    rank: tuple[float, ...]
    periods: int
    child: int
    landed: Sets
    place: int
    """Its place among `landed`."""


@np.errstate(all="ignore")
def search_guided(problem: Problem, plant: Plant, query: Query) -> list[Finding]:
    """A finding for each of the query's boxes."""
    return _Search(problem, plant, query).run()


class _Search:
    """Layer by layer. In a layer of N sets, child `m*N + s` is set `s` after mode `m`."""

    def __init__(self, problem: Problem, plant: Plant, query: Query) -> None:
        self.plant, self.query, count = plant, query, len(query.boxes)
        self.estimator = Estimator(
            plant,
            corners(query.boxes, plant.states),
            nominal=isinstance(query.destination, Survival),
        )
        self.heuristic, self.misses = heuristic_for(plant, query.destination), Misses(count)
        self.width = max(tuning.MIN_BEAM, query.breadth // plant.modes)
        self.cost = problem.cost if query.cheapest and problem.cost else Cost()
        self.rates = np.array([to_float(self.cost.modes.get(mode, 0)) for mode in problem.modes])
        self.survivors: list[Indices] = [np.arange(count)]
        self.candidates: list[list[_Candidate]] = [[] for _ in range(count)]
        self.best_merit = np.full(count, -math.inf)
        self.last_period = np.full(count, query.length)
        self.cost_bound = np.full(count, math.inf)
        self.complete = np.ones(count, bool)

    def run(self) -> list[Finding]:
        """Extend the safe patterns by a period at a time, until every box is served or has none."""
        plant, switch = self.plant, to_float(self.cost.switch)
        sets, owners = self.estimator.start, self.survivors[0]
        clearance, costs, modes = np.full(len(owners), math.inf), np.zeros(len(owners)), owners
        for periods in range(1, self.query.length + 1):
            deadline.check()
            period = self.estimator.advance(sets)
            following, parents = np.divmod(np.arange(plant.modes * len(owners)), len(owners))
            sets, owners, clearance = period.sets, owners[parents], clearance[parents]
            costs = costs[parents] + self.rates[following]
            plant.work += tuning.LAYER_WORK + len(owners) // tuning.BEAM_SETS_PER_WORK
            room = plant.free.clearance(period.low, period.high)
            margin, distance = self.heuristic.measure(sets.low, sets.high, periods)
            if periods > 1:  # at first, a box at the safe zone's edge has no clearance to choose by
                clearance = np.minimum(clearance, room)
                costs += switch * (modes[parents] != following)
            self.misses.note(owners, room, margin, period)
            safe = room >= -TOUCH
            if (landed := np.flatnonzero(safe & (margin >= -TOUCH))).size:
                share = clearance[landed] / self.heuristic.ample_clearance
                share = share.clip(tuning.LEAST_CLEARANCE_SHARE, 1)
                merits = margin[landed].clip(0, _GREATEST_MARGIN) * share
                prices = costs[landed].round(_COST_DIGITS)
                self._record(sets, landed, owners[landed], merits, prices)
            going = (self.last_period[owners] > periods) & (costs < self.cost_bound[owners])
            kept = np.flatnonzero(safe & going)
            if not kept.size:
                break
            scores = distance + costs / (switch + self.rates.max() or 1)
            kept = self._thin(sets, kept, owners[kept], scores[kept])
            self.survivors.append(kept)
            sets, owners, modes = sets.take(kept), owners[kept], following[kept]
            clearance, costs = clearance[kept], costs[kept]
        return [self._finding(owner) for owner in range(len(self.query.boxes))]

    def _thin(self, sets: Sets, kept: Indices, owners: Indices, scores: Array) -> Indices:
        """Those of `kept` that stay in the beam."""
        crowded = np.bincount(owners, minlength=len(self.complete)) > self.width
        if not crowded.any():
            return kept
        self.complete &= ~crowded
        centres = (sets.low[:, kept] + sets.high[:, kept]) / 2
        others = None if self.query.cheapest else self.heuristic.control_effort(centres)
        if others is None:
            return kept[thin(owners, scores, centres, self.width)]
        chosen = ~crowded[owners]
        for each in (scores, others):
            chosen[thin(owners, each, centres, (self.width + 1) // 2)] = True
        return kept[chosen]

    def _record(
        self, sets: Sets, landed: Indices, owners: Indices, merits: Array, prices: Array
    ) -> None:
        """Keep each box's best patterns of this length, and settle how long it searches on."""
        heuristic, periods = self.heuristic, sets.periods
        order = np.lexsort((-merits, prices, owners))
        places = ranks(owners[order])
        if self.query.cheapest:
            chosen = order[places < tuning.CHEAP_CANDIDATES]
            sure = merits >= heuristic.ample_margin
            np.minimum.at(self.cost_bound, owners[sure], prices[sure] - 10.0**-_COST_DIGITS)
        else:
            is_no_worse = merits[order] >= self.best_merit[owners[order]]
            chosen = order[(places < tuning.CANDIDATES_OF_A_LENGTH) & is_no_worse]
            best = order[places == 0]
            merit, owner = merits[best], owners[best]
            is_better = merit > tuning.BETTER_MERIT * self.best_merit[owner]
            self.last_period[owner[is_better]] = periods + heuristic.lookahead
            self.last_period[owner[merit >= heuristic.ample_margin]] = periods
            self.best_merit[owner] = np.maximum(self.best_merit[owner], merit)
        posts = sets.take(landed[chosen])
        columns = (array[chosen].tolist() for array in (landed, owners, merits, prices))
        for place, (child, number, worth, price) in enumerate(zip(*columns, strict=True)):
            rank = (price, -min(worth, heuristic.ample_margin), periods, -worth)
            self.candidates[number].append(_Candidate(rank, periods, child, posts, place))

    def _pattern(self, periods: int, child: int) -> Modes:
        """The modes that led to a child."""
        modes = []
        for survivors in reversed(self.survivors[:periods]):
            mode, parent = divmod(child, len(survivors))
            modes.append(mode)
            child = survivors.item(parent)
        return modes[::-1]

    def _finding(self, owner: int) -> Finding:
        """A box's best candidates, or else its nearest miss."""
        complete = bool(self.complete[owner])
        if ranked := sorted(self.candidates[owner], key=lambda candidate: candidate.rank):
            count = tuning.CHEAP_CANDIDATES if self.query.cheapest else tuning.CANDIDATES
            patterns = [self._pattern(each.periods, each.child) for each in ranked[:count]]
            post, influence = self.estimator.summary(ranked[0].landed, ranked[0].place)
            return Finding(patterns, post, influence, complete=complete)
        period, child = self.misses.nearest[owner]
        miss = explain_miss(self.plant, self.heuristic.area, period, child)
        return Finding(
            [],
            influence=self.estimator.summary(period.sets, child, miss.axis)[1],
            miss=miss._replace(pattern=self._pattern(period.sets.periods, child)),
            complete=complete,
            trapped=bool(self.misses.lasted[owner] < self.query.length),
        )
