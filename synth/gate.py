"""The last gate: no certificate leaves this package unless the checker verified its very bytes."""

from collections.abc import Callable

import checker
from certify.certificate.document import write_certificate
from certify.certificate.model import Certificate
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


def verify(
    certificate: Certificate,
    workers: Workers | None = None,
    progress: Callable[[str], None] | None = None,
) -> bytes:
    """The certificate's bytes, if the checker verifies them. Raises NotVerifiedError.

    Where the checker needs more than its usual budget, `producer.check_budget` says how much.
    """

    def count(done: int, total: int) -> None:
        if progress:
            progress(f"checking cell {done} of {total}")

    for budget in BUDGETS:
        notes = {**certificate.producer, **({"check_budget": budget} if budget > 1 else {})}
        data = write_certificate(Certificate(certificate.problem, certificate.stages, notes))
        report = checker.check(data, budget=budget, executor=workers, progress=count)
        if report.verdict == "VERIFIED":
            return data
        # A failure at no cell is a lost task, which more budget does not mend.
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
