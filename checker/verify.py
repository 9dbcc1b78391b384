"""Reads a certificate, tries every claim, and gives the verdict."""

from collections.abc import Iterator
from functools import cache
from hashlib import sha256
from os import PathLike

from checker.claims import arrival, plant, safety, switching, targets
from checker.claims.case import Case, Faults
from checker.claims.graph import Graph
from checker.claims.plant import Executor, Progress
from checker.report import Failure, Report
from checker.statement import Statement
from checker.steering import display, limits, session, witnesses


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
    if len(data) > limits.FILE_BYTES:  # it may have been cut short, so it gets no hash
        return _malformed(None, f"the file has over {limits.FILE_BYTES} bytes")
    digest = sha256(data).hexdigest()
    with session.limited(budget, time_limit):
        with session.arb_settings():
            try:
                case = Case(data)
            except session.OutOfTimeError as error:
                failure = Failure("start", None, None, "unconfirmed", str(error))
                return Report("REJECTED", digest, (failure,))
            except (ValueError, ArithmeticError, RecursionError, MemoryError) as error:
                return _malformed(digest, display.complaint(error))
            failures, statement = _all_but_enclosure(case)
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
        with open(path, "rb") as file:
            data = file.read(limits.FILE_BYTES + 1)  # no more than is needed to pass the limit
    except (OSError, ValueError, MemoryError) as error:
        return _malformed(None, f"cannot be read: {error}")
    return check(data, budget=budget, executor=executor, progress=progress, time_limit=time_limit)


def _malformed(digest: str | None, detail: str) -> Report:
    """The report on a file that no claim is tried on."""
    failure = Failure(None, None, None, "false", detail[: limits.DETAIL])
    return Report("MALFORMED", digest, (failure,))


def _all_but_enclosure(case: Case) -> tuple[list[Failure], Statement]:
    """The failures of every claim but `enclosure`, and the statement.

    The graph, which can be large, is freed on return, before any enclosure is tried.
    """
    graph = Graph(case)
    goals = cache(lambda: targets.find_targets(graph))
    claims = {
        "start": arrival.start_faults(case),
        "cover": arrival.cover_faults(case),
        "post": arrival.post_faults(case),
        "safe": safety.safe_faults(case),
        "avoid": safety.avoid_faults(case),
        "objective": targets.objective_faults(graph, goals),
        "timing": targets.timing_faults(graph, goals),
        "switching": switching.switching_faults(graph),
        "periodic": plant.periodic_faults(case),
    }
    failures = [found for name, faults in claims.items() for found in _failures(name, faults)]
    if failures:
        return failures, Statement(case.problem, {}, [], [])
    unfound = list(arrival.starts_without_a_state(case))
    return [], Statement(case.problem, case.certificate.frames, goals(), unfound)


def _failures(claim: str, faults: Faults) -> Iterator[Failure]:
    """Yields nothing only if the claim's generator runs to its end without a fault.

    Steering only words a failure. Whatever it returns or raises, one is yielded.
    """
    try:
        for count, (node, fault) in enumerate(faults, start=1):
            yield Failure(claim, *witnesses.described(node, fault))
            if count == limits.FAILURES:
                break
    except Exception as error:  # the time limit too
        yield Failure(claim, None, None, "unconfirmed", str(error) or repr(error))
