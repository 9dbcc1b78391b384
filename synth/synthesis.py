"""From a problem to a verified certificate."""

import hashlib
import math
import os
import time
import warnings
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Literal, get_args

from certify import deadline
from certify.certificate.model import Certificate
from certify.errors import ProblemError
from certify.flow.tableau import DEFAULT_METHOD, METHODS
from certify.model.problem import Problem
from certify.model.specification import MAX_NAME, unused_name
from certify.reader.limits import MAX_SEARCH_DEPTH, MAX_SEARCH_LENGTH
from synth.failure import NotFoundError, explain
from synth.gate import NotVerifiedError, verify
from synth.parallel.journal import Journal
from synth.parallel.plant import SharedProblem
from synth.parallel.standby import Standby
from synth.parallel.workers import open_workers
from synth.planner.cheapest import cheapen
from synth.planner.diagnosis import diagnose, diagnosis_share
from synth.planner.maximal import WonPart, solve_maximal
from synth.planner.schedule import Schedule, effort_of_round, in_time
from synth.result import Synthesis
from synth.solvers.protocol import Failure
from synth.solvers.session import Session
from synth.version import VERSION

Search = Literal["guided", "pruned", "exhaustive"]

TIME_LIMIT = 60.0


def synthesize(
    problem: Problem,
    *,
    search: Search = "guided",
    max_length: int | None = None,
    max_depth: int | None = None,
    maximal: bool = False,
    method: str = DEFAULT_METHOD,
    time_limit: float = TIME_LIMIT,
    jobs: int | None = None,
    scheduler: str | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    status: Callable[[str], None] | None = None,
) -> Synthesis:
    """Find a controller, prove it, and have the checker prove it again.

    The options are those of `switchcert synth`. `checkpoint` is a file in which a long run keeps
    its progress, and from which it resumes; the caller may delete it once the result is safe.
    `status` is told what the work is doing. Raises NotFoundError, or ProblemError for bad input.
    """
    _validate(problem, search, max_length, max_depth, method, time_limit)
    given = {"max_length": max_length, "max_depth": max_depth}
    limits = replace(problem.search, **{k: v for k, v in given.items() if v is not None})  # type: ignore[arg-type]
    problem = replace(problem, search=limits)
    identity = hashlib.sha256(
        ascii((VERSION, problem, search, method, maximal)).encode()
    ).hexdigest()
    with (
        open_workers(jobs, scheduler) as workers,
        Journal(Path(checkpoint) if checkpoint else None, identity) as journal,
        closing(Standby()) as standby,
    ):

        def tell(activity: str) -> None:
            if jobs is None and scheduler is None:
                standby.attend()
            if status:
                status(activity)

        for notice in journal.notices + [f"resuming from {journal.path}"] * bool(journal.resumed):
            warnings.warn(notice, stacklevel=2)
        began = time.monotonic()
        session = Session(SharedProblem(problem, method), search, workers, journal, tell)
        with deadline.within(time_limit):
            with deadline.reserving(diagnosis_share(problem, time_limit)):
                found = _solve(session, maximal, time_limit)
            if isinstance(found, Failure):
                if not found.timed_out:
                    journal.discard()
                raise explain(problem, found, diagnose(session, maximal), time_limit, maximal)
        certificate, share, undecided = found
        solved = time.monotonic()
        try:
            data = verify(certificate, workers, status, standby)
        except NotVerifiedError as error:
            journal.discard()
            lines = [f"{problem.name}: controller not found.", *str(error).splitlines()]
            raise NotFoundError(lines) from None
    proof = session.seconds["_prove"] + session.seconds["_prove_together"]
    seconds = {"search": solved - began - proof, "proof": proof, "check": time.monotonic() - solved}
    stages, cells, parts = len(certificate.stages), certificate.rule_count, certificate.part_count
    return Synthesis(data, stages, cells, share, undecided, parts, seconds)


def _solve(
    session: Session, maximal: bool, seconds: float
) -> tuple[Certificate, Fraction, float] | Failure:
    """The certificate, not yet checked, and the shares of the start zone: won, and undecided."""
    found = solve_maximal(session, seconds) if maximal else Schedule(session).solve()
    if isinstance(found, Failure):
        return found
    problem, stages, share = session.problem, found.stages, Fraction(1)
    undecided, frames = 0.0, {} if isinstance(found, WonPart) else found.frames
    producer = {
        "name": "switchcert",
        "version": VERSION,
        "search": session.search,
        "method": session.shared.method,
    }
    if isinstance(found, WonPart):
        share, undecided = found.share, found.undecided
        if found.timed_out:
            _notify("the time limit ended the search; a longer one may win more")
        if share < 1 and not any(stage.cells for stage in stages):
            _notify("nothing is won beyond the target itself: the controller makes no move")
        if share < 1 and (objective := problem.objective):
            start = " + ".join(objective.start)
            label = unused_name(f"won part of {start}"[:MAX_NAME], problem.zones)
            zones = {**problem.zones, label: found.start}
            problem = replace(problem, zones=zones, objective=replace(objective, start=(label,)))
            producer["won"] = f"{percent(share)} of {start}"
    if problem.cost and frames:
        _notify("the controller needs frames, whose patterns are not chosen by [cost]")
    elif problem.cost:
        length = effort_of_round(0, problem.search, session.search).length
        with deadline.unreserved():
            as_found = Certificate(problem, stages, initial=found.initial)
            cheaper = in_time(session, partial(cheapen, session, as_found, length))
        if isinstance(cheaper, Failure):
            _notify("the time limit came before the cheapest patterns were chosen")
        else:
            stages = tuple(cheaper)
    certificate = Certificate(problem, stages, producer, found.initial, frames=frames)
    return certificate, share, undecided


def _notify(notice: str) -> None:
    warnings.warn(notice, stacklevel=4)  # at the caller of `synthesize`


def percent(share: Fraction) -> str:
    """Rounded down, so as not to claim more than is won."""
    return f"{math.floor(share * 10_000) / 100:.2f} %"


def _validate(
    problem: Problem,
    search: str,
    max_length: int | None,
    max_depth: int | None,
    method: str,
    time_limit: float,
) -> None:
    """Raises ProblemError, naming the option at fault."""
    if problem.objective is None:
        raise ProblemError("synthesis needs an [objective] table", key="objective")
    for key, value, choices in (("search", search, get_args(Search)), ("method", method, METHODS)):
        if value not in choices:
            raise ProblemError(f"expected one of {', '.join(choices)}, not {value!r}", key=key)
    for key, number, least, most in (
        ("max_length", max_length, 1, MAX_SEARCH_LENGTH),
        ("max_depth", max_depth, 0, MAX_SEARCH_DEPTH),
    ):
        if number is not None and not least <= number <= most:
            raise ProblemError(f"expected a number from {least} to {most}, not {number}", key=key)
    if not time_limit > 0:
        raise ProblemError(
            f"expected a positive number of seconds, not {time_limit}", key="time_limit"
        )
