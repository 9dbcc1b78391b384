"""The workers of a Dask distributed scheduler. Dask itself reruns the tasks of a lost worker."""

import logging
import time
from concurrent.futures import Future
from typing import Any

from synth.parallel.chunk import WorkerError, run_chunk

CONNECT_SECONDS = 5
UNSTAFFED_SECONDS = 30
"""How long a scheduler may have no worker, before the work is given up."""

_LOGS = ("distributed", "distributed.client")


class Cluster:
    def __init__(self, address: str) -> None:
        if not address.strip():  # Dask would take that as a request for a cluster of its own
            raise WorkerError("--scheduler needs an address, such as tcp://HOST:8786")
        try:
            import distributed
        except ImportError:
            raise WorkerError(
                "--scheduler needs Dask: install switchcert with its extra, switchcert[cluster]"
            ) from None
        # Its log would repeat, with tracebacks, what WorkerError says.
        self._levels = {log: log.level for log in map(logging.getLogger, _LOGS)}
        for log in self._levels:
            log.setLevel(logging.CRITICAL)
        self._address = address
        connect: Any = distributed.Client
        try:
            self._client = connect(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except Exception as error:
            self._restore_logs()
            raise WorkerError(f"no Dask scheduler answers at {address}: {error}") from None
        self._executor = self._client.get_executor(pure=False)
        self._staffed = self._watched = time.monotonic()
        self.size = 1
        self._count_workers()

    def submit(self, packed: bytes) -> Future[bytes]:
        try:
            future: Future[bytes] = self._executor.submit(run_chunk, packed)
        except Exception as error:
            raise self._lost() from error
        return future

    def watch(self) -> None:
        """Follow workers that come and go, and raise rather than wait for ever."""
        now = time.monotonic()
        if now - self._watched < 1:
            return
        if self._count_workers() or now - self._watched > UNSTAFFED_SECONDS:
            self._staffed = now
        self._watched = now
        if now - self._staffed > UNSTAFFED_SECONDS:
            raise WorkerError(
                f"the scheduler at {self._address} has had no worker for {UNSTAFFED_SECONDS} s"
            )

    def close(self) -> None:
        try:
            self._client.close(timeout=CONNECT_SECONDS)
        except OSError:
            pass  # the scheduler has gone, and the tasks with it
        finally:
            self._restore_logs()

    def _restore_logs(self) -> None:
        for log, level in self._levels.items():
            log.setLevel(level)

    def _count_workers(self) -> int:
        if self._client.status != "running":
            raise self._lost()
        try:
            count = len(self._client.nthreads(callback_timeout=UNSTAFFED_SECONDS))
        except Exception as error:
            raise self._lost() from error
        self.size = max(count, 1)
        return count

    def _lost(self) -> WorkerError:
        return WorkerError(f"the connection to the scheduler at {self._address} was lost")
