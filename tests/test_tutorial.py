"""The docs' own commands.

A block marked `file=NAME` is saved. In a `console` block, a line after `$` is run: it must exit
0, or as its comment says, and print the lines below it in order, where `...` stands for any text.
"""

import os
import re
import runpy
import subprocess
import sysconfig
from pathlib import Path

import pytest

DOCS = Path(__file__).parents[1] / "docs"


def run_commands(block, folder):
    path = sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]
    environment = {key: value for key, value in os.environ.items() if not key.startswith("PYTEST")}
    for command, shown in re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", block, re.MULTILINE):
        done = subprocess.run(
            command,
            shell=True,
            cwd=folder,
            env={**environment, "PATH": path},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
        )
        wanted = re.search(r"# exits (\d)$", command)
        assert done.returncode == (int(wanted[1]) if wanted else 0), f"{command}\n{done.stdout}"
        printed = iter(done.stdout.splitlines())
        for line in shown.splitlines():
            pattern = ".*".join(map(re.escape, line.split("...")))
            assert any(re.fullmatch(pattern, text) for text in printed), f"{line}\n{done.stdout}"


@pytest.mark.parametrize(
    ("page", "products"),
    [
        ("tutorial.md", ["oven.cert.json", "run.png", "report.html", "oven"]),
        ("using-a-certificate.md", ["boost.png", "polynomial.png", "building.png"]),
    ],
)
def test_the_commands_do_what_the_page_shows(page, products, tmp_path):
    text = (DOCS / page).read_text("utf-8")
    for kind, block in re.findall(r"^```(.+?)\n(.*?)^```$", text, re.MULTILINE | re.DOTALL):
        if "file=" in kind:
            (tmp_path / kind.split("file=")[1]).write_text(block, "utf-8")
        elif kind == "console":
            run_commands(block, tmp_path)
    assert all((tmp_path / name).stat().st_size > 1000 for name in products)


def test_a_picture_of_the_readme_can_be_redrawn(tmp_path):
    runpy.run_path(str(DOCS / "images" / "draw.py"))["draw"]("polynomial", tmp_path)
    assert ">avoid: B<" in (tmp_path / "polynomial.svg").read_text("utf-8")
