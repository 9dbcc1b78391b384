"""Laws that are only just wrong: python -m benchmarks.counterexamples [NAME ...]"""

import sys
import tempfile
from pathlib import Path

from benchmarks.laws import LAWS
from benchmarks.measure import (
    SWITCHCERT,
    compile_packages,
    measure,
    print_header,
    print_row,
)

CHANGES = (
    ("buck", "min(5,", "min(5.5,"),
    ("buck", "(12 - vC)", "(12.4 - vC)"),
    ("following", "headway < 10", "headway < 4.1"),
    ("fridge", "air > 4.2", "air > 4.05"),
    ("fridge", "on*5", "on*4"),
    ("positioner", "0.04*omega", "0.01*omega"),
    ("positioner", "theta - 1", "theta - 0.7"),
    ("rotor", "w < 5", "w < 5.68"),
)
"""A plant, a piece of its law, and what takes its place."""


def main() -> None:
    compile_packages()
    print_header("plant", "the law has", "CPU seconds", "broken", "periods")
    for plant, old, new in CHANGES:
        if plant in sys.argv[1:] or not sys.argv[1:]:
            with tempfile.TemporaryDirectory() as folder:
                law = Path(folder) / "law.toml"
                law.write_text((LAWS / f"{plant}.toml").read_text().replace(old, new))
                print_row(f"`{plant}`", f"`{new}` for `{old}`", *_refute(plant, law))


def _refute(plant: str, law: Path) -> tuple[str, str, str]:
    """A run counts only if its replay breaks a promise."""
    file, output = law.with_name("run.toml"), law.with_name("out.json")
    options = "-o", output, "--counterexample", file, "--jobs", 1
    run = measure(SWITCHCERT, "certify", plant, law, *options)
    seconds = f"{run.cpu_seconds:.1f}"
    if run.status != 1:
        sys.exit(f"{plant}: `certify` exited with {run.status}")
    if measure(SWITCHCERT, "simulate", plant, law, "--replay", file).status != 1:
        return seconds, "no run found", ""
    *_, breach, _, periods = file.read_text().splitlines()[:5]
    return seconds, f"`{breach.removeprefix('# ').split(':')[0]}`", periods.split()[-1]


if __name__ == "__main__":
    main()
