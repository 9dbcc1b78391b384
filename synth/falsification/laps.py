"""From a run that is slow to meet a goal to one that never does, since it repeats itself.

Stretches of its inputs are repeated for ever. A stable loop then tends to a cycle.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from synth.falsification.conditions import Loop
from synth.falsification.fleet import Course, Fleet, Mask
from synth.falsification.scripts import Choices, Scripts
from synth.falsification.sweeps import Record, affordable
from synth.falsification.variants import complexity
from synth.floats.program import Array, Indices
from synth.tuning import falsification as tuning

_NOISE = 1000
"""In units of the last place: what rounding may move a state by in a lap."""


class Endless(NamedTuple):
    """A run that has not met a goal when it ends, after `periods`."""

    script: Scripts
    loop: Loop
    periods: int
    repeats: bool


def endless_runs(course: Course, choices: Choices, slow: Record, most: int) -> Iterator[Endless]:
    """Those that repeat, the simplest first; then one that is still slow after `most` periods."""
    scripts, begins, lengths = _looped(choices, slow, affordable(tuning.LOOPS, most, choices))
    order = np.argsort(complexity(choices, scripts, begins + lengths - 1.0), kind="stable")
    scripts, begins, lengths = scripts.take(order), begins[order], lengths[order]

    def endless(run: int, periods: int, repeats: bool) -> Endless:
        loop = Loop(int(begins[run]), int(begins[run] + lengths[run]))
        return Endless(scripts.take([run]), loop, periods, repeats)

    fleet = course.launch(scripts.fixed, choices.is_start(scripts.fixed))
    each, states, places = np.arange(len(order)), [], []
    look = tuning.FIRST_LOOK_FOR_LAPS
    for period in range(most):
        rows = np.where(period < begins, period, begins + (period - begins) % lengths)
        states.append(fleet.states)
        course.advance(fleet, period, scripts.inputs[rows, :, each].T)
        places.append(fleet.places.copy())
        if period + 1 < min(look, most):
            continue
        look = int(look * tuning.GROWTH_OF_LOOKS)
        laps = _laps(course, np.array(states), np.array(places), begins, lengths)
        is_stuck = (laps > 0) & _is_unmet(course, fleet, period + 1 - laps)
        for run in np.flatnonzero(is_stuck)[: tuning.LAPS_TRIED].tolist():
            yield endless(run, period + 1, repeats=True)
        fleet.is_going &= laps == 0
        is_slow = _is_unmet(course, fleet, tuning.SETTLED_BY * period)
        if period > slow.period and not is_slow.any():
            return
    if is_slow.any():
        yield endless(int(is_slow.argmax()), most, repeats=False)


def _looped(choices: Choices, slow: Record, runs: int) -> tuple[Scripts, Indices, Indices]:
    """Scripts, with the first period and the length of the stretch that each repeats."""
    draws, end = choices.draws, slow.period + 1
    scripts = slow.script.lasting(end).take([0] * runs)
    lengths = (end ** draws.random(runs)).astype(np.intp)
    begins = end - lengths
    # Two thirds keep nothing of what led up to the stretch.
    for run in range(2 * runs // 3):
        scripts.inputs[: lengths[run], :, run] = scripts.inputs[begins[run] :, :, run].copy()
    begins[: 2 * runs // 3], lengths[: runs // 2] = 0, 1
    # Of the constant ones, most are drawn afresh: a calm plant is the likeliest to come to rest.
    fresh = runs // 3
    scripts.boxes[:fresh:2], scripts.fixed[:, :fresh:2] = choices.draw_fixed(
        len(range(0, fresh, 2))
    )
    inputs = choices.draw_inputs(fresh)
    is_calm = draws.random(inputs.shape)[choices.signals] < draws.random(fresh)
    scripts.inputs[0, :, :fresh] = np.where(is_calm, np.clip(0, choices.low, choices.high), inputs)
    return scripts, begins, lengths


def _laps(
    course: Course, states: Array, places: Indices, begins: Indices, lengths: Indices
) -> Indices:
    """For each run the fewest periods after which it is back where it was; or 0."""
    gaps = abs(states[::-1] - states[-1])
    for axis, (low, high) in course.space.ranges.items():
        gaps[:, axis] = np.minimum(gaps[:, axis], high - low - gaps[:, axis])
    is_back = (gaps <= tuning.SAME_ROUGH_STATE * course.scale[:, None]).all(axis=1)
    ago = np.arange(len(states))[:, None]
    is_back &= (places[::-1] == places[-1]) & (ago % lengths == 0) & (ago < len(states) - begins)
    is_back[0] = False
    laps, each = is_back.argmax(axis=0), np.arange(states.shape[2])
    # A run that lingers by an unstable rest point hardly moves either, but ever more.
    last, before, earlier = (
        states[-1 - (n * laps).clip(max=len(states) - 1), :, each] for n in range(3)
    )
    growth = abs(last - before) - (1 + tuning.LEAST_GROWTH) * abs(before - earlier)
    return np.where((growth > _NOISE * np.spacing(abs(last))).any(axis=1), 0, laps)


def _is_unmet(course: Course, fleet: Fleet, since: Indices | float) -> Mask:
    """Whether a run has missed a goal ever since then."""
    is_unmet = (fleet.strayed >= since) | (fleet.visited < since).any(axis=0)
    return np.asarray(fleet.is_going & (is_unmet | bool(course.goal.reach)))
