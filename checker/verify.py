"""Reads a certificate, tries all seven claims, and gives the verdict."""

import os
from collections.abc import Callable, Iterable, Iterator
from hashlib import sha256
from itertools import islice
from typing import Any, Protocol

from checker import limits
from checker.claims import ExactClaims
from checker.enclosure import CONFIRMED, decide_all
from checker.flow import Claim
from checker.graph import Mode
from checker.limits import MalformedError
from checker.reader import read
from checker.report import Failure, Report
from checker.schema import Certificate

Progress = Callable[[int, int], None]
_TASK_SLICES = 100  # a task is closed once its cells have this many
_ENOUGH = 20  # cells whose enclosure fails; the rest are then left untried


class Executor(Protocol):
    """Runs tasks, maybe elsewhere, as concurrent.futures.Executor does. It must be trusted."""

    def map(self, fn: Callable[[Any], Any], iterable: Iterable[Any], /) -> Iterable[Any]: ...


def check(
    data: bytes,
    *,
    budget: int = 1,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Report:
    """Judges the bytes of a certificate. Bad input gives a report, never an exception.

    `budget` multiplies the steps allowed for each cell. `progress(done, total)` counts cells.
    """
    digest = sha256(data).hexdigest()
    try:
        certificate, modes = read(data)
    except (MalformedError, MemoryError) as error:
        return _malformed(digest, str(error) or "there is not enough memory to read it")
    exact = ExactClaims(certificate, budget)
    failures = (
        *exact.failures(),
        *islice(_enclosures(exact, certificate, modes, executor, progress), _ENOUGH),
    )
    return Report("REJECTED" if failures else "VERIFIED", digest, failures, certificate.problem)


def check_file(
    path: str | os.PathLike[str],
    *,
    budget: int = 1,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Report:
    """As `check`, for a file. One that cannot be read is malformed."""
    try:
        with open(path, "rb") as file:
            blocks = islice(iter(lambda: file.read(2**20), b""), limits.FILE_BYTES // 2**20 + 1)
            data = b"".join(blocks)
    except (OSError, ValueError, MemoryError) as error:
        return _malformed(None, f"cannot read {os.fspath(path)!r}: {error!r}")
    return check(data, budget=budget, executor=executor, progress=progress)


def _malformed(digest: str | None, detail: str) -> Report:
    return Report("MALFORMED", digest, (Failure(None, None, None, "false", detail[:1000]),))


def _enclosures(
    exact: ExactClaims,
    certificate: Certificate,
    modes: dict[str, Mode],
    executor: Executor | None,
    progress: Progress | None,
) -> Iterator[Failure]:
    problem, cells = certificate.problem, list(exact.cells())
    fixed = list(problem.parameters.values())
    tasks: list[tuple[int, int, list[Claim]]] = []
    slices = _TASK_SLICES
    for _, cell in cells:
        if slices >= _TASK_SLICES:
            tasks.append((len(tasks), exact.budget, []))
            slices = 0
        slices += sum(map(len, cell.tube))
        start, pattern = exact.plus([cell.box])[0] + fixed, [modes[m] for m in cell.pattern]
        tube = [[box + fixed for box in period] for period in cell.tube] if fixed else cell.tube
        tasks[-1][2].append(
            Claim(problem.states, start, problem.period, pattern, tube, cell.post + fixed)
        )
    done = 0
    try:
        # Each task must come back in its place, with one answer for each of its cells.
        results = (executor.map if executor else map)(decide_all, tasks)
        for (number, _, claims), (answered, answers) in zip(tasks, results, strict=True):
            if (answered, len(answers)) != (number, len(claims)):
                raise ValueError("the answer is to another task")
            for answer in answers:
                if answer != CONFIRMED:
                    yield Failure("enclosure", *cells[done][0], *answer)
                done += 1
            if progress:
                progress(done, len(cells))
    except Exception as error:
        yield Failure("enclosure", None, None, "unconfirmed", f"a task failed: {error!r}")
