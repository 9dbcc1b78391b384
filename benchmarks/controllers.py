"""Common controllers on plants of their own: python -m benchmarks.controllers [NAME ...]"""

import json
import sys
import tempfile
from pathlib import Path

from benchmarks.measure import SWITCHCERT, compile_packages, measure, print_header, print_row

FOLDER = Path(__file__).with_name("controllers")
"""It has the plant in NAME.toml, and its controller in NAME.law.toml."""
CONTROLLERS = {
    "lane-keeping": "a switching line with a dead band",
    "motor-speed": "limits on the current and the speed",
    "balance": "a switching line, on an unstable plant",
    "oven": "a hysteresis, with an unmeasured state",
    "two-thermostats": "two hystereses, in four stages",
    "boost": "a switching line",
    "cascade": "a limit and a switching line",
    "point-to-point": "a switching line, until it stops",
    "attitude": "a switching line with a dead band",
    "damper": "a relay, on a lightly damped oscillator",
    "servo": "a switching plane in three states",
    "cart-pole": "a switching plane in four states",
}


def main() -> None:
    compile_packages()
    print_header("plant", "controller", "CPU seconds", "parts")
    for name in sys.argv[1:] or CONTROLLERS:
        with tempfile.TemporaryDirectory() as folder:
            print_row(f"`{name}`", CONTROLLERS[name], *_prove(name, Path(folder, "out.json")))


def _prove(name: str, output: Path) -> tuple[str, str]:
    plant, law = FOLDER / f"{name}.toml", FOLDER / f"{name}.law.toml"
    run = measure(SWITCHCERT, "certify", plant, law, "-o", output, "--jobs", 1)
    if run.status > 1:
        sys.exit(f"{name}: `certify` ended with exit {run.status}")
    seconds = f"{run.cpu_seconds:.0f}"
    if run.status:
        has_run = any(output.parent.glob("*.counterexample.toml"))
        return seconds, "a run fails, or is suspect" if has_run else "not proved"
    stages = json.loads(output.read_bytes())["stages"]
    return seconds, f"{sum(len(cell['parts']) for stage in stages for cell in stage['cells']):,}"


if __name__ == "__main__":
    main()
