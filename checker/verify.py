"""Reads a certificate, tries all seven claims, and gives the verdict."""

import time
from collections.abc import Callable, Iterator
from hashlib import sha256
from itertools import islice
from os import PathLike

from flint import fmpq
from pydantic import ValidationError

from checker.claims import exact_failures
from checker.deadline import Deadline
from checker.enclosure import Claim, Executor, Plant, enclosure_failures
from checker.equations.system import Mode
from checker.geometry import widened
from checker.limits import FILE_BYTES
from checker.reader import Certificate, read
from checker.report import Failure, Report

File = str | PathLike[str]
Progress = Callable[[int, int], None] | None  # is told how many cells are done, of how many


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
    failures = (*exact_failures(certificate, budget), *enclosures)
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
    problem = cert.problem
    errors = [problem.sensor_error.get(state, fmpq(0)) for state in problem.states]
    places = [(stage.name, index) for stage in cert.stages for index in range(len(stage.cells))]
    plant = Plant(problem.states, problem.period, list(problem.parameters.values()), modes, {})
    claims = [
        Claim(tuple(cell.pattern), widened(cell.box, errors), cell.tube, cell.post, None, None)
        for stage in cert.stages
        for cell in stage.cells
    ]
    for index, status, detail in enclosure_failures(plant, claims, budget, pool, tell, deadline):
        stage, cell = (None, None) if index is None else places[index]
        yield Failure("enclosure", stage, cell, status, detail)
