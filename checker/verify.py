"""Reads a certificate, tries all seven claims, and gives the verdict."""

import time
from collections.abc import Callable, Iterable, Iterator
from hashlib import sha256
from itertools import islice
from os import PathLike
from typing import Any, Protocol

from flint import fmpq
from pydantic import ValidationError

from checker.claims import exact_failures
from checker.deadline import Deadline
from checker.enclosure import CONFIRMED, decide_all
from checker.flow import Claim
from checker.geometry import widened
from checker.graph import Mode
from checker.limits import FILE_BYTES
from checker.reader import Certificate, read
from checker.report import Failure, Report

File = str | PathLike[str]
Progress = Callable[[int, int], None] | None  # is told how many cells are done, of how many
_TASK_SLICES = 100  # a task is closed once its cells have this many
_ENOUGH = 20  # cells whose enclosure fails, after which the rest are left untried


class Executor(Protocol):
    """Runs tasks, maybe elsewhere, as concurrent.futures.Executor does. It must be trusted."""

    def map(self, fn: Callable[[Any], Any], iterable: Iterable[Any], /) -> Iterable[Any]: ...


def check(
    data: bytes,
    *,
    budget: int = 1,
    executor: Executor | None = None,
    progress: Progress = None,
    time_limit: float | None = None,
) -> Report:
    """Judges a certificate; bad input gives a report too. `budget` multiplies the work allowed."""
    deadline = Deadline(None if time_limit is None else time.time() + time_limit)
    digest = sha256(data).hexdigest() if len(data) <= FILE_BYTES else None  # it may be cut short
    try:
        certificate, modes = read(data)
    except ValidationError as error:
        first = error.errors()[0]
        return _malformed(digest, f"{'.'.join(map(str, first['loc']))}: {first['msg']}")
    except (ValueError, RecursionError, MemoryError) as error:
        return _malformed(digest, str(error) or "there is not enough memory to read it")
    enclosures = _enclosures(certificate, modes, budget, executor, progress, deadline)
    failures = (*exact_failures(certificate, budget), *islice(enclosures, _ENOUGH))
    return Report("REJECTED" if failures else "VERIFIED", digest, failures, certificate.problem)


def check_file(
    path: File,
    *,
    budget: int = 1,
    executor: Executor | None = None,
    progress: Progress = None,
    time_limit: float | None = None,
) -> Report:
    """As `check`, for a file. One that cannot be read is malformed."""
    try:
        with open(path, "rb") as file:  # in blocks, and no more than is needed to pass the limit
            data = b"".join(islice(iter(lambda: file.read(2**20), b""), FILE_BYTES // 2**20 + 1))
    except (OSError, ValueError, MemoryError) as error:
        return _malformed(None, f"cannot be read: {error}")
    return check(data, budget=budget, executor=executor, progress=progress, time_limit=time_limit)


def _malformed(digest: str | None, detail: str) -> Report:
    return Report("MALFORMED", digest, (Failure(None, None, None, "false", detail[:1000]),))


def _enclosures(
    cert: Certificate,
    modes: dict[str, Mode],
    budget: int,
    pool: Executor | None,
    tell: Progress,
    deadline: Deadline,
) -> Iterator[Failure]:
    problem, fixed = cert.problem, list(cert.problem.parameters.values())
    errors = [problem.sensor_error.get(state, fmpq(0)) for state in problem.states]
    places = [(stage.name, index) for stage in cert.stages for index in range(len(stage.cells))]
    tasks, slices, done = list[tuple[int, int, list[Claim]]](), _TASK_SLICES, 0
    for cell in (cell for stage in cert.stages for cell in stage.cells):
        if slices >= _TASK_SLICES:
            tasks.append((len(tasks), budget, []))
            slices = 0
        slices += sum(map(len, cell.tube))
        start, pattern = widened(cell.box, errors) + fixed, [modes[m] for m in cell.pattern]
        claim = Claim(problem.states, start, problem.period, pattern, cell.tube, cell.post + fixed)
        tasks[-1][2].append(claim)
    try:
        # Each task must come back in its place, with one answer for each of its cells.
        results = map(decide_all, tasks) if pool is None else pool.map(decide_all, tasks)
        for (number, _, claims), (answered, answers) in zip(tasks, results, strict=True):
            if (answered, len(answers)) != (number, len(claims)):
                raise ValueError("the answer is to another task")
            for answer in answers:
                if answer != CONFIRMED:
                    yield Failure("enclosure", *places[done], *answer)
                done += 1
            deadline.check()
            if tell:
                tell(done, len(places))
    except Exception as error:
        yield Failure("enclosure", None, None, "unconfirmed", f"a task failed: {error!r}")
