"""The files with known verdicts, and the rules on the checker's own source."""

import ast
import importlib.util
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import jsonschema
import pytest

import checker
from tests.support.judging import CONFORMANCE
from tools.schema import PUBLISHED, schema

ROOT = Path(__file__).parents[2]
FILES = sorted(CONFORMANCE.parent.glob("conformance*/*/*.json"))
SOURCES = sorted((ROOT / "checker").rglob("*.py"))
TRUSTED = [path for path in SOURCES if "steering" not in path.parts]
EXIT = {"valid": 0, "forged": 1, "malformed": 2}


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_verdict(path):
    report = checker.check_file(path)
    assert report.exit_code == EXIT[path.parent.name]
    assert report.verdict == ["VERIFIED", "REJECTED", "MALFORMED"][report.exit_code]
    if path.parent.name == "forged":
        assert {failure.claim for failure in report.failures} == {path.stem.split("--")[0]}


def test_the_examples_of_the_format_page_are_verified():
    page = (ROOT / "docs" / "certificate-format.md").read_text("utf-8")
    examples = re.findall(r"```json\n(.*?)```", page, re.DOTALL)
    first, second = (checker.check(example.encode()) for example in examples)
    assert (first.verdict, second.verdict) == ("VERIFIED", "VERIFIED")
    assert second.times == {"stay": "0.1"}


def test_the_verdicts_hold_without_assertions():
    script = "import sys, checker; print([checker.check_file(p).exit_code for p in sys.argv[1:]])"
    command = [sys.executable, "-O", "-c", script, *FILES]
    codes = json.loads(subprocess.check_output(command, cwd=ROOT))
    assert len(codes) > 120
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


def nodes(paths):
    return [node for path in paths for node in ast.walk(ast.parse(path.read_text("utf-8")))]


def test_the_trusted_source_is_small():
    assert 0 < sum(isinstance(node, ast.stmt | ast.expr) for node in nodes(TRUSTED)) < 17_000


def test_the_source_has_no_assertion_and_runs_no_text():
    found = nodes(SOURCES)
    assert not any(isinstance(node, ast.Assert) for node in found)
    assert not {"eval", "exec", "compile"} & {n.id for n in found if isinstance(n, ast.Name)}


@pytest.mark.parametrize("path", TRUSTED, ids=lambda path: str(path.relative_to(ROOT)))
def test_a_trusted_file_is_plain(path):
    found = nodes([path])
    functions = [node for node in found if isinstance(node, ast.FunctionDef)]
    assert [node.name for node in functions if not ast.get_docstring(node)] == []
    assert not any(isinstance(node, ast.NamedExpr) for node in found)
    assert not any(isinstance(n, ast.Constant) and isinstance(n.value, float) for n in found)


def test_the_published_schema_is_the_model():
    published = json.loads(PUBLISHED.read_text())
    assert published == schema()
    validator = jsonschema.validators.validator_for(published)(published)
    misshapen = {"nan-bound", "number-not-a-string", "unknown-key", "empty-pattern"}
    misshapen |= {"new-key-in-format-1", "parts-and-post", "unbounded-part", "newer-format"}
    for path in FILES:
        if path.parent.name != "malformed" or path.stem in misshapen:
            assert validator.is_valid(json.loads(path.read_text())) == (path.stem not in misshapen)
