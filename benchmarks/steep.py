"""Plants with steep terms: python -m benchmarks.steep [enclose] [synth]

Times are CPU seconds of one process.
"""

import sys
import time
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import certify
from benchmarks.measure import machine, print_header, print_row
from benchmarks.tightness import sampled_widths, widths
from synth import NotFoundError, synthesize

PROBLEMS = Path(__file__).with_name("steep")
SUBSTEPS = 2000  # of the runs in a period, which must follow the steepest term here
RUNS = 200


class Case(NamedTuple):
    """It is followed for one unit of time, in two periods."""

    dynamics: dict[str, str]
    box: list[tuple[float, float]]


def _friction(sign: str) -> Case:
    return Case({"x": "v", "v": f"-x - 0.3*{sign}"}, [(0.9, 1.1), (-0.2, 0.2)])


CASES = {
    "logistic": Case({"x": "1/(1 + exp(1000*x)) - 0.3*x + 0.2"}, [(-2, 2)]),
    "exp/(1 + exp)": Case({"x": "exp(500*x)/(1 + exp(500*x)) - x"}, [(-2, 3)]),
    "softplus": Case({"x": "1 - log(1 + exp(200*x))/200"}, [(-3, 3)]),
    "friction by tanh": _friction("tanh(100*v)"),
    "friction by sinh/cosh": _friction("sinh(100*v)/cosh(100*v)"),
    "friction by a root": _friction("v/sqrt(v^2 + 1e-6)"),
    "friction by abs": _friction("v/(abs(v) + 1e-3)"),
    "Stribeck": Case({"v": "2 - (0.5 + 0.4*exp(-(v/0.05)^2))*tanh(1000*v) - 0.2*v"}, [(-1, 1)]),
    "regularised root": Case({"x": "0.5 - x/(x^2 + 1e-6)^0.25"}, [(-1, 2)]),
    "Michaelis-Menten": Case({"x": "0.5 - x/(0.01 + x)"}, [(0, 5)]),
    "Hill": Case({"x": "0.1 + 2*x^8/(1 + x^8) - x"}, [(0, 3)]),
    "chemostat": Case(
        {"X": "X*S/(0.05 + S) - 0.5*X", "S": "0.5*(2 - S) - 2*X*S/(0.05 + S)"},
        [(0.5, 1), (0.05, 1)],
    ),
}


def measure_case(case: Case, effort: int | None) -> tuple[float, float]:
    """The seconds of `enclose`, and Post's width over that of the runs, on the worst axis."""
    plant = {"states": list(case.dynamics), "period": "0.5", "dynamics": case.dynamics}
    problem = certify.build_problem({**plant, "name": "steep", "modes": {"run": {}}})
    box = tuple((Fraction(str(low)), Fraction(str(high))) for low, high in case.box)
    began = time.process_time()
    post = certify.enclose(problem, ["run"] * 2, box, effort=effort).post
    seconds = time.process_time() - began
    truth = sampled_widths(problem, box, ["run"] * 2, SUBSTEPS, RUNS)
    return seconds, float(max(widths(post) / truth))


def print_enclosures() -> None:
    print_header("term", "one pass", "seconds", "default", "seconds")
    for name, case in CASES.items():
        results = (measure_case(case, effort) for effort in (0, None))
        print_row(name, *(f"{x:.2f}" for seconds, ratio in results for x in (ratio, seconds)))


def print_syntheses() -> None:
    print_header("problem", "cells", "seconds", "search", "proof", "check")
    for path in sorted(PROBLEMS.glob("*.toml")):
        began = time.process_time()
        try:
            result = synthesize(certify.load_problem(path), jobs=1)
        except NotFoundError:
            print_row(f"`{path.stem}`", "not found", f"{time.process_time() - began:.1f}")
            continue
        seconds, phases = time.process_time() - began, result._seconds.values()
        shares = (f"{seconds * phase / sum(phases):.1f}" for phase in phases)
        print_row(f"`{path.stem}`", result.cells, f"{seconds:.1f}", *shares)


def main() -> None:
    tables = {"enclose": print_enclosures, "synth": print_syntheses}
    wanted = sys.argv[1:] or list(tables)
    if not set(wanted) <= set(tables):
        sys.exit(__doc__)
    print(machine())
    for name in wanted:
        print()
        tables[name]()


if __name__ == "__main__":
    main()
