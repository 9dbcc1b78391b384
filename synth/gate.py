"""The last gate: no certificate leaves this package unless the checker verified its very bytes."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any

import checker
from certify.certificate.document import format_of, write_certificate
from certify.certificate.model import Certificate
from certify.flow.powers import may_raise_zero, starts_at_zero
from synth.parallel.standby import Standby
from synth.parallel.workers import Workers

BUDGETS = (1, 4, 16)


class NotVerifiedError(Exception):
    """The checker did not verify what was just proved. `report` is its answer."""

    def __init__(self, report: checker.Report) -> None:
        super().__init__(report)
        self.report = report

    def __str__(self) -> str:
        lines = (failure_text(failure) for failure in self.report.failures)
        return "\n  ".join(["the checker did not verify the certificate", *lines])


class _Watched:
    """The checker takes a task that is lost, or crashes, as unconfirmed. Here it is no verdict."""

    def __init__(self, workers: Workers) -> None:
        self.workers = workers
        self.loss: Exception | None = None

    def map(self, function: Callable[[Any], Any], items: Iterable[Any], /) -> Iterator[Any]:
        try:
            yield from self.workers.map(function, items)
        except Exception as error:
            self.loss = error
            raise


def verify(
    certificate: Certificate,
    workers: Workers | None = None,
    progress: Callable[[str], None] | None = None,
    standby: Standby | None = None,
) -> bytes:
    """The certificate's bytes, if the checker verifies them. Raises NotVerifiedError.

    A task that is lost or crashes raises its own error, so that the caller keeps its progress.
    Where the checker needs more than its usual budget, `producer.check_budget` says how much.

    Only format 2 defines a power of 0, and no key shows that a proof needs one. A stored tube has
    slack, so it may bring a base to 0 where no solution does. There the checker decides.
    """
    watched = _Watched(workers or Workers())

    def count(done: int, total: int) -> None:
        if progress:
            progress(f"checking cell {done} of {total}")

    def check(least_format: int, budget: int) -> tuple[bytes, checker.Report]:
        notes = {**certificate.producer, **({"check_budget": budget} if budget > 1 else {})}
        data = write_certificate(replace(certificate, producer=notes, least_format=least_format))
        early = standby.check(data, budget) if standby else None
        report = early or checker.check(data, budget=budget, executor=watched, progress=count)
        if watched.loss:
            raise watched.loss
        return data, report

    is_in_doubt = format_of(certificate) == 1 and may_raise_zero(certificate)
    for budget in BUDGETS:
        data, report = check(2 if is_in_doubt else certificate.least_format, budget)
        if report.verdict == "VERIFIED":
            if is_in_doubt and not starts_at_zero(certificate):
                older_data, older_report = check(1, budget)
                return older_data if older_report.verdict == "VERIFIED" else data
            return data
        # A failure at no cell is a task that failed, which more budget does not mend.
        if any(f.status != "unconfirmed" or f.stage is None for f in report.failures):
            break
    raise NotVerifiedError(report)


def budget_notices(data: bytes) -> list[str]:
    """For bytes from `verify`: what whoever checks them again must know."""
    notes = data[: data.index(b'\n "problem"')]
    return [
        f"the checker needs --budget {budget} for this certificate"
        for budget in BUDGETS
        if b'"check_budget":%d}' % budget in notes
    ]


def failure_text(failure: checker.Failure) -> str:
    places = [f"{failure.claim} is {failure.status}" if failure.claim else "malformed"]
    places += [] if failure.stage is None else [f"stage {failure.stage!r}"]
    places += [] if failure.cell is None else [f"cell {failure.cell}"]
    return f"{', '.join(places)}: {failure.detail}"
