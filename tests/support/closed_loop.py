"""Closed-loop runs that try to contradict a certificate."""

import itertools
import math
import random
from fractions import Fraction

import numpy as np

from synth.control.controller import Controller
from synth.control.doubles import box_array
from synth.control.loop import ROUNDING, closed_loop
from synth.control.plant import ModelPlant, state_scales
from synth.control.signals import Chance, DrawnSignal, sensor_errors
from synth.control.tubes import first_escape

SAMPLES = 6


def assert_keeps_promise(data, runs=8, periods=60, seed=0):
    """Run a verified certificate under hostile conditions, from corners and from random points.

    Each run must keep to the stored tubes, stay safe between samples, and make progress. A run
    for `reach` goes on until it arrives. One for `visit` lasts `periods` periods, and the first
    goes on until it has come back to each zone. One for `stay` lasts that long after it must
    have settled. Returns the number of periods run.
    """
    controller = Controller.from_verified(data)
    problem, stages = controller.certificate.problem, controller.certificate.stages
    slack = ROUNDING * state_scales(controller.certificate)
    goal, n = problem.objective, len(problem.states)
    zones = {label: box_array(zone, n) for label, zone in problem.zones.items()}
    obstacles = box_array(problem.obstacles, n)
    # No stage can come twice before each zone is visited, or before the target is reached.
    patience = sum(max((len(cell.pattern) for cell in s.cells), default=0) for s in stages) + 1
    least, total = periods + (patience if goal.stay else 0), 0
    for run, start in enumerate(itertools.islice(_starts(problem, random.Random(seed)), runs)):
        chance = Chance(f"{seed} {run}", extreme=run % 4 != 3)
        signal = DrawnSignal(problem, chance)
        plant = ModelPlant(controller.certificate, chance.values(problem.parameters), signal)
        errors = sensor_errors(problem, chance)
        visits = {label: [] for label in goal.visit}
        where = f"run {run} from {[float(x) for x in start]}"
        for step in closed_loop(controller, plant, start, periods + 3 * patience, errors, SAMPLES):
            total += 1
            where_now = f"{where}, period {step.number}"
            if goal.safe:
                assert _inside(step.states, zones[goal.safe], slack).all(), f"{where_now}: unsafe"
            assert not _inside(step.states, obstacles, 0).any(), f"{where_now}: hit an obstacle"
            if not step.decision:
                assert goal.reach, f"{where_now}: stopped, though it must go on for ever"
                assert _inside(step.states, zones[goal.reach], slack).all(), f"{where_now}: missed"
                break
            escape = first_escape(controller, step, slack)
            assert escape is None, f"{where}: {escape}"
            assert goal.recurrent or step.number < patience, f"{where_now}: has not arrived"
            if goal.stay and step.number >= patience:
                assert _inside(step.states, zones[goal.stay], slack).all(), f"{where_now}: strayed"
            for label, seen in visits.items():
                if _inside(step.states[:1], zones[label], slack)[0]:
                    seen.append(step.number)
                since = step.number - (seen[-1] if seen else 0)
                assert since <= patience, f"{where_now}: has not returned to {label}"
            returned = run > 0 or all(len(seen) >= 2 for seen in visits.values())
            if goal.recurrent and step.number + 1 >= least and returned:
                break
    return total


def _inside(states, boxes, slack):
    """For each state, whether some box holds it."""
    x = states[:, None, :]
    return np.all((boxes[..., 0] - slack <= x) & (x <= boxes[..., 1] + slack), axis=2).any(axis=1)


def _starts(problem, chance):
    """Exact states of each start zone in turn: two corners, then a random point, and so on."""
    for turn in itertools.count():
        for label in problem.objective.start:
            point = []
            for low, high in chance.choice(problem.zones[label]):
                if low == -math.inf:
                    low = Fraction(-1) if high == math.inf else high - 1
                high = low + 2 if high == math.inf else high
                share = Fraction(chance.random()) if turn % 3 == 2 else chance.randrange(2)
                point.append(low + share * (high - low))
            yield point
