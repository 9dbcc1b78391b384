"""The exported C in closed loop with an independent plant, trying to break each promise."""

import itertools
import json
import math
import tempfile
from collections import deque
from fractions import Fraction
from pathlib import Path

import numpy as np

import checker
from synth.control.controller import Controller
from synth.control.starts import start_boxes
from tests.support.c_controller import FINISHED, OK, Compiled, Memory
from tests.support.c_plant import CPlant
from tests.support.frames import assert_may_pick

PUSHES = (math.inf, 30, 5, 1, 0.2)
"""For how many periods, on average, a disturbance stays at one of its bounds."""
BIASES = (math.inf, 10, 1)
"""The same for a sensor error. The counts are coprime, so 15 runs try every pair."""
WITHIN_ERROR = 1 - 1e-9
"""Rounding must not carry a reading beyond its bound."""
SETTLED_PERIODS = 200
"""A run goes on for this long after every proved time has passed twice."""


def assert_c_keeps_promises(
    data, runs=30, *, times=None, steps=32, tolerance=1e-6, seed=0, flags=("-O1",)
):
    """Compile a certificate's C, and run it from corners of the start under extreme conditions.

    `times` are the checker's; if they are not given, it is run. `steps` is the number of
    Runge-Kutta steps to a period, which a stiff plant needs more of. `tolerance` is the numerical
    error allowed at a zone's face, as a share of each quantity's size in the run. Where the plant
    has `sign`, a state may err by a step times the jump in its derivative. `flags` go to the
    compiler of the controller. Each decision in a frame is compared with exact arithmetic.

    Returns the longest times that were seen, in the shape of `times`.
    """
    if times is None:
        report = checker.check(data)
        assert report.exit_code == 0, report.text()
        times = report.times
    controller, document = Controller.from_verified(data), json.loads(data)
    problem = document["problem"]
    with tempfile.TemporaryDirectory() as folder:
        compiled, plant = Compiled(controller, Path(folder), *flags), CPlant(problem, Path(folder))
    limits, chance = time_limits(problem, times), np.random.default_rng(seed)
    loop = Loop(document, compiled, plant, steps)
    periods = math.ceil(2 * max(limits.values(), default=0) / loop.period) + SETTLED_PERIODS
    boxes, longest = start_boxes(controller.certificate), {}
    for run in range(runs):
        shares = chance.random(len(controller.states))
        start = chance.choice(boxes).state(shares if run % 4 == 3 else shares.round())
        push, bias = PUSHES[run % len(PUSHES)], BIASES[run % len(BIASES)]
        try:
            rows, modes, stopped = loop.run(start, periods, push, bias, chance)
            trace = Trace(problem, plant, rows, loop.period / steps, tolerance)
            assert_safe(trace, problem["objective"])
            assert_switching(problem.get("switching", {}), modes)
            for key, time in waits(trace, problem["objective"], stopped):
                assert time <= limits.get(key, math.inf) * (1 + 1e-12), f"{key} took {time:.9g}"
                longest[key] = max(float(time), longest.get(key, 0))
        except AssertionError as error:
            raise AssertionError(f"run {run} from {[*map(float, start)]}: {error}") from None
    return nested(longest)


def number(text):
    return float(text) if "inf" in text else float(Fraction(text))


def time_limits(problem, times):
    """The lesser of what was proved and what was asked, by the path of keys into `times`."""
    goal, limits = problem["objective"], {}
    for kind, asked in (("reach", "within"), ("stay", "within")):
        limits[kind,] = [times.get(kind), goal.get(asked)]
    for kind, asked in (("first", "within"), ("every", "every")):
        for label in goal["visit"]:
            limits[kind, label] = [times[kind][label], goal.get(asked)]
    known = {key: [number(time) for time in both if time] for key, both in limits.items()}
    return {key: min(both) for key, both in known.items() if both}


def nested(longest):
    times = {}
    for (kind, *label), time in longest.items():
        times[kind] = {**times.get(kind, {}), label[0]: time} if label else time
    return times


