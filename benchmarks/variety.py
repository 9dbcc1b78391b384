"""Many kinds of plant, with no tuning: python -m benchmarks.variety [NAME ...]"""

import sys
import tempfile
from pathlib import Path

import certify
from benchmarks.measure import (
    SWITCHCERT,
    compile_packages,
    count_cells,
    measure,
    print_header,
    print_row,
    warm_up,
)

PROBLEMS = Path(__file__).with_name("problems")


def main(problems: Path = PROBLEMS) -> None:
    compile_packages()
    warm_up()
    print_header("problem", "states", "modes", "seconds", "cells")
    for name in sys.argv[1:] or sorted(path.stem for path in problems.glob("*.toml")):
        path = problems / f"{name}.toml"
        problem = certify.load_problem(path)
        with tempfile.TemporaryDirectory() as folder:
            output = Path(folder, "out.json")
            run = measure(SWITCHCERT, "synth", path, "-o", output)
            if run.status > 1:
                sys.exit(f"{name} ended with exit {run.status}")
            cells = "not found" if run.status else f"{count_cells(output):,}"
        print_row(f"`{name}`", len(problem.states), len(problem.modes), f"{run.seconds:.1f}", cells)


if __name__ == "__main__":
    main()
