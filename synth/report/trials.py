"""The simulated runs of a report. They illustrate the proof and are no part of it."""

import math
from collections.abc import Sequence
from fractions import Fraction

from synth.control.controller import Controller
from synth.control.simulate import Run, simulate
from synth.control.starts import start_boxes
from synth.report.times import Times

RUNS = 3
_MIN_PERIODS, _MAX_PERIODS = 40, 3000
_PERIODS_WITHOUT_A_TIME = 200
"""Where no time is proved, and a plant may be sampled far faster than it moves."""
_VISITS = 3
"""After the first."""


def sample_runs(controller: Controller, times: Times) -> list[Run]:
    """Runs under extreme disturbances, from corners of the start zones."""
    certificate = controller.certificate
    boxes, periods = start_boxes(certificate), _periods(times, certificate.problem.period)
    runs = [
        simulate(
            controller,
            boxes[number * (len(boxes) - 1) // (RUNS - 1)].state(corner),
            periods,
            disturbances="extreme",
            seed=number,
            samples=12 if periods < 100 else 4,
        )
        for number, corner in enumerate(_corners(len(certificate.problem.states)))
    ]
    if len(boxes) > RUNS:
        # The first run gets the most room, and a won part of a start often begins in the target.
        runs.sort(key=lambda run: -len(run.modes))
    return runs


def _periods(times: Times, period: Fraction) -> int:
    """Enough to show each promise kept: as long again after settling, and a few visits."""
    if times.reach is not None:
        return min(_MAX_PERIODS, math.ceil(times.reach / period) + 1)
    spans = [times.first[zone] + _VISITS * times.every[zone] for zone in times.every]
    if times.stay:
        spans.append(2 * times.stay)
    periods = math.ceil(max(spans) / period) if spans else _PERIODS_WITHOUT_A_TIME
    return min(_MAX_PERIODS, max(_MIN_PERIODS, periods))


def _corners(states: int) -> list[Sequence[float]]:
    """The lowest, the highest, and the one that alternates."""
    return [[0] * states, [1] * states, [1 - axis % 2 for axis in range(states)]]
