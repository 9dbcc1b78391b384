import json
from dataclasses import replace
from pathlib import Path

import pytest

import checker
from certify.certificate.document import (
    CellDocument,
    read_certificate,
    read_problem,
    write_certificate,
)
from certify.errors import ProblemError

CONFORMANCE = Path(__file__).parents[2] / "conformance"


@pytest.mark.parametrize("path", sorted(CONFORMANCE.glob("valid/*.json")), ids=lambda p: p.stem)
def test_writing_loses_nothing(path):
    certificate = read_certificate(path.read_bytes())
    data = write_certificate(certificate)
    assert read_certificate(data) == certificate
    assert read_problem(data) == certificate.problem
    assert json.loads(data).keys() == json.loads(path.read_bytes()).keys()


FORMAT_2 = sorted((CONFORMANCE.with_name("conformance-2") / "valid").glob("*.json"))


@pytest.mark.parametrize("path", FORMAT_2, ids=lambda path: path.stem)
def test_format_2_is_written_back_with_the_same_guarantee(path):
    certificate = read_certificate(path.read_bytes())
    data = write_certificate(certificate)
    assert read_certificate(data) == certificate
    assert read_problem(data) == certificate.problem
    before, after = checker.check(path.read_bytes()), checker.check(data)
    assert (after.verdict, after.times) == ("VERIFIED", before.times)


def test_the_producers_notes_may_hold_a_long_integer():
    document = json.loads((CONFORMANCE / "valid" / "thermostat.json").read_bytes())
    data = json.dumps(document | {"producer": {"seed": "@"}}).replace('"@"', "9" * 5000).encode()
    assert read_certificate(data).producer == {"seed": 10**5000 - 1}
    assert read_problem(data).states == ("x",)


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


def test_a_cell_is_written_as_pydantic_writes_it():
    certificate = read_certificate((CONFORMANCE / "valid" / "thermostat.json").read_bytes())
    stage, label = certificate.stages[0], "".join(map(chr, range(200))) + "\u2028\U0001f600"
    cell = replace(stage.cells[0], pattern=(label, "on"), next=(label,))
    data = write_certificate(replace(certificate, stages=(replace(stage, cells=(cell,)),)))
    (line,) = (line.strip() for line in data.split(b"\n") if b'"tube"' in line)
    assert line == CellDocument.model_validate_json(line).model_dump_json().encode()
    assert read_certificate(data).stages[0].cells == (cell,)


def test_what_only_looks_like_a_cell_is_kept():
    document = json.loads((CONFORMANCE / "valid" / "thermostat.json").read_bytes())
    document["producer"] = {"hint": document["stages"][0]["cells"][0]}
    zones = document["problem"]["zones"]
    zones["pattern"] = zones["tube"] = [[["0", "1"]]]
    data = json.dumps(document).encode()
    assert read_certificate(data).producer == document["producer"]
    assert read_certificate(data).problem.zones.keys() == zones.keys()
    assert read_problem(data).zones.keys() == zones.keys()


def test_a_broken_cell_is_named():
    document = json.loads((CONFORMANCE / "valid" / "thermostat.json").read_bytes())
    document["stages"][0]["cells"][1]["post"][0][1] = 1
    with pytest.raises(ProblemError) as caught:
        read_certificate(json.dumps(document).encode())
    assert caught.value.key == "stages.0.cells.1.post.0.1"
