"""Whole-process times of `switchcert synth`, check included: python -m benchmarks.speed"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.measure import (
    SWITCHCERT,
    baseline,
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
import json, os, sys
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
import synth
result = synth.synthesize(synth.open_problem(sys.argv[1]), maximal=len(sys.argv) > 2)
print(json.dumps(result._seconds))
"""


def main() -> None:
    unit = baseline()
    print(f"{machine()}; one unit is {unit:.2f} s\n")
    columns = "units", "ceiling", "SCOTS", "seconds", "start-up", "search", "proof", "check"
    print_header("problem", *columns, "MB", "cells", "certificate, kB")
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "out.json")
        for name in (*BARS, *OTHERS):
            repeat = 5 if name in BARS else 1
            run = measure(SWITCHCERT, "synth", *name.split(), "-o", output, repeat=repeat)
            if run.status:
                sys.exit(f"{name} ended with exit {run.status}")
            # A further run gives the phases. The rest of the time is starting and stopping.
            phases = json.loads(
                subprocess.check_output([sys.executable, "-c", _PHASES, *name.split()])
            )
            seconds = run.seconds, max(0, run.seconds - sum(phases.values())), *phases.values()
            print_row(
                f"`{name}`",
                f"{run.seconds / unit:.2f}",
                *(bar or "" for bar in BARS.get(name, (None, None))),
                *(f"{each:.2f}" for each in seconds),
                f"{run.megabytes:.0f}",
                count_cells(output),
                f"{output.stat().st_size / 1000:.0f}",
            )


if __name__ == "__main__":
    main()
