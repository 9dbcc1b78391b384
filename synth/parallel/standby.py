"""A checker that starts on a spare core while the search runs, and waits for the certificate."""

import importlib
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import checker
from synth.parallel.cores import usable_cores

if TYPE_CHECKING:
    from concurrent.futures import Future

    from synth.parallel.pool import Pool

SECONDS_TO_START = 0.3
"""A search that is over sooner would not wait for it."""
SECONDS_TO_RETIRE = 2.0
"""After a longer search the check is long too, and is better shared among the workers."""


class Standby:
    def __init__(self) -> None:
        self._began = time.monotonic()
        self._pool: Pool | None = None
        self._loading: Future[bytes] | None = None
        self._is_retired = usable_cores() < 2

    def attend(self) -> None:
        """To be called every so often during the search."""
        elapsed = time.monotonic() - self._began
        if elapsed > SECONDS_TO_RETIRE:
            self.close()
        elif elapsed > SECONDS_TO_START and not (self._pool or self._is_retired):
            from synth.parallel.pool import Pool

            self._pool = Pool(1)
            self._loading = _submit(self._pool, _load, "networkx")

    def check(self, data: bytes, budget: int) -> checker.Report | None:
        """None unless the process was ready, and answered. Then the caller must check."""
        if not (self._pool and self._loading and self._loading.done()):
            return None
        from synth.parallel.chunk import WorkerError, read_outcome

        try:
            reports = read_outcome(_submit(self._pool, _check, (data, budget)).result()).results
        except WorkerError:
            return None
        return reports[0] if reports else None

    def close(self) -> None:
        pool, self._pool, self._is_retired = self._pool, None, True
        if pool:
            pool.close()


def _submit(pool: "Pool", function: Callable[[Any], Any], item: object) -> "Future[bytes]":
    from synth.parallel.chunk import pack_chunk

    return pool.submit(pack_chunk(function, [item]))


def _load(module: str) -> None:
    importlib.import_module(module)


def _check(request: tuple[bytes, int]) -> checker.Report:
    report = checker.check(request[0], budget=request[1])
    return checker.Report(report.verdict, report.sha256, report.failures)
