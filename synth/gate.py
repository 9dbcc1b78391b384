"""The last gate: no certificate leaves this package unless the checker verified its very bytes."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any

import checker
from certify.certificate.document import write_certificate
from certify.certificate.model import Certificate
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
    """

    def count(done: int, total: int) -> None:
        if progress:
            progress(f"checking cell {done} of {total}")

    watched = _Watched(workers or Workers())
    for budget in BUDGETS:
        notes = {**certificate.producer, **({"check_budget": budget} if budget > 1 else {})}
        data = write_certificate(replace(certificate, producer=notes))
        early = standby.check(data, budget) if standby else None
        report = early or checker.check(data, budget=budget, executor=watched, progress=count)
        if watched.loss:
            raise watched.loss
        if report.verdict == "VERIFIED":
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
