"""The bundled problems: each is a .toml file here, whose first comment describes it."""

import os
import re
from itertools import takewhile
from pathlib import Path

from certify.errors import ProblemError
from certify.model.problem import Problem
from certify.reader.problem import load_problem
from certify.reader.suggest import closest, did_you_mean, quote

_FOLDER = Path(__file__).parent


def example_names() -> list[str]:
    return sorted(path.stem for path in _FOLDER.glob("*.toml"))


def example_path(name: str) -> Path:
    names = example_names()
    if name not in names:
        raise ProblemError(f"there is no example {quote(name)}{did_you_mean(name, names)}")
    return _FOLDER / f"{name}.toml"


def example_summary(name: str) -> str:
    """The first sentence of its opening comment, less any source in brackets."""
    lines = example_path(name).read_text(encoding="utf-8").splitlines()
    comment = " ".join(line.lstrip("# ") for line in takewhile(lambda x: x.startswith("#"), lines))
    return re.split(r"(?<=\.) (?=[A-Z])", re.sub(r" \([^()]*\)", "", comment))[0]


def open_problem(name_or_path: str | os.PathLike[str]) -> Problem:
    """The problem in a file or, if there is no such file, the bundled example of that name."""
    given = os.fspath(name_or_path)
    path = Path(given)
    if path.exists() and not path.is_dir():
        return load_problem(given)
    if given in example_names():
        return load_problem(example_path(given))
    if path.is_dir():
        raise ProblemError("this is a folder, not a problem file", file=given)
    nearby = [str(other) for other in sorted(path.parent.glob("*.toml"))]
    near = closest(given, nearby + example_names())
    advice = f"did you mean {near!r}?" if near else "`switchcert examples` lists the examples"
    raise ProblemError(f"no such file or bundled example; {advice}", file=given)
