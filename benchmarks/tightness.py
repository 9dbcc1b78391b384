"""How tight the enclosures are, beside published results and beside dense sampling.

Run `python benchmarks/tightness.py [published] [cells]`. It takes a few minutes, prints Markdown
tables, and exits 1 if a figure misses its goal. Times are CPU seconds.
"""

import itertools
import math
import statistics
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from certify.certificate.document import read_certificate
from certify.certificate.model import Part, Pattern, parts_of
from certify.flow.enclose import Enclosure, enclose
from certify.model.problem import Problem
from certify.reader.problem import build_problem
from certify.sets.boxes import Box, Interval
from synth import open_problem, synthesize
from synth.examples import example_names
from synth.floats import compile_field

VAN_DER_POL = {"x": "y", "y": "(1 - x^2)*y - x"}
LORENZ = {"x": "10*(y - x)", "y": "x*(28 - z) - y", "z": "x*y - 8/3*z"}
OIL = {"y": "z", "z": "z^2 - 3/(0.001 + y^2)"}
LAUB_LOOMIS = {
    "x1": "1.4*x3 - 0.9*x1",
    "x2": "2.5*x5 - 1.5*x2",
    "x3": "0.6*x7 - 0.8*x2*x3",
    "x4": "2 - 1.3*x3*x4",
    "x5": "0.7*x1 - x4*x5",
    "x6": "0.3*x1 - 3.1*x6",
    "x7": "1.8*x6 - 1.6*x2*x7",
}
EFFORT = 3  # stated, so that refining does not stop where it pays little
CELLS = 12  # or parts, of each example, evenly spaced
RUNS = 4000  # from each cell
SUBSTEPS = 16
MOST_RATIO = 1.25


class Figure(NamedTuple):
    case: str
    ours: float
    goal: float
    published: str
    seconds: float


def timed(
    dynamics: Mapping[str, str],
    period: str,
    count: int,
    box: Sequence[Any],
    effort: int | None = EFFORT,
    **tables: Any,
) -> tuple[Enclosure, float]:
    """`enclose` with the effort of the published figures, or with its default if that is None."""
    plant = {"name": "plant", "states": list(dynamics), "period": period, "dynamics": dynamics}
    problem = build_problem({**plant, "modes": {"run": {}}, **tables})
    began = time.process_time()
    return enclose(problem, ["run"] * count, box, effort=effort), time.process_time() - began


def widths(box: Box) -> list[float]:
    return [float(high - low) for low, high in box]


def peak(result: Enclosure, axis: int) -> float:
    return float(max(box[axis][1] for period in result.tube for box in period))


def published() -> Iterator[Figure]:
    """Figures of ReachabilityAnalysis.jl (RA) and of Isabelle's Archive of Formal Proofs (AFP)."""
    result, seconds = timed(VAN_DER_POL, "0.1", 70, [(1.25, 1.55), (2.35, 2.45)])
    yield Figure("Van der Pol, bound on y", peak(result, 1), 2.72, "2.72498 (RA)", seconds)

    centre = [Fraction(x) for x in ("1.2", "1.05", "1.5", "2.4", "1", "0.1", "0.45")]
    for size, width, top in (
        ("0.01", 0.004239, 4.3459),
        ("0.05", 0.017469, 4.4622),
        ("0.1", 0.033706, 4.6111),
    ):
        box = [(x - Fraction(size), x + Fraction(size)) for x in centre]
        result, seconds = timed(LAUB_LOOMIS, "0.1", 200, box)
        case, last = f"Laub-Loomis ±{size}", widths(result.post)[3]
        yield Figure(f"{case}, final width of x4", last, width, f"{width} (RA)", seconds)
        yield Figure(f"{case}, bound on x4", peak(result, 3), top + 0.02, f"{top} (runs)", seconds)
        result, seconds = timed(LAUB_LOOMIS, "0.1", 200, box, effort=None)
        yield Figure(
            f"{case}, final width of x4, by default", widths(result.post)[3], math.inf, "", seconds
        )

    for name, dynamics, end, start, goals in (
        ("Van der Pol", VAN_DER_POL, "7", (1.4, 2.4), (0.005, 0.0123)),
        ("Lorenz", LORENZ, "1.558652210", (-2.147367631, 2.078048211, 27), (0.0081, 0.0086, 0.017)),
        ("Oil reservoir", OIL, "50", (10, 0), (0.003, 0.0001)),
    ):
        result, seconds = timed(dynamics, end, 1, [(x, x) for x in start])
        for state, ours, goal in zip(dynamics, widths(result.post), goals, strict=True):
            yield Figure(
                f"{name} from a point, width of {state}", ours, goal, f"{goal} (AFP)", seconds
            )

    noise = {"d1": ["-0.01", "0.01"], "d2": ["-0.01", "0.01"]}
    for count in (1, 100):
        period = str(Fraction("6.283185307179586") / count)
        oscillator = {"x": "y + d1", "y": "-x + d2"}
        result, seconds = timed(oscillator, period, count, [(1, 1), (0, 0)], disturbances=noise)
        case = f"Disturbed oscillator, a turn in {count} period(s), width over the exact one"
        yield Figure(case, max(widths(result.post)) / 0.16, 1.15, "1 (exact)", seconds)


