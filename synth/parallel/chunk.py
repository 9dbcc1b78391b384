"""What travels to a worker and back: a few calls of one function, and their outcome."""

import pickle
import threading
import time
from collections.abc import Callable
from typing import Any, NamedTuple

from synth.version import VERSION

# Arb's precision is global to a process, so the threads of a Dask worker must take turns.
_ARB = threading.Lock()


class WorkerError(OSError):
    """The workers cannot be reached, or lost a task for good. The task has no result."""


class Outcome(NamedTuple):
    results: list[Any]
    error: Exception | None
    """What the call after the last result raised."""
    seconds: float


def pack_chunk(function: Callable[[Any], Any], items: list[Any]) -> bytes:
    return pickle.dumps((VERSION, pickle.dumps((function, items))))


def run_chunk(packed: bytes) -> bytes:
    """Runs in the worker."""
    results: list[Any] = []
    with _ARB:
        try:
            function, items = _unpack_chunk(packed)
            began = time.perf_counter()
            for item in items:
                results.append(function(item))
            return pickle.dumps(Outcome(results, None, time.perf_counter() - began))
        except Exception as error:
            return _pack_failure(results, error)


def read_outcome(packed: bytes) -> Outcome:
    outcome: Outcome = pickle.loads(packed)
    return outcome


def _unpack_chunk(packed: bytes) -> tuple[Callable[[Any], Any], list[Any]]:
    version, calls = pickle.loads(packed)
    if version != VERSION:
        raise WorkerError(f"a worker runs switchcert {VERSION}, but this is {version}")
    function, items = pickle.loads(calls)
    return function, items


def _pack_failure(results: list[Any], error: Exception) -> bytes:
    import traceback

    error.add_note("In a worker:\n" + "".join(traceback.format_tb(error.__traceback__)))
    try:
        packed = pickle.dumps(Outcome(results, error, 0))
        pickle.loads(packed)
    except Exception:
        return pickle.dumps(Outcome([], WorkerError(f"a task failed in a worker: {error!r}"), 0))
    return packed
