"""Whole-process times of `switchcert synth`, check included: python -m benchmarks.speed"""

import json
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.measure import (
    SWITCHCERT,
    baseline,
    compile_packages,
    count_cells,
    machine,
    measure,
    print_header,
    print_row,
)

# The ceiling and SCOTS 0.2's time, in units. SCOTS's are quoted: it is not run here.
BARS = {
    "boost": (1.2, 0.64),
    "polynomial": (2.0, 3.0),
    "building": (2.0, None),
    "vehicle": (3.5, 3.8),
    "boost-invariant --maximal": (5, 0.45),
}
OTHERS = ("ring-4", "ten-rooms", "doors", "crane", "ferry", "cart", "pendulum", "vehicle-disturbed")

_PHASES = """
import contextlib, functools, gc, json, os, sys, tempfile
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
gc.set_threshold(100_000, 20, 20)
from synth.cli.main import main
import synth.synthesis as module

def watch(synthesize, *arguments, **options):
    result = synthesize(*arguments, **options)
    print(json.dumps(result._seconds), file=sys.__stdout__)
    return result

module.synthesize = functools.partial(watch, module.synthesize)
with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(None):
    sys.argv[1:] = "synth", *sys.argv[1:], "-o", f"{folder}/out.json"
    main()
"""


def main() -> None:
    compile_packages()
    print(f"{machine()}\n")
    columns = "units", "ceiling", "SCOTS", "seconds", "start-up", "search", "proof", "check"
    print_header("problem", *columns, "MB", "cells", "certificate, kB")
    all_units = []
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "out.json")
        for name in (*BARS, *OTHERS):
            # A machine's speed drifts, so the baseline takes turns with the command.
            units, runs = [], []
            for _ in range(7 if name in BARS else 3):
                units.append(baseline())
                runs.append(measure(SWITCHCERT, "synth", *name.split(), "-o", output))
                if runs[-1].status:
                    sys.exit(f"{name} ended with exit {runs[-1].status}")
            run, shares = statistics.median_low(runs), _shares(name)
            all_units += units
            print_row(
                f"`{name}`",
                f"{run.seconds / statistics.median(units):.2f}",
                *(bar or "" for bar in BARS.get(name, (None, None))),
                *(f"{share * run.seconds:.2f}" for share in (1, *shares)),
                f"{run.megabytes:.0f}",
                count_cells(output),
                f"{output.stat().st_size / 1000:.0f}",
            )
    print(f"\nOne unit took from {min(all_units):.2f} to {max(all_units):.2f} s.")


def _shares(name: str) -> list[float]:
    """Of a further run's time: starting and stopping, the search, the proofs and the check."""
    began = time.perf_counter()
    printed = subprocess.check_output([sys.executable, "-c", _PHASES, *name.split()])
    whole, phases = time.perf_counter() - began, json.loads(printed).values()
    return [1 - sum(phases) / whole, *(seconds / whole for seconds in phases)]


if __name__ == "__main__":
    main()
