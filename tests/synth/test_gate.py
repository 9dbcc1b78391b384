import json
from dataclasses import replace
from pathlib import Path

import pytest

import checker
from certify.certificate.document import read_certificate
from certify.certificate.model import Cell, Certificate, Stage
from synth import gate
from synth.parallel.chunk import WorkerError
from synth.parallel.workers import Workers
from tests.support.plants import box, plant

CONFORMANCE = Path(__file__).parents[1] / "conformance"
TRUE = read_certificate((CONFORMANCE / "valid" / "thermostat.json").read_bytes())


@pytest.fixture
def checked(monkeypatch):
    """The checker's calls. It leaves a true claim unconfirmed below the budget `calls.needs`."""
    real = checker.check

    class Calls(list):
        needs = 1

    def check(data, *, budget, **options):
        calls.append((data, budget))
        report = real(data, budget=budget, **options)
        doubt = checker.Failure("enclosure", "R", 0, "unconfirmed", "out of steps")
        return (
            report
            if budget >= calls.needs
            else replace(report, verdict="REJECTED", failures=(doubt,))
        )

    calls = Calls()
    monkeypatch.setattr(checker, "check", check)
    return calls


def test_the_bytes_returned_are_the_bytes_checked(checked):
    shown = []
    data = gate.verify(TRUE, Workers(), shown.append)
    assert checked == [(data, 1)]
    assert (shown[-1], gate.budget_notices(data)) == ("checking cell 2 of 2", [])


def test_a_raised_budget_is_recorded(checked):
    checked.needs = 3
    data = gate.verify(TRUE)
    assert checked[-1] == (data, 4)
    assert read_certificate(data).producer["check_budget"] == 4
    assert gate.budget_notices(data) == ["the checker needs --budget 4 for this certificate"]


def test_what_stays_unconfirmed_is_not_returned(checked):
    checked.needs = 100
    with pytest.raises(gate.NotVerifiedError, match="stage 'R', cell 0: out of steps"):
        gate.verify(TRUE)


def test_a_false_claim_is_not_tried_again(checked):
    forged = read_certificate((CONFORMANCE / "forged" / "safe--last-period.json").read_bytes())
    with pytest.raises(gate.NotVerifiedError) as caught:
        gate.verify(forged)
    assert (caught.value.report.failures[0].claim, len(checked)) == ("safe", 1)


def test_a_lost_task_is_no_pass():
    class Losing(Workers):
        def map(self, function, items):
            raise WorkerError("lost")

    with pytest.raises(WorkerError, match="lost"):
        gate.verify(TRUE, Losing())


def test_a_crash_in_a_task_is_no_verdict():
    class Crashing(Workers):
        def map(self, function, items):
            raise MemoryError

    with pytest.raises(MemoryError):
        gate.verify(TRUE, Crashing())


@pytest.mark.parametrize(
    ("base", "written", "checks"),
    [("max(x - 1.5, 0)", 2, 1), ("abs(x - 1.5)", 2, 2), ("(x - 0.5)", 1, 2), ("(x + 1)", 1, 1)],
    ids=["a corner brings it to 0", "an inner point does", "only the tube does", "nothing does"],
)
def test_only_a_power_of_0_brings_in_format_2(checked, base, written, checks):
    zones = {"A": {"x": [1, 2]}, "B": {"x": [0, 3]}}
    problem = plant(1, {"x": f"{base}^1.5/99"}, zones=zones, objective={"start": "A", "reach": "B"})
    start, wide = box((1, 2)), box((0, 3))
    cell = Cell(start, ("m",), ("B",), ((wide,),), wide)
    data = gate.verify(Certificate(problem, (Stage("A", (start,), (cell,)), Stage("B", (wide,)))))
    assert (json.loads(data)["format"], len(checked)) == (f"switchcert/{written}", checks)
