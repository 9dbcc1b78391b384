"""The files with known verdicts, and the rules on the checker's own source."""

import ast
import importlib.util
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import jsonschema
import pytest

import checker
from checker.reader import Certificate
from tests.support.judging import CONFORMANCE

ROOT = Path(__file__).parents[2]
FILES = sorted(CONFORMANCE.glob("*/*.json"))
SOURCES = sorted((ROOT / "checker").rglob("*.py"))
EXIT = {"valid": 0, "forged": 1, "malformed": 2}


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_verdict(path):
    report = checker.check_file(path)
    assert report.exit_code == EXIT[path.parent.name]
    assert report.verdict == ["VERIFIED", "REJECTED", "MALFORMED"][report.exit_code]
    if path.parent.name == "forged":
        assert {failure.claim for failure in report.failures} == {path.stem.split("--")[0]}


def test_the_verdicts_hold_without_assertions():
    script = "import sys, checker; print([checker.check_file(p).exit_code for p in sys.argv[1:]])"
    command = [sys.executable, "-O", "-c", script, *FILES]
    codes = json.loads(subprocess.check_output(command, cwd=ROOT))
    assert len(codes) > 60
    assert codes == [EXIT[path.parent.name] for path in FILES]


def test_the_folder_works_alone(tmp_path):
    shutil.copytree(ROOT / "checker", tmp_path / "checker")
    (libraries := tmp_path / "libraries").mkdir()
    pydantic = ["pydantic", "pydantic_core", "annotated_types", "typing_extensions"]
    for name in ["flint", "networkx", *pydantic, "typing_inspection"]:
        origin = Path(importlib.util.find_spec(name).origin)
        source = origin.parent if origin.name == "__init__.py" else origin
        (libraries / source.name).symlink_to(source)
    certificate = CONFORMANCE / "valid" / "two-zones-and-a-waypoint.json"
    environment = os.environ | {"PYTHONPATH": str(libraries)}
    options = {"cwd": tmp_path, "env": environment, "capture_output": True, "text": True}
    assert subprocess.run([sys.executable, "-S", "-c", "import numpy"], **options).returncode == 1
    done = subprocess.run([sys.executable, "-S", "-m", "checker", certificate], **options)
    assert (done.returncode, done.stdout.splitlines()[-1]) == (0, "VERIFIED")


def test_the_source_is_small_and_runs_no_text():
    texts = [path.read_text() for path in SOURCES]
    assert 0 < sum(len(text.splitlines()) for text in texts) <= 1500
    nodes = [node for text in texts for node in ast.walk(ast.parse(text))]
    assert not any(isinstance(node, ast.Assert) for node in nodes)
    assert not {"eval", "exec", "compile"} & {n.id for n in nodes if isinstance(n, ast.Name)}


def test_the_published_schema_is_the_model():
    published = json.loads((ROOT / "docs" / "certificate.schema.json").read_text())
    validator = jsonschema.validators.validator_for(published)(published)
    for path in FILES:
        if path.parent.name != "malformed":
            validator.validate(json.loads(path.read_text()))
    for name in ("nan-bound", "number-not-a-string", "unknown-key", "empty-pattern"):
        text = (CONFORMANCE / "malformed" / f"{name}.json").read_text()
        assert not validator.is_valid(json.loads(text))
    del published["$schema"]
    assert published == Certificate.model_json_schema()
