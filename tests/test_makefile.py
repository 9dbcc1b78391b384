"""The Makefile's environments can be made side by side, as `.ci/run` makes them."""

import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
STAMPS = ["installed", "installed-dev", "oldest/installed"]


def planned_commands(environment, stamps):
    """What make would run for these stamps of a new environment, in order."""
    targets = [str(environment / stamp) for stamp in stamps]
    # The flags and variables of the make that runs these tests must not reach this one.
    plan = subprocess.run(
        ["make", "--dry-run", "PYTHON=python", f"VENV={environment}", *targets],
        cwd=ROOT,
        env={"PATH": os.environ["PATH"]},
        capture_output=True,
        text=True,
        check=True,
    )
    return plan.stdout.splitlines()


@pytest.mark.parametrize("stamp", STAMPS)
def test_all_that_lies_in_the_environment_waits_for_it(tmp_path, stamp):
    environment = tmp_path / "venv"
    assert planned_commands(environment, [stamp])[0] == f"python -m venv {environment}"


def test_the_environment_is_made_once(tmp_path):
    environment = tmp_path / "venv"
    assert planned_commands(environment, STAMPS).count(f"python -m venv {environment}") == 1
