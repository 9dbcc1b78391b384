"""What one run shows of each promise of its problem. Only its samples are looked at."""

import itertools
import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from certify.model.problem import Objective, Problem
from certify.model.switching import Switching
from certify.sets.numbers import to_float
from synth.control.doubles import Floats
from synth.control.loop import ROUNDING
from synth.floats.zones import Space

_TIME_ROUNDING = 1e-12
"""The relative error of a sample's time, with room to spare."""


class Promise(NamedTuple):
    name: str
    """`safe`, `avoid`, `reach`, `stay`, `visit`, `within`, `every`, `hold` or `forbid`."""
    broken: bool
    """Whether the run contradicts it. A run that ends too soon to tell does not."""
    detail: str
    """What was seen, in words."""


class Samples:
    """The true states of a run, to be compared with zones."""

    def __init__(self, problem: Problem, times: Floats, states: Floats, scales: Floats) -> None:
        self.problem, self.times, self.states, self.scales = problem, times, states, scales
        self._space, self._points = Space(problem), states.T
        outputs = self._space.values(self._points)[len(scales) :]
        sizes = np.nan_to_num(abs(outputs), posinf=0).max(axis=1)
        self._units = np.concatenate([scales, np.where(sizes > 0, sizes, 1)])

    def depth(self, label: str) -> Floats:
        """Of each sample in a zone, as a share of the scales; negative outside."""
        return self._space.depth(self.problem.zones[label], self._points, self._units)

    def times_inside(self, label: str) -> Floats:
        return self.times[self.depth(label) >= -ROUNDING]

    def times_outside(self, label: str) -> Floats:
        return self.times[self.depth(label) < -ROUNDING]

    def show(self, time: float) -> str:
        return f"{time:.6g} {self.problem.time_unit or ''}".rstrip()


def judge(samples: Samples, modes: Sequence[str], stopped: bool) -> tuple[Promise, ...]:
    goal = samples.problem.objective or Objective(start=())
    return (
        *_safety(samples, goal),
        *_progress(samples, goal, stopped),
        *_holds(samples.problem.switching, modes),
        *_forbidden_pairs(samples.problem.switching, modes),
    )


def _safety(run: Samples, goal: Objective) -> Iterator[Promise]:
    if goal.safe:
        outside = run.times_outside(goal.safe)
        seen = f"outside it at t = {run.show(outside[0])}" if outside.size else "never left"
        yield Promise("safe", bool(outside.size), f"{goal.safe!r}: {seen}")
    for label in goal.avoid:
        hits = run.times[run.depth(label) > ROUNDING]
        seen = f"in it at t = {run.show(hits[0])}" if hits.size else "never entered"
        yield Promise("avoid", bool(hits.size), f"{label!r}: {seen}")


def _progress(run: Samples, goal: Objective, stopped: bool) -> Iterator[Promise]:
    end = run.times[-1]
    waits: list[tuple[float, bool]] = []  # for each goal: how long it took, and whether it was met
    if goal.reach:
        missed = stopped and end not in run.times_inside(goal.reach)
        where = "outside" if missed else "in"
        seen = f"stopped {where} it at t = {run.show(end)}" if stopped else "not stopped yet"
        yield Promise("reach", missed, f"{goal.reach!r}: {seen}")
        waits.append((end, stopped))
    if goal.stay:
        last = run.times_outside(goal.stay).max(initial=-math.inf)
        settled = run.times[run.times > last]
        seen = f"in it from t = {run.show(settled[0])} on" if settled.size else "not settled yet"
        yield Promise("stay", False, f"{goal.stay!r}: {seen}")
        waits.append((max(last, 0), bool(settled.size)))
    for label in goal.visit:
        visits = run.times_inside(label)
        seen = f"first in it at t = {run.show(visits[0])}" if visits.size else "not visited yet"
        yield Promise("visit", False, f"{label!r}: {seen}")
        waits.append((visits[0] if visits.size else end, bool(visits.size)))
        if goal.every is not None and not visits.size:
            yield Promise("every", False, f"{label!r}: not visited yet, so no wait has begun")
        elif goal.every is not None:
            away = np.diff([*visits, end]).max(initial=0)
            yield _in_time(run, "every", f"{label!r}: the longest wait was", away, goal.every)
    if goal.within is not None:
        verb = "took about" if all(met for _, met in waits) else "not done after"
        yield _in_time(run, "within", verb, max(wait for wait, _ in waits), goal.within)


def _in_time(run: Samples, name: str, lead: str, time: float, limit: Fraction) -> Promise:
    late = time > to_float(limit) + _TIME_ROUNDING * run.times[-1]
    return Promise(name, bool(late), f"{lead} {run.show(time)}, of {run.show(to_float(limit))}")


def _holds(rules: Switching, modes: Sequence[str]) -> Iterator[Promise]:
    for hold in rules.holds:
        spells = [(held, len([*run])) for held, run in itertools.groupby(modes, hold.modes.count)]
        lengths = [length for held, length in spells[:-1] if held]  # the last was not seen to end
        seen = "never released"
        if lengths:
            seen = f"held for at least {min(lengths)} periods, of {hold.periods} required"
        short = any(length < hold.periods for length in lengths)
        yield Promise("hold", short, f"{', '.join(map(repr, hold.modes))}: {seen}")


def _forbidden_pairs(rules: Switching, modes: Sequence[str]) -> Iterator[Promise]:
    if not rules.forbid:
        return
    forbidden = set(rules.forbid)
    for number, pair in enumerate(itertools.pairwise(modes), 1):
        if pair in forbidden:
            yield Promise("forbid", True, f"{pair[1]!r} followed {pair[0]!r} in period {number}")
            return
    yield Promise("forbid", False, "no forbidden pair occurred")
