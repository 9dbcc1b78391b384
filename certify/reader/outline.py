"""Where each key and value of a TOML text stands. `tomllib` does not tell, and stops at errors."""

import re
import tomllib
from collections import Counter
from collections.abc import Iterator
from typing import Literal, NamedTuple

from certify.errors import ProblemError
from certify.reader.entry import KeyPath
from certify.reader.notation import INVISIBLE

MAX_DEPTH = 20

_GAP = rf"(?P<gap>(?:[^\S\n]|[{INVISIBLE}])++)|#[^\n]*+"
_STRING = (
    r'"""(?:[^"\\]|\\.|"(?!""))*+"{3,5}'
    r"|'''(?:[^']|'(?!''))*+'{3,5}"
    r'|"(?:[^"\\\n]|\\.)*+"'
    r"|'[^'\n]*+'"
)
_CURLY = r"[“”„][^“”\"\n]*+[“”\"]|[‘’][^‘’'\n]*+[‘’']"
_QUOTED = rf"{_GAP}|(?P<string>{_STRING})|(?P<curly>{_CURLY})"
_IN_KEY = re.compile(rf"{_QUOTED}|(?P<bare>[^\s.=,\[\]{{}}#{INVISIBLE}]++)|\[\[|\]\]|.", re.DOTALL)
_IN_VALUE = re.compile(rf"{_QUOTED}|(?P<bare>[^\n,\[\]{{}}#]++)|.", re.DOTALL)


class Token(NamedTuple):
    role: Literal["key", "value"]
    form: str | None
    """`bare`, `string`, `curly` (in typographic quotes), `gap`, or None for an opening bracket."""
    text: str
    position: int
    path: KeyPath


def outline(text: str) -> Iterator[Token]:
    """Exact for valid TOML, and a fair guess for the rest."""
    table: KeyPath = ()
    path: KeyPath = ()
    opened: list[KeyPath] = []  # the arrays and inline tables around this place
    headers: Counter[KeyPath] = Counter()
    in_key, position = True, 0
    while match := (_IN_KEY if in_key else _IN_VALUE).match(text, position):
        word, form, position = match[0], match.lastgroup, match.end()
        if in_key and form not in (None, "gap"):
            path = (*path, _key(word, form))
        if form or (word in "[{" and not in_key):
            yield Token("key" if in_key else "value", form, word, match.start(), path)
        if max(len(path), len(opened)) > MAX_DEPTH:
            raise ProblemError(
                f"keys and lists are nested over {MAX_DEPTH} deep", line=line_at(text, position)
            )
        if form:
            continue
        if word == "=":
            in_key = False
        elif in_key and word in ("[", "[["):
            path = ()
        elif in_key and word == "]":
            table = path
        elif word == "]]":
            table = (*path, headers[path])
            headers[path] += 1
        elif word in ("[", "{"):
            opened.append(path)
            path, in_key = ((*path, 0), False) if word == "[" else (path, True)
        elif word in ("]", "}") and opened:
            path, in_key = opened.pop(), False
        elif word == "," and opened:
            index = path[-1] if len(path) > len(opened[-1]) else None
            in_key = not isinstance(index, int)
            path = (*opened[-1], index + 1) if isinstance(index, int) else opened[-1]
        elif word == "\n" and not opened:
            path, in_key = table, True


def line_at(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1


def find_line(text: str, path: KeyPath) -> int | None:
    """The first line with this key or, if it is missing, with the nearest table around it."""
    depth, position = 0, None
    for token in outline(text):
        shared = len(token.path)
        if shared > depth and token.form != "gap" and token.path == path[:shared]:
            depth, position = shared, token.position
    return None if position is None else line_at(text, position)


def _key(word: str, form: str | None) -> str:
    if form == "bare":
        return word
    try:
        return next(iter(tomllib.loads(f"{word} = 0"))) if "\\" in word else word[1:-1]
    except ValueError:
        return word