class Loop:
    def __init__(self, document, compiled, plant, steps):
        problem, self.stages = document["problem"], document["stages"]
        self.frames = document.get("frames", {})
        self.compiled, self.plant, self.steps = compiled, plant, steps
        self.period = number(problem["period"])
        self.delay = int(problem.get("switching", {}).get("delay", 0))
        self.parameters, self.disturbances = (
            np.array([[*map(number, side)] for side in problem[kind].values()]).reshape(-1, 2)
            for kind in ("parameters", "disturbances")
        )
        errors = np.array([number(problem["sensor_error"].get(s, "0")) for s in problem["states"]])
        errors[errors == math.inf] = math.nan  # so the state reads as NaN
        self.errors = WITHIN_ERROR * np.column_stack([-errors, errors])

    def run(self, start, periods, push, bias, chance):
        """The true state at each step, the mode of each period, and whether the C stopped."""
        compiled, steps = self.compiled, self.steps
        parameters = extremes(self.parameters, 1, math.inf, chance)
        disturbances = extremes(self.disturbances, periods * steps, push * steps, chance)
        errors = extremes(self.errors, periods, bias, chance)
        rows, modes = np.empty((periods * steps + 1, len(start))), []
        rows[0] = start
        compiled.memory = Memory()
        queue = deque(compiled.first_mode(period) for period in range(self.delay))
        for period in range(periods):
            now = period * steps
            reading = self.plant.wrap(rows[now] + errors[period])
            status, mode = compiled.step(reading.tolist())
            if status in (OK, FINISHED):
                self.check_frame(reading.tolist())
            if status == FINISHED:
                return rows[: now + 1], modes, True
            assert status == OK, f"status {status} in period {period}, for the reading {reading}"
            queue.append(mode)
            modes.append(compiled.mode_label(queue.popleft()).decode())
            coming = rows[now : now + steps + 1]
            self.plant.advance(
                coming, parameters, disturbances[now:], modes[-1], self.period / steps
            )
        return rows, modes, False

    def check_frame(self, reading):
        """If the C has just decided in a frame, an error within the frame's explains its choice."""
        memory = self.compiled.memory
        stage = self.stages[memory.stage]
        if "frame" in stage and memory.position <= 1:
            number = memory.cell if stage["cells"] else None
            assert_may_pick(stage, self.frames[stage["frame"]], reading, number)


def extremes(bounds, count, hold, chance):
    """`count` rows of values at their bounds. Each jumps to the other after about `hold` rows."""
    jumps = chance.random((count, len(bounds))) < 1 / hold
    is_high = (jumps.cumsum(axis=0) + chance.integers(2, size=len(bounds))) % 2
    return np.where(is_high, bounds[:, 1], bounds[:, 0])


class Trace:
    def __init__(self, problem, plant, rows, step, tolerance):
        assert np.isfinite(rows).all(), "the plant left the floats; a stiff one needs more `steps`"
        self.zones, self.ranges = problem["zones"], plant.ranges
        self.values, self.times = plant.observe(rows), step * np.arange(len(rows))
        self.slack = tolerance * np.nan_to_num(abs(self.values)).max(axis=0)

    def inside(self, label, *, surely=False):
        """For each step, whether the state may be in the zone; or whether it surely is."""
        slack = -self.slack if surely else self.slack
        found = np.zeros(len(self.times), dtype=bool)
        for box in self.zones[label]:
            holds = np.ones_like(found)
            for column, side in enumerate(box):
                low, high = number(side[0]) - slack[column], number(side[1]) + slack[column]
                x = self.values[:, column]
                if column in self.ranges and math.isfinite(high - low):
                    first, last = self.ranges[column]
                    holds &= (x - low) % (last - first) <= high - low
                elif column not in self.ranges and side != ["-inf", "inf"]:
                    holds &= (low <= x) & (x <= high)
            found |= holds
        return found


def assert_safe(trace, goal):
    if goal["safe"]:
        outside = trace.times[~trace.inside(goal["safe"])]
        assert not outside.size, f"unsafe at t = {outside[0]:.9g}"
    for label in goal["avoid"]:
        hits = trace.times[trace.inside(label, surely=True)]
        assert not hits.size, f"hit {label} at t = {hits[0]:.9g}"


def assert_switching(rules, modes):
    for hold in rules.get("hold", ()):
        spells = itertools.groupby(modes, lambda mode, hold=hold: mode in hold["modes"])
        ended = [(held, len([*spell])) for held, spell in spells][:-1]
        shortest = min((length for held, length in ended if held), default=math.inf)
        assert shortest >= int(hold["periods"]), f"held {hold['modes']} for {shortest} periods"
    occurred = {*itertools.pairwise(modes)} & {*map(tuple, rules.get("forbid", ()))}
    assert not occurred, f"the forbidden {occurred} occurred"


def waits(trace, goal, stopped):
    """How long the run took for each goal, or had waited when it ended."""
    end = trace.times[-1]
    assert goal["reach"] or not stopped, "stopped, though it must go on for ever"
    if goal["reach"]:
        assert not stopped or trace.inside(goal["reach"])[-1], "stopped outside the target"
        yield ("reach",), end
    if goal.get("stay"):
        yield ("stay",), trace.times[~trace.inside(goal["stay"])].max(initial=0)
    for label in goal["visit"]:
        visits = [*trace.times[trace.inside(label)].tolist(), end]
        yield ("first", label), visits[0]
        yield ("every", label), np.diff(visits).max(initial=0)
