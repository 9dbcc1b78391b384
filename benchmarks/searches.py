"""The paper's Table 1 again: python -m benchmarks.searches [TIME_LIMIT]"""

import sys
import tempfile
from pathlib import Path

from benchmarks.measure import (
    SWITCHCERT,
    compile_packages,
    count_cells,
    measure,
    print_header,
    print_row,
)

# Quoted from the paper: Find_Pattern and Find_Pattern2, in C++ on a 2.8 GHz Core i7-4810MQ.
PAPER = {
    "boost": ("1,609 s", "under 1 s"),
    "polynomial": ("time-out", "150 s"),
    "building": ("272 s", "228 s"),
}
SEARCHES = ("exhaustive", "pruned", "guided")


def main() -> None:
    compile_packages()
    limit = float(sys.argv[1]) if len(sys.argv) > 1 else 60
    print_header(
        "problem", *(f"`{search}`" for search in SEARCHES), "paper, first", "paper, second"
    )
    for name, quoted in PAPER.items():
        results = []
        for search in SEARCHES:
            with tempfile.TemporaryDirectory() as folder:
                output = Path(folder, "out.json")
                options = "--search", search, "--time-limit", limit, "--jobs", 1, "-o", output
                run = measure(SWITCHCERT, "synth", name, *options)
                if run.status == 0:
                    results.append(f"{run.seconds:.1f} s, {count_cells(output)} cells")
                else:
                    results.append(f"over {limit:g} s" if run.seconds > limit else "not found")
        print_row(f"`{name}`", *results, *quoted)


if __name__ == "__main__":
    main()
