import itertools
import math
from fractions import Fraction

import numpy as np
import pytest

import checker
from synth.control.simulate import simulate
from synth.control.starts import start_boxes
from synth.floats.zones import Space
from synth.guarantee.consequences import consequences
from synth.report.times import Times
from tests.support.certificates import encode, trusted, valid, valid_2
from tests.support.parted import FREE, certificate_of, parted

ANYTHING = -math.inf, math.inf


def overall(boxes, **problem):
    """Of a chain of periods, one in each box."""
    start = [*boxes[0], *[FREE] * len(problem.get("outputs", ()))]
    document = parted([(boxes[0], "a" * len(boxes), boxes[0], *boxes)], start, **problem)
    return consequences(certificate_of(document), None).overall


@pytest.mark.parametrize(("time", "low"), [("0", 0), ("0.1", 1), ("0.2", 2), ("0.3", 3), ("9", 5)])
def test_once_settled_is_from_that_time_on_by_the_slowest_way(time, low):
    parts = [
        ([(0, 0)], "aa", [(2, 4)], [(0, 1)], [(1, 2)]),
        ([(2, 2)], "a", [(3, 3)]),
        ([(3, 3)], "a", [(5, 5)]),  # it can begin at 0.2, or at 0.3
        ([(5, 6)], "a", [(5, 5)]),
        ([(-9, -8)], "a", [(-9, -9)]),  # no run takes it
    ]
    found = consequences(certificate_of(parted(parts, [(0, 0)])), Fraction(time))
    assert (found.overall, found.long_run) == ({"x0": (0, 6)}, {"x0": (5, 6)})
    assert found.settled == {"x0": (low, 6)}


def test_a_start_that_stops_at_once_is_in_the_range():
    document = parted([([(0, 1)], "a", [(2, 3)])], [(0, 7)], [[(1, "inf")]])
    assert consequences(certificate_of(document), None).overall == {"x0": (0, 7)}


@pytest.mark.parametrize(
    ("sides", "arc"),
    [
        ([(21, 22), (3, 4)], (1, 4)),
        ([(-1, 1), (7, 8)], (7, 11)),
        ([(0, 6), (6, 10)], ANYTHING),
        ([(5, 15)], ANYTHING),
    ],
)
def test_an_angle_gets_its_shortest_arc(sides, arc):
    assert overall([[side] for side in sides], periodic={"x0": ["0", "10"]}) == {"x0": arc}


def test_an_output_is_bounded_box_by_box():
    stairs = [[(k, k + 1), (k, k + 2)] for k in range(200)]
    definitions = {"gap": "x0 - x1", "root": "sqrt(x0 - 1)", "hump": "x0*(200 - x0)"}
    found = overall(stairs, definitions=definitions, outputs=list(definitions))
    assert (found["gap"], found["root"]) == ((-2, 1), ANYTHING)
    assert -1 < found["hump"][0] <= 0 and 10_000 <= found["hump"][1] < 10_010


@pytest.mark.parametrize(
    "document",
    [
        *map(valid, ["two-zones-and-a-waypoint", "reach-with-sensor-error"]),
        *map(valid_2, ["hysteresis-slower-than-its-noise", "hold-across-stages", "delay"]),
        *map(valid_2, ["stay-on-the-deadline", "unmeasured-state", "round-obstacle"]),
    ],
)
def test_simulated_runs_keep_every_figure(document):
    controller, settling = trusted(document), Times.read(checker.check(encode(document)).times).stay
    problem = controller.certificate.problem
    found = consequences(controller.certificate, settling)
    for corner in (0, 1):
        start = start_boxes(controller.certificate)[0].state([corner] * len(problem.states))
        run = simulate(controller, start, 120, disturbances="extreme", seed=corner, samples=2)
        values = Space(problem).values(run.states.T)
        for ranges, since in ((found.overall, 0), (found.settled, settling)):
            if ranges:
                seen, ends = values[:, run.times >= since], np.array([*ranges.values()], float)
                assert (
                    seen.size
                    and (ends[:, :1] - 1e-9 <= seen).all()
                    and (seen <= ends[:, 1:] + 1e-9).all()
                )
        stints = [(mode, len(list(own))) for mode, own in itertools.groupby(run.modes)]
        assert all(periods >= found.shortest_runs[mode] for mode, periods in stints[:-1])
