"""What the command settles before it checks: its path, its python-flint and its workers.

`test_command.py` tests the same as whole processes. Here each decision is taken on its own.
"""

import os
import runpy
import sys
import sysconfig
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path

import flint
import pytest

import checker
from checker import workers

FILE = "plant.json"


@pytest.fixture
def start(monkeypatch, tmp_path):
    """Runs the package's first file as Python would for these words, and gives the path after."""

    def run(*words, path=()):
        is_module = any(word.startswith("-") and "m" in word for word in words)
        monkeypatch.chdir(tmp_path)
        monkeypatch.setattr(sys, "orig_argv", ["python", *words, FILE])
        monkeypatch.setattr(sys, "argv", ["-m" if is_module else words[-1], FILE])
        monkeypatch.setattr(sys, "path", list(path))
        runpy.run_module("checker.__init__")
        return sys.path

    return run


@pytest.mark.parametrize(
    ("words", "is_command"),
    [
        (["-m", "checker"], True),
        (["-O", "-B", "-m", "checker.__main__"], True),
        (["-Omchecker"], True),
        (["-m", "other"], False),
        (["checker"], False),  # a script of that name
    ],
)
def test_only_the_command_takes_the_working_folder_off_its_path(start, tmp_path, words, is_command):
    others = [str(tmp_path.parent), str(tmp_path / "absent")]
    path = [str(tmp_path), ".", *others]
    assert start(*words, path=path) == (others if is_command else path)


@pytest.mark.parametrize("version", ["0.9", "0.9.0rc1", "0.10.0", "1.0.0"])
def test_a_recent_python_flint_is_accepted(start, monkeypatch, capsys, version):
    monkeypatch.setattr(flint, "__version__", version)
    start("-m", "checker")
    assert capsys.readouterr().err == ""


def test_an_old_python_flint_is_refused(start, monkeypatch, capsys):
    monkeypatch.setattr(flint, "__version__", "0.8.9")
    with pytest.raises(ImportError, match=r"not 0\.8\.9"):
        start("script.py")
    with pytest.raises(SystemExit, match="2"):
        start("-m", "checker")
    assert "not 0.8.9" in capsys.readouterr().err


def test_workers_start_away_from_the_working_folder_and_end_with_the_check():
    def check(path, executor):
        return path, Path.cwd(), executor

    path, folder, executor = workers.check_with_workers(check, FILE, 2)
    assert path == Path.cwd() / FILE
    assert os.path.samefile(folder, sysconfig.get_path("stdlib"))
    with pytest.raises(RuntimeError, match="shutdown"), executor:  # leaves no worker if it fails
        executor.submit(int)


def test_a_worker_loads_the_checker_that_started_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "checker", None)
    as_a_file = spec_from_file_location("worker", workers.__file__)
    as_a_file.loader.exec_module(module_from_spec(as_a_file))
    assert sys.modules["checker"].check is checker.check
