"""From a problem and a controller that exists to a verified certificate, or to why not."""

import math
import os
import time
import warnings
from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction
from functools import partial

from certify import deadline
from certify.certificate.model import Certificate
from certify.errors import ProblemError
from certify.flow.tableau import DEFAULT_METHOD, METHODS
from certify.model.problem import Problem
from certify.model.specification import objective_of
from synth.falsification.verdict import prove_or_refute
from synth.gate import NotVerifiedError, budget_notices, failure_text, verify
from synth.margins.quantity import Quantity, quantity_named
from synth.margins.search import MarginSearch, Tools, Verified
from synth.margins.wording import describe_margin, entry_for
from synth.parallel.workers import Workers, open_workers
from synth.result import Certification, Margin
from synth.rules.findings import Finding, NotProvedError
from synth.rules.model import Rules
from synth.rules.recertify import Recertified, recertify
from synth.rules.source import open_rules
from synth.tuning.falsification import MARGIN_SECONDS, SHARE_OF_A_MARGIN

MAX_EFFORT = 1000


def certify(
    problem: Problem,
    rules: object,
    *,
    margin: str | None = None,
    effort: int = 1,
    time_limit: float | None = None,
    method: str = DEFAULT_METHOD,
    jobs: int | None = None,
    scheduler: str | None = None,
    status: Callable[[str], None] | None = None,
) -> Certification:
    """Prove a controller that exists, as it stands, and have the checker prove it again.

    `rules` is the path or the bytes of a law, a table or a certificate; a `Synthesis`; a
    `RuleTable`; or a fitted decision tree of scikit-learn.
    The options are those of `switchcert certify`, and `status` is told what the work is doing.
    Notices are warnings. Raises NotProvedError, or ProblemError for bad input.
    """
    _validate(problem, method, effort, time_limit)
    quantity = None if margin is None else quantity_named(problem, margin)
    given = open_rules(rules, problem)
    _notify(given.notices)
    began = time.monotonic()

    def seconds_left() -> float:
        return MARGIN_SECONDS if time_limit is None else began + time_limit - time.monotonic()

    room: Margin | None = None
    with open_workers(jobs, scheduler) as workers:
        prover = _Prover(given, workers, method, effort, status)
        tools = Tools(_rules_for(rules, given, quantity), prover.prove, prover.verify, prover.tell)
        try:
            limit = math.inf if time_limit is None else time_limit
            with deadline.within(limit), deadline.reserving(SHARE_OF_A_MARGIN if quantity else 0):
                prove = partial(prover.prove, until_the_limit=time_limit is not None)
                proof = prove_or_refute(problem, given, prove, prover.tell)
            data = prover.verify(proof.certificate)
        except NotProvedError as failure:
            if quantity:
                _add_narrower_range(
                    failure, quantity, MarginSearch(quantity, tools, seconds_left())
                )
            raise
        if quantity:
            search = MarginSearch(quantity, tools, seconds_left())
            room, (_, proof, data) = search.widest(Verified(quantity.stated, proof, data))
    _notify((*proof.notices, *budget_notices(data)))
    return Certification(
        data,
        stages=len(proof.certificate.stages),
        cells=proof.certificate.rule_count,
        share=Fraction(1),
        parts=proof.certificate.part_count,
        origin=given.origin,
        margin=room,
        _given_rules=given.written_rules or sum(len(stage.rules) for stage in given.stages),
    )


class _Prover:
    def __init__(
        self,
        given: Rules,
        workers: Workers,
        method: str,
        effort: int,
        status: Callable[[str], None] | None,
    ) -> None:
        self._origin, self._workers, self._status = given.origin, workers, status
        self._method, self._effort = method, effort

    def tell(self, text: str) -> None:
        if self._status:
            self._status(text)

    def prove(
        self,
        problem: Problem,
        rules: Rules,
        size_limit: float = math.inf,
        until_the_limit: bool = False,
    ) -> Recertified:
        def progress(text: str) -> None:
            deadline.check()
            self.tell(text)

        return recertify(
            problem,
            rules,
            workers=self._workers,
            method=self._method,
            effort=math.inf if until_the_limit else self._effort,
            size_limit=size_limit,
            progress=progress,
        )

    def verify(self, certificate: Certificate) -> bytes:
        if self._origin:
            notes = {**certificate.producer, "origin": self._origin}
            certificate = replace(certificate, producer=notes)
        try:
            return verify(certificate, self._workers, self._status)
        except NotVerifiedError as error:
            subject = "the checker did not verify the certificate"
            failures = map(failure_text, error.report.failures)
            raise NotProvedError([Finding(subject, cause) for cause in failures]) from None


def _rules_for(
    source: object, given: Rules, quantity: Quantity | None
) -> Callable[[Problem], Rules]:
    """Rules that do not say where they stop do so where a reading proves the target.

    That depends on the sensor error, so for each one they are read again, unless from a pipe.
    """
    is_pipe = isinstance(source, str | os.PathLike) and not os.path.isfile(source)
    may_stop = quantity and quantity.kind == "sensor error" and objective_of(quantity.problem).reach
    if may_stop and not is_pipe:
        return lambda problem: open_rules(source, problem)
    return lambda _: given


def _add_narrower_range(failure: NotProvedError, quantity: Quantity, search: MarginSearch) -> None:
    failure.margin = search.narrower()
    if failure.margin:
        entry = entry_for(failure.margin)
        lines = [*describe_margin(failure.margin), f"For a certificate of that, write {entry}."]
    else:
        why = " in the time allowed" if search.is_out_of_time else ""
        lines = [f"No narrower range of {quantity.name} was proved either{why}."]
    failure.advice += tuple(lines)


def _validate(problem: Problem, method: str, effort: int, time_limit: float | None) -> None:
    if problem.objective is None:
        raise ProblemError("there is nothing to prove without this table", key="objective")
    if method not in METHODS:
        raise ProblemError(f"expected one of {', '.join(METHODS)}, not {method!r}", key="method")
    if not isinstance(effort, int) or not 1 <= effort <= MAX_EFFORT:
        raise ProblemError(f"expected a number from 1 to {MAX_EFFORT}, not {effort}", key="effort")
    if time_limit is not None and not time_limit > 0:
        raise ProblemError(
            f"expected a positive number of seconds, not {time_limit}", key="time_limit"
        )


def _notify(notices: Iterable[str]) -> None:
    for notice in notices:
        warnings.warn(notice, stacklevel=3)  # at the caller of `certify`
