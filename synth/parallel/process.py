"""A worker process, from both ends of its pipes.

It is a fresh interpreter, as under `spawn`, but unlike `multiprocessing` it never imports the
caller's script, which therefore needs no `__main__` guard. It ends when its input pipe closes,
and the system closes that pipe however the parent dies.
"""

import contextlib
import gc
import os
import queue
import subprocess
import sys
import threading
from typing import IO, cast

from synth.parallel.chunk import run_chunk

_BOOT = "import sys; sys.path[:] = sys.argv[1:]; from synth.parallel.process import serve; serve()"
_GREETING = b"switchcert worker\n"


class WorkerProcess:
    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, *_isolation(), "-c", _BOOT, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={"OPENBLAS_NUM_THREADS": "1", **os.environ},
            start_new_session=True,  # Ctrl-C is for the parent, which then ends its workers
        )
        self._requests = cast(IO[bytes], self._process.stdin)
        self._replies = cast(IO[bytes], self._process.stdout)
        self._greeted = False

    def run(self, packed: bytes) -> bytes:
        """Raises EOFError or OSError if the process is lost."""
        # Whatever a site hook printed at start-up comes before the greeting.
        self._greeted = self._greeted or any(line.endswith(_GREETING) for line in self._replies)
        _send(self._requests, packed)
        return _receive(self._replies)

    def kill(self) -> None:
        """Safe from any thread."""
        self._process.kill()
        self._process.wait()

    def close(self) -> int:
        self.kill()
        self._replies.close()
        with contextlib.suppress(OSError):
            self._requests.close()
        return self._process.returncode


def _isolation() -> list[str]:
    """Flags by which a worker starts up from no place that its parent ignored."""
    flags = {"-P": True, "-E": sys.flags.ignore_environment, "-s": sys.flags.no_user_site}
    return [flag for flag, wanted in flags.items() if wanted]


def serve() -> None:
    gc.set_threshold(100_000, 20, 20)  # tasks make many objects and little garbage
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # a stray print must not land among the replies
    requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                requests.put(_receive(sys.stdin.buffer))
        finally:
            os._exit(0)  # in the middle of a task, too

    threading.Thread(target=listen, daemon=True).start()
    try:
        replies.write(_GREETING)
        replies.flush()
        while True:
            _send(replies, run_chunk(requests.get()))
    finally:
        os._exit(1)


def _send(pipe: IO[bytes], message: bytes) -> None:
    pipe.write(len(message).to_bytes(8) + message)
    pipe.flush()


def _receive(pipe: IO[bytes]) -> bytes:
    return _read(pipe, int.from_bytes(_read(pipe, 8)))


def _read(pipe: IO[bytes], size: int) -> bytes:
    data = pipe.read(size)
    if len(data) < size:
        raise EOFError
    return data
