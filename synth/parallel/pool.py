"""Worker processes on this machine. A lost one is replaced, and its task is run again."""

import queue
import threading
from concurrent.futures import Future

from synth.parallel.chunk import WorkerError
from synth.parallel.process import WorkerProcess

ATTEMPTS = 3


class Pool:
    """Processes start as tasks come in. A thread attends to each, so that nobody else waits."""

    def __init__(self, size: int) -> None:
        self.size = size
        self._tasks: queue.SimpleQueue[tuple[Future[bytes], bytes] | None] = queue.SimpleQueue()
        self._threads: list[threading.Thread] = []
        self._idle = threading.Semaphore(0)
        self._lock = threading.Lock()  # no process may start after `close` has killed the rest
        self._processes: set[WorkerProcess] = set()
        self._closed = False

    def submit(self, packed: bytes) -> Future[bytes]:
        future: Future[bytes] = Future()
        self._tasks.put((future, packed))
        if not self._idle.acquire(blocking=False) and len(self._threads) < self.size:
            thread = threading.Thread(target=self._attend, daemon=True)
            thread.start()
            self._threads.append(thread)
        return future

    def watch(self) -> None:
        """Nothing to do: a lost process shows at once, as a closed pipe."""

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for process in self._processes:
                process.kill()
        for _ in range(self.size):
            self._tasks.put(None)
        for thread in self._threads:
            thread.join()

    def _attend(self) -> None:
        process = None
        while task := self._tasks.get():
            future, packed = task
            if future.set_running_or_notify_cancel():
                try:
                    process, reply = self._run(process, packed)
                except Exception as error:
                    process = None
                    future.set_exception(error)
                else:
                    future.set_result(reply)
            self._idle.release()
        if process:
            self._retire(process)

    def _run(self, process: WorkerProcess | None, packed: bytes) -> tuple[WorkerProcess, bytes]:
        for _ in range(ATTEMPTS):
            process = process or self._start()
            try:
                return process, process.run(packed)
            except (EOFError, OSError):
                status, process = self._retire(process), None
        raise WorkerError(
            f"a worker process ended {ATTEMPTS} times during one task, last with status {status}; "
            "if memory ran out, lower --jobs"
        )

    def _start(self) -> WorkerProcess:
        with self._lock:
            if self._closed:
                raise WorkerError("the workers were shut down")
            try:
                process = WorkerProcess()
            except OSError as error:
                raise WorkerError(f"a worker process cannot start: {error}") from None
            self._processes.add(process)
            return process

    def _retire(self, process: WorkerProcess) -> int:
        with self._lock:
            self._processes.discard(process)
            return process.close()
