"""Reads a certificate, tries every claim, and gives the verdict."""

import gc
import time
from collections.abc import Iterator
from functools import partial
from hashlib import sha256
from itertools import islice
from os import PathLike

from checker import limits
from checker.claims import arrival, plant, safety, switching
from checker.claims.case import Case, Faults, Node
from checker.claims.graph import Graph
from checker.claims.plant import Progress
from checker.claims.targets import Targets
from checker.deadline import Deadline, OutOfTimeError
from checker.enclosure import Executor
from checker.equations.ranges import arb_settings
from checker.report import Failure, Report
from checker.sets.fault import Fault
from checker.statement import Statement
from checker.steering import witnesses

__all__ = ["Executor", "check", "check_file"]

_MEBIBYTE = 2**20


def check(
    data: bytes,
    *,
    budget: int = 1,
    executor: Executor | None = None,
    progress: Progress = None,
    time_limit: float | None = None,
) -> Report:
    """Judges a certificate; bad input gives a report too.

    `budget` multiplies the work allowed. After `time_limit` seconds, what is left is unconfirmed.
    """
    deadline = Deadline(None if time_limit is None else time.time() + time_limit)
    digest = sha256(data).hexdigest() if len(data) <= limits.FILE_BYTES else None  # or cut short
    collecting = gc.isenabled()
    gc.disable()  # for speed: what follows makes millions of objects that last, and few cycles
    try:
        case = Case(data, budget, deadline)
    except OutOfTimeError as error:
        failure = Failure("start", None, None, "unconfirmed", f"{error} in reading the file")
        return Report("REJECTED", digest, (failure,))
    except (ValueError, RecursionError, MemoryError) as error:
        return _malformed(digest, str(error) or "there is not enough memory to read it")
    else:
        failures, statement = _without_flows(case)
    finally:
        if collecting:
            gc.enable()
    failures += _failures("enclosure", plant.enclosure_faults(case, executor, progress))
    return Report("REJECTED" if failures else "VERIFIED", digest, tuple(failures), statement)


def check_file(
    path: str | PathLike[str],
    *,
    budget: int = 1,
    executor: Executor | None = None,
    progress: Progress = None,
    time_limit: float | None = None,
) -> Report:
    """As `check`, for a file. One that cannot be read is malformed."""
    try:
        with open(path, "rb") as file:  # in blocks, and no more than is needed to pass the limit
            blocks = iter(partial(file.read, _MEBIBYTE), b"")
            data = b"".join(islice(blocks, limits.FILE_BYTES // _MEBIBYTE + 1))
    except (OSError, ValueError, MemoryError) as error:
        return _malformed(None, f"cannot be read: {error}")
    return check(data, budget=budget, executor=executor, progress=progress, time_limit=time_limit)


def _malformed(digest: str | None, detail: str) -> Report:
    """The report on a file that no claim is tried on."""
    failure = Failure(None, None, None, "false", detail[: limits.DETAIL])
    return Report("MALFORMED", digest, (failure,))


def _without_flows(case: Case) -> tuple[list[Failure], Statement]:
    """The failures of every claim but `enclosure`, and the statement."""
    graph = Graph(case)
    targets = Targets(graph)
    claims = {
        "start": arrival.start_faults(case),
        "cover": arrival.cover_faults(case),
        "post": arrival.post_faults(case),
        "safe": safety.safe_faults(case),
        "avoid": safety.avoid_faults(case),
        "objective": targets.objective_faults(),
        "timing": targets.timing_faults(),
        "switching": switching.switching_faults(graph),
        "periodic": plant.periodic_faults(case),
    }
    with arb_settings():
        failures = [found for name, faults in claims.items() for found in _failures(name, faults)]
        if failures:
            return failures, Statement(case.problem, {}, {}, [])
        unfound = list(arrival.starts_without_a_state(case))
    return [], Statement(case.problem, case.certificate.frames, targets.times(), unfound)


def _failures(claim: str, faults: Faults) -> Iterator[Failure]:
    """Yields nothing only if the claim's generator runs to its end without a fault."""
    try:
        for node, fault in islice(faults, limits.FAILURES):
            yield _failure(claim, node, fault)
    except Exception as error:  # the time limit too
        yield Failure(claim, None, None, "unconfirmed", str(error) or repr(error))


def _failure(claim: str, node: Node | None, fault: Fault) -> Failure:
    """A fault, as it is reported."""
    status = "false" if fault.known is True else "unconfirmed"
    stage, cell = (node.stage, node.cell) if node else (None, None)
    return Failure(claim, stage, cell, status, str(witnesses.detail(node, fault))[: limits.DETAIL])
