"""Timing whole processes, as a user would see them."""

import compileall
import os
import platform
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

SWITCHCERT = str(Path(sys.executable).with_name("switchcert"))

_BASELINE = """
from flint import arb
a, b = arb(1.1, 1e-3), arb(2.3, 1e-4)
for _ in range(3_000_000):
    a*b + a
"""


class Measured(NamedTuple):
    seconds: float
    megabytes: float
    """The peak of the largest process."""
    status: int
    cpu_seconds: float


def measure(*command: object) -> Measured:
    began, quiet = time.perf_counter(), subprocess.DEVNULL
    process = subprocess.Popen(list(map(str, command)), stdout=quiet, stderr=quiet)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    seconds, cpu_seconds = time.perf_counter() - began, usage.ru_utime + usage.ru_stime
    return Measured(seconds, megabytes, process.returncode, cpu_seconds)


def baseline() -> float:
    """The seconds in one unit, just now."""
    return measure(sys.executable, "-c", _BASELINE).seconds


def compile_packages() -> None:
    """As an install from a wheel does."""
    for package in ("synth", "certify", "checker"):
        compileall.compile_dir(Path(__file__).parents[1] / package, quiet=1)


def warm_up() -> None:
    """Plays one game, so that no run that is timed has to compile the game's loops."""
    with tempfile.TemporaryDirectory() as folder:
        measure(SWITCHCERT, "synth", "pendulum", "-o", Path(folder, "out.json"))


def count_cells(certificate: Path) -> int:
    """Line by line, since a child's peak memory starts from this process's."""
    with certificate.open("rb") as lines:
        return sum(line.count(b'"pattern":') for line in lines)


def machine() -> str:
    return f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}"


def print_header(*columns: str) -> None:
    print_row(*columns)
    print("|" + "---|" * len(columns))


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
