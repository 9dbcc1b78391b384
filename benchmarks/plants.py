"""Plants with noise, delay and deadlines, and their C: python -m benchmarks.plants [NAME ...]

Each is synthesised with the default options. Its compiled C then runs in closed loop under extreme
disturbances and sensor errors, and must keep every promise.
"""

import sys
import tempfile
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

import checker
from benchmarks.measure import (
    SWITCHCERT,
    compile_packages,
    machine,
    measure,
    print_header,
    print_row,
)
from certify.certificate.document import read_certificate
from tests.support.c_loop import assert_c_keeps_promises

EXAMPLES = ("buck", "fridge", "positioner", "following", "rotor")
PROBLEMS = Path(__file__).with_name("plants")
RUNS = 150
"""Ten for each pair of a rate of disturbances and a rate of sensor errors."""


def main() -> None:
    files = {path.stem: str(path) for path in sorted(PROBLEMS.glob("*.toml"))}
    compile_packages()
    print(f"{machine()}; {RUNS} runs of each\n")
    print_header("plant", "seconds", "CPU seconds", "rules", "parts", "times: proved, and seen")
    for name in sys.argv[1:] or [*EXAMPLES, *files]:
        print_row(f"`{name}`", *_row(files.get(name, name)))


def _row(problem: str) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "out.json")
        run = measure(SWITCHCERT, "synth", problem, "-o", output)
        if run.status > 1:
            sys.exit(f"{problem} ended with exit {run.status}")
        seconds = [f"{run.seconds:.1f}", f"{run.cpu_seconds:.1f}"]
        if run.status:
            return [*seconds, "not found", "", ""]
        data = output.read_bytes()
    certificate, report = read_certificate(data), checker.check(data)
    if report.verdict != "VERIFIED":
        sys.exit(f"{problem}: {report.text()}")
    seen = dict(_flat(assert_c_keeps_promises(data, RUNS, times=report.times)))
    times = [f"{key} {time:.4g}, {seen[key]:.4g}" for key, time in _flat(report.times)]
    rules = sum(len(stage.cells) for stage in certificate.stages)
    return [*seconds, f"{rules:,}", f"{certificate.part_count:,}", "; ".join(times) or "none"]


def _flat(times: dict) -> Iterator[tuple[str, float]]:
    for kind, own in times.items():
        by_zone = own if isinstance(own, dict) else {"": own}
        for zone, time in by_zone.items():
            yield f"{kind} {zone}".strip(), float(Fraction(time))


if __name__ == "__main__":
    main()
