"""From a problem and a controller that exists to a verified certificate."""

import warnings
from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction

from certify.errors import ProblemError
from certify.flow.tableau import DEFAULT_METHOD, METHODS
from certify.model.problem import Problem
from synth.gate import NotVerifiedError, budget_notices, failure_text, verify
from synth.parallel.workers import open_workers
from synth.result import Certification
from synth.rules.findings import Finding, NotProvedError
from synth.rules.recertify import recertify
from synth.rules.source import open_rules


def certify(
    problem: Problem,
    rules: object,
    *,
    method: str = DEFAULT_METHOD,
    jobs: int | None = None,
    scheduler: str | None = None,
    status: Callable[[str], None] | None = None,
) -> Certification:
    """Prove a controller that exists, with no search, and have the checker prove it again.

    `rules` is the path or the bytes of a law, a table or a certificate; a `Synthesis`; a
    `RuleTable`; or a fitted decision tree of scikit-learn.
    The options are those of `switchcert certify`, and `status` is told what the work is doing.
    Notices are warnings. Raises NotProvedError, or ProblemError for bad input.
    """
    _validate(problem, method)
    given = open_rules(rules, problem)
    _notify(given.notices)
    with open_workers(jobs, scheduler) as workers:
        proved = recertify(problem, given, workers=workers, method=method, progress=status)
        certificate = proved.certificate
        if given.origin:
            notes = {**certificate.producer, "origin": given.origin}
            certificate = replace(certificate, producer=notes)
        try:
            data = verify(certificate, workers, status)
        except NotVerifiedError as error:
            subject = "the checker did not verify the certificate"
            failures = map(failure_text, error.report.failures)
            raise NotProvedError([Finding(subject, cause) for cause in failures]) from None
    _notify((*proved.notices, *budget_notices(data)))
    return Certification(
        data,
        stages=len(certificate.stages),
        cells=certificate.rule_count,
        share=Fraction(1),
        parts=certificate.part_count,
        origin=given.origin,
    )


def _validate(problem: Problem, method: str) -> None:
    if problem.objective is None:
        raise ProblemError("there is nothing to prove without this table", key="objective")
    if method not in METHODS:
        raise ProblemError(f"expected one of {', '.join(METHODS)}, not {method!r}", key="method")


def _notify(notices: Iterable[str]) -> None:
    for notice in notices:
        warnings.warn(notice, stacklevel=3)  # at the caller of `certify`
