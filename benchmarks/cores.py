"""One core against two: python -m benchmarks.cores"""

import statistics
import sys
import tempfile
from pathlib import Path

from benchmarks.growth import warehouse
from benchmarks.measure import SWITCHCERT, compile_packages, measure, print_header, print_row

DRIFT = """
states = ["x", "y"]
period = 0.1
inputs = { u = [-1, 0, 1], w = [-1, 0, 1] }
dynamics = { x = "u + 0.2*sin(y)", y = "w - 0.2*sin(x)" }
zones = { A = [[-0.3, 3.3], [-0.3, 3.3]], G = [[1.4, 1.6], [1.4, 1.6]] }
objective = { start = "A", reach = "G" }
search = { max_length = 28, waypoints = false }
"""
"""A nonlinear plant whose start is wide against its target, so that it needs many cells."""
REPEATS = 3


def main() -> None:
    compile_packages()
    print_header("job", "`--jobs 1`, s", "`--jobs 2`, s", "speed-up")
    with tempfile.TemporaryDirectory() as folder:
        drift, blocks, proof, other = (Path(folder, name) for name in ("d", "b", "p", "o"))
        drift.write_text(DRIFT)
        blocks.write_text(warehouse(10))
        jobs = {
            "`synth`, many nonlinear cells": ("synth", drift, "-o", proof),
            "`certify` of that certificate": ("certify", drift, proof, "-o", other),
            "`check` of it": ("check", proof),
            "`synth`, 10,240 cells of a trivial plant": ("synth", blocks, "-o", other),
        }
        for title, command in jobs.items():
            runs = [measure(SWITCHCERT, *command, "--jobs", count) for count in (1, 2) * REPEATS]
            if any(run.status for run in runs):
                sys.exit(f"{title} failed")
            one, two = (statistics.median(run.seconds for run in runs[k::2]) for k in (0, 1))
            print_row(title, f"{one:.1f}", f"{two:.1f}", f"{one / two:.2f}")


if __name__ == "__main__":
    main()
