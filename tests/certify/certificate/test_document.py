import json
from pathlib import Path

import pytest

import checker
from certify.certificate.document import read_certificate, read_problem, write_certificate
from certify.errors import ProblemError

CONFORMANCE = Path(__file__).parents[2] / "conformance"


@pytest.mark.parametrize("path", sorted(CONFORMANCE.glob("valid/*.json")), ids=lambda p: p.stem)
def test_writing_loses_nothing(path):
    certificate = read_certificate(path.read_bytes())
    data = write_certificate(certificate)
    assert read_certificate(data) == certificate
    assert read_problem(data) == certificate.problem
    assert json.loads(data).keys() == json.loads(path.read_bytes()).keys()


@pytest.mark.parametrize("name", ["thermostat", "reach-with-sensor-error"])
def test_the_checker_reads_what_is_written(name):
    certificate = read_certificate((CONFORMANCE / "valid" / f"{name}.json").read_bytes())
    assert checker.check(write_certificate(certificate)).verdict == "VERIFIED"


@pytest.mark.parametrize(
    "name",
    ["truncated", "unknown-key", "newer-format", "nan-bound", "number-not-a-string",
     "huge-exponent", "repeated-key"],
)  # fmt: skip
def test_a_broken_document_is_bad_input(name):
    with pytest.raises(ProblemError):
        read_certificate((CONFORMANCE / "malformed" / f"{name}.json").read_bytes())
