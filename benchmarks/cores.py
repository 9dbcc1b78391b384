"""One core against two: python -m benchmarks.cores"""

import statistics
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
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


def seconds(command: tuple[object, ...], jobs: int, outputs: list[Path]) -> float:
    """The mean time of one copy of the command for each output, all run at once."""

    def run(output: Path) -> float:
        writes = () if command[0] == "check" else ("-o", output)
        measured = measure(SWITCHCERT, *command, *writes, "--jobs", jobs)
        if measured.status:
            sys.exit(f"{command[0]} ended with exit {measured.status}")
        return measured.seconds

    with ThreadPoolExecutor(len(outputs)) as threads:
        return statistics.mean(threads.map(run, outputs))


def main() -> None:
    compile_packages()
    print_header("job", "`--jobs 1`, s", "`--jobs 2`, s", "speed-up", "the machine's best")
    with tempfile.TemporaryDirectory() as folder:
        drift, blocks, proof, first, second = (Path(folder, name) for name in "dbp12")
        drift.write_text(DRIFT)
        blocks.write_text(warehouse(10))
        seconds(("synth", drift), 2, [proof])
        jobs: dict[str, tuple[object, ...]] = {
            "`synth`, many nonlinear cells": ("synth", drift),
            "`certify` of that certificate": ("certify", drift, proof),
            "`check` of it": ("check", proof),
            "`synth`, 10,240 cells of a trivial plant": ("synth", blocks),
        }
        # Two separate runs at once show what the machine's second core is worth.
        ways = [(1, [first]), (2, [first]), (1, [first, second])]
        for title, command in jobs.items():
            rounds = [[seconds(command, *way) for way in ways] for _ in range(REPEATS)]
            one, two, pair = map(statistics.median, zip(*rounds, strict=True))
            print_row(
                title, f"{one:.1f}", f"{two:.1f}", f"{one / two:.2f}", f"{2 * one / pair:.2f}"
            )


if __name__ == "__main__":
    main()
