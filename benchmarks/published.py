"""Other tools' benchmarks, at their published size: python -m benchmarks.published [NAME ...]"""

import json
import sys
import tempfile
from pathlib import Path

import certify
from benchmarks.measure import (
    SWITCHCERT,
    baseline,
    compile_packages,
    count_cells,
    machine,
    measure,
    print_header,
    print_row,
    warm_up,
)

PROBLEMS = Path(__file__).parent / "published"

# The peers are not run here. docs/performance.md says where these figures come from.
PEERS = {
    "scots-vehicle-max": "SCOTS: 73.5 % of the free cells in 3.8 units. "
    "ROCS: 97.7 % of the free volume in over 200",
    "scots-aircraft-start": "SCOTS asks for 32 GB, for the whole domain",
}


def main() -> None:
    compile_packages()
    warm_up()
    print(f"{machine()}\n")
    columns = "states", "modes", "start won", "cells", "seconds", "units", "MB", "peers, quoted"
    print_header("problem", *columns)
    for name in sys.argv[1:] or sorted(path.stem for path in PROBLEMS.glob("*.toml")):
        path = PROBLEMS / f"{name}.toml"
        problem, options = certify.load_problem(path), ["--maximal"] * name.endswith("-max")
        with tempfile.TemporaryDirectory() as folder:
            output, unit = Path(folder, "out.json"), baseline()
            run = measure(SWITCHCERT, "synth", path, "-o", output, *options)
            if run.status > 1:
                sys.exit(f"{name} ended with exit {run.status}")
            outcome = (
                ("not found", "") if run.status else (_won(output), f"{count_cells(output):,}")
            )
        figures = (f"{each:.0f}" for each in (run.seconds, run.seconds / unit, run.megabytes))
        size = len(problem.states), len(problem.modes)
        print_row(f"`{name}`", *size, *outcome, *figures, PEERS.get(name, ""))


def _won(certificate: Path) -> str:
    """From the producer's notes, which are the third line."""
    with certificate.open() as lines:
        notes = [next(lines) for _ in range(3)][-1]
    won = json.loads(notes.split(":", 1)[1].rstrip(",\n")).get("won")
    return won.split(" of ")[0] if won else "all"


if __name__ == "__main__":
    main()
