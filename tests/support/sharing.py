"""Work that is done once in a run of the tests, however many of xdist's workers need it."""

import fcntl
from pathlib import Path

folder: Path | None = None
"""New for each run, and the same in all its workers. `tests/conftest.py` sets it."""


def made_once(name, make):
    """The bytes that `make` returns. A worker that asks while another makes them waits."""
    if folder is None:  # a script has imported the tests' helpers
        return make()
    result = folder / f"{name}.shared"
    with open(folder / f"{name}.lock", "a") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not result.exists():
            result.write_bytes(make())
        return result.read_bytes()
