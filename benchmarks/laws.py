"""Laws as people write them, for the bundled plants: python -m benchmarks.laws [NAME ...]"""

import json
import sys
import tempfile
from pathlib import Path

from benchmarks.measure import (
    SWITCHCERT,
    compile_packages,
    measure,
    print_header,
    print_row,
    warm_up,
)

LAWS = Path(__file__).parents[1] / "tests" / "synth" / "rules" / "laws" / "data"
"""Each is named after its plant."""


def main() -> None:
    compile_packages()
    warm_up()
    print_header("law", "CPU seconds", "cells", "parts")
    for name in sys.argv[1:] or sorted(path.stem for path in LAWS.glob("*.toml")):
        with tempfile.TemporaryDirectory() as folder:
            print_row(f"`{name}`", *_prove(name, Path(folder)))


def _prove(name: str, folder: Path) -> tuple[str, str, str]:
    """A certificate counts only if its controller is the law's, and it exports to C."""
    law, output = LAWS / f"{name}.toml", folder / "out.json"
    run = measure(SWITCHCERT, "certify", name, law, "-o", output, "--jobs", 1)
    if run.status == 1:
        return f"{run.cpu_seconds:.1f}", "not proved", ""
    check = ("check", output, "--problem", name, "--rules", law, "--jobs", 1)
    export = ("export", output, "--to", "c", "-o", folder / "c")
    if run.status or any(measure(SWITCHCERT, *command).status for command in (check, export)):
        sys.exit(f"{name}: `certify`, `check --rules` or `export` failed")
    cells = [cell for stage in json.loads(output.read_bytes())["stages"] for cell in stage["cells"]]
    parts = sum(len(cell["parts"]) for cell in cells)
    return f"{run.cpu_seconds:.1f}", str(len(cells)), f"{parts:,}"


if __name__ == "__main__":
    main()
