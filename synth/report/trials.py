"""The simulated runs of a report. They illustrate the proof and are no part of it."""

import itertools
import math
import random
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from certify.certificate.model import Certificate
from certify.sets.boxes import ZoneBox, bounded, widen
from certify.sets.numbers import to_float
from synth.control.controller import Controller
from synth.control.doubles import box_array
from synth.control.loop import ROUNDING
from synth.control.plant import ModelPlant, state_scales
from synth.control.signals import Chance, DrawnSignal
from synth.control.simulate import Run, simulate
from synth.control.tubes import stored_boxes
from synth.report.margins import Margin, Place

RUNS = 3
_MAX_PERIODS = 3000
_PERIODS_FOR_MARGIN = 1500
_SAMPLES = 4


def sample_runs(controller: Controller, longest_wait: int) -> list[Run]:
    """Runs under extreme disturbances from corners of the start zones."""
    problem, goal = controller.certificate.problem, controller.certificate.problem.objective
    zones = [problem.zones[label] for label in goal.start] if goal else []
    periods = max(40, 3 * longest_wait) if goal and goal.recurrent else longest_wait + 1
    runs = []
    for number, zone in zip(range(RUNS), itertools.cycle(zones)):
        box = zone[number * (len(zone) - 1) // (RUNS - 1)]
        start = next(itertools.islice(_corners(box, random.Random(0)), number, None))
        runs.append(
            simulate(
                controller,
                start,
                min(periods, _MAX_PERIODS),
                disturbances="extreme",
                seed=number,
                samples=12 if periods < 100 else _SAMPLES,
            )
        )
    if sum(map(len, zones)) > RUNS:
        # The first run gets the most room, and a won part of a start often begins in the target.
        runs.sort(key=lambda run: -len(run.modes))
    return runs


def simulated_margin(certificate: Certificate) -> Margin | None:
    """The closest that runs from corners of the cells come to a face of a stored box.

    The true margin of the claim `enclosure` is at most this.
    """
    problem, chance = certificate.problem, Chance("margin", extreme=True)
    rules = [(stage, number) for stage in certificate.stages for number in range(len(stage.cells))]
    chance.random.shuffle(rules)
    corners = [
        _corners(widen(stage.cells[number].box, problem.reading_error), chance.random)
        for stage, number in rules[:_PERIODS_FOR_MARGIN]
    ]
    scales, step = state_scales(certificate), to_float(problem.period) / _SAMPLES
    plant = ModelPlant(certificate, chance.values(problem.parameters), DrawnSignal(problem, chance))
    best: Margin | None = None
    ticks = 0
    for (stage, number), starts in list(zip(rules, corners, strict=False)) * 8:
        if ticks >= _PERIODS_FOR_MARGIN * _SAMPLES or (best and not best.size):
            break
        plant.parameters = tuple(chance.values(problem.parameters).values())
        state = np.array([to_float(x) for x in next(starts)])
        for position, mode in enumerate(stage.cells[number].pattern):
            for sample in range(_SAMPLES + 1):
                if sample:
                    state, ticks = plant(state, mode, ticks * step, (ticks + 1) * step), ticks + 1
                stored = stored_boxes(stage.cells[number], position, sample, _SAMPLES)
                ends = box_array([box for _, box in stored], len(state))
                room = np.minimum(state - ends[..., 0], ends[..., 1] - state).min(axis=0)
                room[room < 1e-2 * ROUNDING * scales] = 0
                if room.min() < (best.size if best else math.inf):
                    place = Place(stage.name, number, position)
                    best = Margin(Fraction(room.min()), int(room.argmin()), place)
    return best


def _corners(box: ZoneBox, chance: random.Random) -> Iterator[list[Fraction]]:
    """The lowest corner, the highest, the one that alternates, then random ones."""
    finite = bounded(box) or [
        [end for end in side if isinstance(end, Fraction)] or [Fraction(0)] for side in box
    ]
    yield [side[0] for side in finite]
    yield [side[-1] for side in finite]
    yield [side[axis % 2 - 1] for axis, side in enumerate(finite)]
    while True:
        yield [chance.choice(side) for side in finite]
