"""What each cell or part of a large certificate costs `python -m checker`, on one core."""

import argparse
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from multiprocessing import get_context
from pathlib import Path

from benchmarks.many_cells import KINDS, write
from benchmarks.measure import compile_packages, machine, measure, print_header, print_row

SIZES = [10_000, 30_000, 100_000]  # what a game or a closure needs for the published problems


def time_check(kind: str, size: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        # A child's peak memory starts from its parent's, so another process does the writing.
        with ProcessPoolExecutor(1, get_context("spawn")) as writer:
            path, parts = writer.submit(write, kind, size, Path(folder)).result()
        run = measure(sys.executable, "-m", "checker", path)
        if run.status:
            sys.exit(f"the check of {path.name} ended with exit {run.status}")
        print_row(
            kind,
            f"{parts:,}",
            f"{path.stat().st_size / 1e6:.0f}",
            f"{run.cpu_seconds:.1f}",
            f"{1000 * run.cpu_seconds / parts:.2f}",
            f"{run.megabytes:.0f}",
        )


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.many_cells", description=__doc__)
    parser.add_argument("--kinds", nargs="+", choices=list(KINDS), default=list(KINDS))
    parser.add_argument("--sizes", nargs="+", type=int, default=SIZES, metavar="N")
    parser.add_argument("--write", type=Path, metavar="FOLDER", help="only write the files, here")
    options = parser.parse_args()
    wanted = product(options.kinds, options.sizes)
    if options.write:
        options.write.mkdir(parents=True, exist_ok=True)
        for kind, size in wanted:
            print(*write(kind, size, options.write), flush=True)
        return
    compile_packages()
    print(machine(), end="\n\n")
    print_header("certificate", "cells or parts", "file, MB", "CPU seconds", "ms each", "peak MB")
    for kind, size in wanted:
        time_check(kind, size)


if __name__ == "__main__":
    main()
