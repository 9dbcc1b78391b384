"""Results kept on disk as they come, so that a run that is cut short can resume.

Each line is the JSON `[checksum, key, value]`, after a first one that only marks the file. The
checksum covers the run's identity too. It detects accidents, not forgery: nothing read here is
believed, since the checker proves the whole certificate at the end.
"""

import contextlib
import hashlib
import itertools
import json
import os
import threading
import time
from pathlib import Path
from typing import Any, BinaryIO, Self

DELAY_SECONDS = 1.0
"""A run shorter than this leaves no file."""
SYNC_SECONDS = 5.0

_MARK = "switchcert-progress/1"
_BODY = len('["0123456789abcdef",')


class Journal:
    """With no path, results are kept in memory only."""

    def __init__(self, path: Path | None, identity: str) -> None:
        self.path = path
        self.notices: list[str] = []
        self.resumed = 0
        """The number of results that an earlier run left."""
        self._salt = hashlib.sha256(identity.encode(errors="surrogatepass")).digest()
        self._header = self._line(_MARK, None)
        self._lines: dict[str, bytes] = {}
        self._file: BinaryIO | None = None
        self._due = False
        self._synced = time.monotonic()
        self._failure: OSError | None = None
        # A timer, since the next `put` may be a long task away.
        self._timer = threading.Timer(DELAY_SECONDS, self._fall_due)
        self._timer.daemon = True
        self._lock = threading.Lock()

    def __enter__(self) -> Self:
        if self.path:
            if os.path.lexists(self.path):
                self._resume(self.path)
            self._timer.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._close()

    def get(self, key: str) -> Any:
        """The JSON value put under `key`, in this run or an earlier one; or None."""
        return json.loads(self._lines[key])[2] if key in self._lines else None

    def put(self, key: str, value: object) -> None:
        line = self._line(key, value)
        with self._lock:
            self._lines[key] = line
            if self._file:
                self._write(line)
            elif self._due:
                self._create()
            if self._failure:
                raise self._failure

    def discard(self) -> None:
        """Forget everything, and remove the file: the run has come to its end."""
        path = self.path if self._close() else None
        self._lines.clear()
        if path:
            path.unlink(missing_ok=True)

    def _line(self, key: str, value: object) -> bytes:
        return self._seal(json.dumps([key, value], separators=(",", ":")).encode()[1:] + b"\n")

    def _seal(self, body: bytes) -> bytes:
        return b'["%s",%s' % (hashlib.sha256(self._salt + body).hexdigest()[:16].encode(), body)

    def _resume(self, path: Path) -> None:
        if not path.is_file():
            self._set_aside(path, "is not a file of progress")
            return
        lines, size = {}, len(self._header)
        with path.open("rb") as file:
            header = file.readline(size)
            fault = None if header == self._header else "is damaged"
            if header[_BODY:] == self._header[_BODY:] and fault:
                fault = "is from another problem, other options or another version"
            for line in () if fault else file:
                if not line.endswith(b"\n"):
                    break  # the run was killed while it wrote this
                if line != self._seal(line[_BODY:]):
                    fault = "is damaged"
                    break
                lines[json.loads(line)[1]] = line
                size += len(line)
        if fault:
            self._set_aside(path, fault)
            return
        os.truncate(path, size)
        self._lines, self.resumed = lines, len(lines)
        self._file = path.open("ab", buffering=0)

    def _set_aside(self, path: Path, fault: str) -> None:
        names = (Path(f"{path}.set-aside-{number}") for number in itertools.count(1))
        free = next(name for name in names if not os.path.lexists(name))
        path.rename(free)
        self.notices.append(f"the progress in {path} {fault}; it is set aside as {free.name}")

    def _fall_due(self) -> None:
        with self._lock:
            self._due = True
            if self._lines and not self._file:
                self._create()

    def _create(self) -> None:
        if not self.path:
            return
        try:
            self._file = self.path.open("xb", buffering=0)
        except FileExistsError:
            self.notices.append(f"another run keeps its progress in {self.path}; this one cannot")
            self.path = None
        except OSError as error:
            self._fail(error)
        else:
            self._write(b"".join([self._header, *self._lines.values()]))

    def _write(self, data: bytes) -> None:
        # After a failure the last line may be torn, and another behind it would be damage.
        if not self._file or self._failure:
            return
        try:
            while data:
                data = data[self._file.write(data) :]
            if time.monotonic() - self._synced > SYNC_SECONDS:
                os.fsync(self._file.fileno())
                self._synced = time.monotonic()
        except OSError as error:
            self._fail(error)

    def _fail(self, error: OSError) -> None:
        cause = f"the progress cannot be saved: {error.strerror}"
        self._failure = OSError(error.errno, cause, str(self.path))

    def _close(self) -> bool:
        """Stop writing. Returns whether the file at the path is this run's."""
        self._timer.cancel()
        if self._timer.is_alive():
            self._timer.join()
        self._due = False
        if self._file:
            with contextlib.suppress(OSError):
                self._file.close()
        return self._file is not None
