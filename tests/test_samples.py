"""Files of every released format still open, whole. The samples are never edited."""

from pathlib import Path

import pytest

import certify
import checker
from certify.certificate.document import read_certificate, write_certificate
from synth import Controller

SAMPLES = Path(__file__).parent / "samples"


@pytest.mark.parametrize("path", sorted(SAMPLES.glob("*/*.cert.json")), ids=lambda path: path.name)
def test_a_released_certificate_is_verified_and_loses_nothing_when_read(path):
    assert checker.check_file(path).verdict == "VERIFIED"
    certificate = Controller.load(path).certificate
    assert read_certificate(write_certificate(certificate)) == certificate
    assert sum(len(stage.cells) for stage in certificate.stages) == path.read_bytes().count(
        b'"box"'
    )


@pytest.mark.parametrize("path", sorted(SAMPLES.glob("*/*.toml")), ids=lambda path: path.name)
def test_a_released_problem_opens(path):
    assert certify.load_problem(path).objective
