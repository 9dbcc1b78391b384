"""Trying a law in simulation: whether any run breaks the objective, and where the runs go."""

from typing import NamedTuple

import numpy as np

from certify.certificate.law import Law
from certify.proof.parts.lattice import Mask
from synth.closure.runs import NO_RULE, STOP, Runs, Simulator
from synth.closure.setting import Setting
from synth.floats.program import Array, Indices
from synth.tuning import closure as tuning


class Trial(NamedTuple):
    """The first three have an entry for each decision that a run took while it was safe."""

    states: Array
    lists: Indices
    """The list of stages that the controller had come to."""
    is_late: Mask
    """Whether it was taken in the last stretch of the trial, when all runs had settled."""
    is_broken: Mask
    """For each run, whether it broke a promise."""
    is_slow: Mask
    """For each run, whether that promise was only one of time."""
    is_unsettled: Mask
    """For each run, whether it had yet to meet the objective for good when the trial ended."""
    motion: Array
    """How far a period typically moved each state."""

    @property
    def fails(self) -> Mask:
        return self.is_broken | self.is_unsettled


class _Verdicts(NamedTuple):
    is_sound: Mask
    """For each period and run, whether it has been safe so far."""
    is_broken: Mask
    is_slow: Mask
    is_unsettled: Mask


def draw_starts(setting: Setting, count: int) -> Array:
    """States of the start zones: half of them at corners of their boxes."""
    draws, states = np.random.default_rng(0), setting.plant.states
    boxes = setting.in_floats(setting.lattice.in_domain(setting.start).boxes).clip(*setting.domain)
    is_cut = bool(setting.claims.start.outputs)
    tries = count * (tuning.TRIES_FOR_A_START if is_cut else 1)
    low, high = boxes[:, :, draws.integers(boxes.shape[2], size=tries)]
    shares = draws.random((states, tries))
    points = low + (high - low) * np.where(draws.random(tries) < 0.5, shares.round(), shares)
    zone = tuple(box for label in setting.objective.start for box in setting.problem.zones[label])
    if is_cut and (is_in := setting.space.holds(zone, points)).any():
        points = points[:, is_in]
    return setting.space.wrap(points[:, np.arange(count) % points.shape[1]])


def try_law(setting: Setting, law: Law, starts: Array, least: int, most: int) -> Trial:
    """From `least` periods on, the trial ends once all runs have long met the objective."""
    simulator, periods = Simulator(setting, law, starts), 0
    while True:
        more = min(max(periods, least) // 2 + 1, most - periods)
        runs, periods = simulator.advance(more), periods + more
        verdicts = _judge(setting, runs)
        is_going = verdicts.is_unsettled & ~verdicts.is_broken
        if periods >= most or (periods >= least and not is_going.any()) or verdicts.is_broken.all():
            break
    is_kept = runs.is_deciding & verdicts.is_sound
    is_late = is_kept.nonzero()[0] > tuning.SETTLED_BY * periods
    motion = _motion(setting, runs, verdicts.is_sound)
    return Trial(runs.states[:, is_kept], runs.lists[is_kept], is_late, *verdicts[1:], motion)


@np.errstate(all="ignore")
def _motion(setting: Setting, runs: Runs, is_sound: Mask) -> Array:
    moves = np.abs(np.diff(runs.states, axis=1))[:, is_sound[1:]]
    moves = moves[:, moves.any(axis=0)]  # a run that has stopped does not count
    if not moves.size:
        return setting.plant.motion[:, 0]
    return np.asarray(np.quantile(moves, tuning.TYPICAL_MOVE, axis=1))


def _judge(setting: Setting, runs: Runs) -> _Verdicts:
    objective, periods = setting.objective, len(runs.is_deciding)
    is_safe = _is_safe(setting, runs.states)
    wait, gap = _times(setting, runs)
    is_lost = ~is_safe.all(axis=0) | (runs.ends == NO_RULE)
    is_slow = wait > setting.periods_in(objective.within)
    is_slow |= gap > setting.periods_in(objective.every)
    is_unsettled = np.maximum(wait, gap) > tuning.SETTLED_BY * periods
    if objective.reach:
        is_unsettled = runs.ends != STOP
    is_sound = np.logical_and.accumulate(is_safe, axis=0)
    return _Verdicts(is_sound, is_lost | is_slow, is_slow & ~is_lost, is_unsettled)


def _is_safe(setting: Setting, states: Array) -> Mask:
    problem, space = setting.problem, setting.space
    is_safe = np.asarray(np.isfinite(states).all(axis=0))
    if problem.safe_zone:
        units = np.concatenate([setting.plant.scale[:, 0], np.ones(len(problem.outputs))])
        is_safe &= space.depth(problem.safe_zone, states, units) > -tuning.TOUCH
    if problem.obstacles:
        is_safe &= ~space.holds(problem.obstacles, states)
    return is_safe


def _times(setting: Setting, runs: Runs) -> tuple[Indices, Indices]:
    """For each run, the periods that `within` bounds and those that `every` bounds, so far."""
    zones, objective, space = setting.problem.zones, setting.objective, setting.space
    times = np.arange(len(runs.is_deciding))[:, None]
    wait, gap = np.zeros((2, len(runs.ends)), np.intp)
    if objective.reach:
        last = np.where(runs.is_deciding, times, 0).max(axis=0)
        wait = np.where(runs.ends == STOP, last, len(times))
    if objective.stay:
        is_out = ~space.holds(zones[objective.stay], runs.states)
        wait = np.where(is_out, times + 1, 0).max(axis=0)
    for label in objective.visit:
        is_visit = runs.is_deciding & space.holds(zones[label], runs.states)
        latest = np.maximum.accumulate(np.where(is_visit, times, -1), axis=0)
        wait = np.maximum(wait, (latest < 0).sum(axis=0))
        gap = np.maximum(gap, np.where(latest < 0, 0, times + 1 - latest).max(axis=0))
    return wait, gap
