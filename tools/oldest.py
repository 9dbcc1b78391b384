"""Prints, for pip, the oldest version of each library that pyproject.toml promises to work with."""

import re
import sys
import tomllib
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[1] / "pyproject.toml"
EXTRAS = ("cluster", "testing")  # those for users; the tools of `dev` may be the newest


def pinned(requirement: str) -> str:
    """`numpy>=2.0` becomes `numpy==2.0`. Any other form would go untested, so it is refused."""
    if not re.fullmatch(r"[\w\[\]-]+>=[\d.]+", requirement):
        sys.exit(f"error: {requirement!r} is not of the form NAME>=VERSION")
    return requirement.replace(">=", "==")


def main() -> None:
    project = tomllib.loads(PROJECT.read_text("utf-8"))["project"]
    optional = (line for extra in EXTRAS for line in project["optional-dependencies"][extra])
    print(*map(pinned, [*project["dependencies"], *optional]), sep="\n")


if __name__ == "__main__":
    main()
