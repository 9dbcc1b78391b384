"""One `map` for every way to run tasks: inline, in a pool of processes, or on a cluster."""

import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import chain, islice
from operator import length_hint
from typing import TYPE_CHECKING, Any, Protocol, TypeVar

from certify import deadline
from certify.errors import ProblemError

if TYPE_CHECKING:
    from concurrent.futures import Future

Item = TypeVar("Item")
Result = TypeVar("Result")

MAX_JOBS = 1024
# A worker takes about half a second to start. A pool pays once several times that lies ahead.
SECONDS_TO_JUDGE = 0.2
SECONDS_AHEAD = 2.0
CHUNK_SECONDS = 0.05
"""Short tasks travel together, in chunks that take about this long."""
WAIT_SECONDS = 0.25
"""Between two looks at the time limit and at the backend, while no result comes."""
MAX_CHUNK = 64
MAX_WAITING = 256
"""Chunks per worker that may be finished while an earlier one is not."""


class Backend(Protocol):
    size: int

    def submit(self, packed: bytes) -> "Future[bytes]": ...
    def watch(self) -> None: ...
    def close(self) -> None: ...


class Workers:
    """Runs tasks in this process. The subclasses run them elsewhere, with the same results."""

    def map(self, function: Callable[[Item], Result], items: Iterable[Item], /) -> Iterator[Result]:
        """The results in order, each as soon as it is known. A task's error is raised in its turn.

        `function` must be importable, or a `functools.partial` of such a function. Items and
        results must pickle, and a result must not depend on what the process has done before.
        """
        return (function(item) for item in items)

    def close(self) -> None:
        pass


class RemoteWorkers(Workers):
    def __init__(self, backend: Backend, eager: int = 0) -> None:
        """`eager` workers start with the first task, even if it is alone."""
        self.backend, self._eager = backend, eager

    def map(self, function: Callable[[Item], Result], items: Iterable[Item], /) -> Iterator[Result]:
        from synth.parallel.chunk import pack_chunk

        while self._eager > 1:
            self._eager -= 1
            self.backend.submit(pack_chunk(function, []))
        return self.spread(function, iter(items), length_hint(items))

    def spread(
        self, function: Callable[[Item], Result], items: Iterator[Item], count: int
    ) -> Iterator[Result]:
        """`count` is the number of items, or 0 if that is not known."""
        from concurrent.futures import FIRST_COMPLETED, wait

        from synth.parallel.chunk import pack_chunk, read_outcome

        backend, chunk_size, sent = self.backend, 1, 0
        queued: deque[Future[bytes]] = deque()
        running: set[Future[bytes]] = set()
        try:
            while True:
                running = {future for future in running if not future.done()}
                while len(running) < 2 * backend.size and len(queued) < MAX_WAITING * backend.size:
                    # Chunks shrink toward the end, so that the workers finish together.
                    share = (count - sent) // (4 * backend.size) if count else MAX_CHUNK
                    chunk = list(islice(items, max(1, min(chunk_size, share))))
                    if not chunk:
                        break
                    sent += len(chunk)
                    queued.append(backend.submit(pack_chunk(function, chunk)))
                    running.add(queued[-1])
                if not queued:
                    return
                backend.watch()
                if not queued[0].done():
                    deadline.check()
                    wait(running, timeout=WAIT_SECONDS, return_when=FIRST_COMPLETED)
                    continue
                results, error, seconds = read_outcome(_reply(queued.popleft()))
                yield from results
                if error is not None:
                    raise error
                fitting = int(CHUNK_SECONDS * len(results) / max(seconds, 1e-6))
                chunk_size = max(1, min(fitting, 2 * chunk_size, MAX_CHUNK))
        finally:
            for future in queued:
                future.cancel()

    def close(self) -> None:
        self.backend.close()


class AutomaticWorkers(Workers):
    """Inline until a pool plainly pays, and on until its first process is ready."""

    def __init__(self) -> None:
        self._spent = 0.0
        self._pool: RemoteWorkers | None = None
        self._starting: list[Future[bytes]] | None = None

    def map(self, function: Callable[[Item], Result], items: Iterable[Item], /) -> Iterator[Result]:
        count, rest = length_hint(items), iter(items)
        ahead = deque(islice(rest, 2))
        done, spent = 0, 0.0
        while ahead:
            if len(ahead) > 1 and self._pool and self._is_ready():
                yield from self._pool.spread(function, chain(ahead, rest), max(count - done, 0))
                return
            began = time.process_time()
            result = function(ahead.popleft())
            seconds = time.process_time() - began
            ahead.extend(islice(rest, 1))
            done, spent = done + 1, spent + seconds
            if ahead and self._starting is None:
                self._spent += seconds
                foreseen = spent / done * (count - done) if spent > SECONDS_TO_JUDGE else 0
                # With no end in sight, work is taken to go on for twice as long as it has.
                if max(foreseen, 2 * self._spent) > SECONDS_AHEAD:
                    self._start(function, count)
            yield result

    def close(self) -> None:
        if self._pool:
            self._pool.close()

    def _start(self, function: Callable[[Any], Any], count: int) -> None:
        from synth.parallel.chunk import pack_chunk
        from synth.parallel.cores import usable_cores
        from synth.parallel.pool import Pool

        self._starting = []
        if (cores := usable_cores()) > 1:
            self._pool = RemoteWorkers(Pool(cores))
            warm_up = pack_chunk(function, [])  # makes a worker import the function's modules
            first = min(cores, count or cores)  # the others start when there are tasks for them
            self._starting = [self._pool.backend.submit(warm_up) for _ in range(first)]

    def _is_ready(self) -> bool:
        return any(future.done() and not future.exception() for future in self._starting or ())


@contextmanager
def open_workers(jobs: int | None = None, scheduler: str | None = None) -> Iterator[Workers]:
    """The workers of a Dask `scheduler`, or else `jobs` processes; None decides as work goes on."""
    workers = _choose(jobs, scheduler)
    try:
        yield workers
    finally:
        workers.close()


def _choose(jobs: int | None, scheduler: str | None) -> Workers:
    if jobs is not None and not 1 <= jobs <= MAX_JOBS:
        raise ProblemError(f"expected a number from 1 to {MAX_JOBS}, not {jobs}", key="jobs")
    if scheduler is not None:
        from synth.parallel.cluster import Cluster

        return RemoteWorkers(Cluster(scheduler))
    if jobs is None:
        return AutomaticWorkers()
    if jobs == 1:
        return Workers()
    from synth.parallel.pool import Pool

    return RemoteWorkers(Pool(jobs), eager=2)


def _reply(future: "Future[bytes]") -> bytes:
    """A task's own errors are inside its reply. Any other is the loss of the task."""
    from synth.parallel.chunk import WorkerError

    try:
        return future.result()
    except WorkerError:
        raise
    except Exception as error:
        cause = "the scheduler cancelled it, or has gone" if future.cancelled() else repr(error)
        raise WorkerError(f"the workers lost a task: {cause}") from error