def sampled_widths(
    problem: Problem, box: Box, pattern: Sequence[str], substeps: int = SUBSTEPS, runs: int = RUNS
) -> NDArray[np.float64]:
    """Of runs from corners, faces and inner points, under disturbances at their extremes.

    Half of the runs hold each disturbance at one extreme; the others flip it at random.
    """
    random = np.random.default_rng(0)

    def scale(sides: Sequence[Interval], shares: NDArray[Any]) -> NDArray[np.float64]:
        ends = np.array(sides, dtype=float).reshape(-1, 2)
        return np.asarray(ends[:, :1] + (ends[:, 1:] - ends[:, :1]) * shares)

    sides = [*box, *problem.parameters.values()]
    shares = np.clip(random.uniform(-0.5, 1.5, (len(sides), runs)), 0, 1)
    shares[:, ::2] = shares[:, ::2].round()
    shares[:, :2] = 0, 1
    x, parameters = np.split(scale(sides, shares), [len(box)])
    high = random.random((len(problem.disturbances), runs)) < 0.5
    flips = (np.arange(runs) % 4 >= 2) * 2 / (substeps * len(pattern))
    h = float(problem.period) / substeps
    for mode in pattern:
        field = compile_field(problem.vector_field(mode))
        for _ in range(substeps):
            high ^= random.random(high.shape) < flips
            d = scale(list(problem.disturbances.values()), high)
            k = [np.zeros_like(x)]
            for share in (0, 0.5, 0.5, 1):
                slopes = field(list(x + share * h * k[-1]), list(parameters), list(d))
                k.append(np.array(np.broadcast_arrays(*slopes, x[0])[:-1]))
            x = x + h * (k[1] + 2 * k[2] + 2 * k[3] + k[4]) / 6
    return np.asarray(np.ptp(x, axis=1))


def ratios(problem: Problem, pattern: Pattern, part: Part) -> list[list[float]]:
    """For each axis that is not flat, three widths of Post over the sampled one."""
    truth = sampled_widths(problem, part.start, pattern)
    posts = [enclose(problem, pattern, part.start, effort=effort).post for effort in (None, 0)]
    columns = zip(truth, *map(widths, (*posts, part.post)), strict=True)
    return [[width / true for width in ours] for true, *ours in columns if true > 1e-9]


def print_published() -> bool:
    print("| case | ours | goal | published | seconds |\n|---|---|---|---|---|")
    met = True
    for case, ours, goal, source, seconds in published():
        missed = "" if ours <= goal and seconds < 60 else " **missed**"
        aim = f"{goal:.5g}" if math.isfinite(goal) else ""
        print(f"| {case} | {ours:.5g}{missed} | {aim} | {source} | {seconds:.1f} |", flush=True)
        met = met and not missed
    return met


def print_cells() -> bool:
    print("| example | cells or parts | `enclose` | one pass | stored `post` |")
    print("|---|---|---|---|---|")
    met = True
    for name in example_names():
        result = synthesize(open_problem(name), maximal=name == "boost-invariant", jobs=1)
        certificate = read_certificate(result.data)
        problem = certificate.problem
        cells = [cell for stage in certificate.stages for cell in stage.cells]
        parts = [(cell.pattern, part) for cell in cells for part in parts_of(problem, cell)]
        chosen = parts[:: -(-len(parts) // CELLS)]
        rows = itertools.chain.from_iterable(ratios(problem, *each) for each in chosen)
        medians = [statistics.median(column) for column in zip(*rows, strict=True)]
        figures = " | ".join(f"{median:.3f}" for median in medians)
        print(f"| {name} | {len(chosen)} of {len(parts)} | {figures} |", flush=True)
        met = met and medians[0] <= MOST_RATIO
    return met


def main() -> None:
    tables = {"published": print_published, "cells": print_cells}
    wanted = sys.argv[1:] or list(tables)
    if not set(wanted) <= set(tables):
        sys.exit(__doc__)
    results = []
    for name in wanted:
        results.append(tables[name]())
        print()
    sys.exit(0 if all(results) else 1)


if __name__ == "__main__":
    main()
