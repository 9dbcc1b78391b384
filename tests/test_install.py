"""The distribution, installed outside the checkout, and the README's program."""

import os
import re
import subprocess
import sys
from pathlib import Path

import checker

ROOT = Path(__file__).parents[1]


def test_a_wheel_holds_the_command_the_examples_and_the_templates(tmp_path):
    pip = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
    subprocess.run([*pip, "wheel", "--no-deps", "-w", tmp_path, ROOT], check=True)
    site = tmp_path / "site"
    (wheel,) = tmp_path.glob("*.whl")
    subprocess.run([*pip, "install", "--no-deps", "--target", site, wheel], check=True)

    def run(*command):
        environment = os.environ | {"PYTHONPATH": str(site)}
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True)

    assert run(sys.executable, "-c", "import synth; print(synth.__file__)").startswith(str(site))
    command = site / "bin" / "switchcert"
    run(command, "synth", "polynomial", "-o", "out.json")
    assert "VERIFIED" in run(command, "check", "out.json")
    run(command, "export", "out.json", "--to", "c", "-o", "c")
    assert list((tmp_path / "c").glob("*.h"))
    assert f"switchcert {wheel.name.split('-')[1]}" in run(command, "--version")


def test_the_checker_states_the_distributions_version():
    from synth.version import VERSION

    sample = ROOT / "tests" / "conformance" / "valid" / "thermostat.json"
    assert VERSION in checker.check_file(sample).text()


def test_the_readmes_program_runs(tmp_path):
    (program,) = re.findall(r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.S)
    printed = subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, text=True)
    assert printed.split() in (["VERIFIED", "on"], ["VERIFIED", "off"])
