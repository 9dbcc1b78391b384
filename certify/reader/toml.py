"""TOML as people save it. Valid TOML is never rewritten."""

import json
import re
import tomllib
from typing import Any

from certify.errors import ProblemError
from certify.reader.entry import Numeral, spell_key
from certify.reader.notation import INVISIBLE, MINUS_SIGNS
from certify.reader.outline import Token, line_at, outline
from certify.reader.suggest import quote

_MINUS = str.maketrans(dict.fromkeys(MINUS_SIGNS, "-") | dict.fromkeys(INVISIBLE, " "))
_PLACE = re.compile(r"(.*) \(at (?:line (\d+), column (\d+)|end of document)\)", re.DOTALL)
_MANY_DOTS = re.compile(r"^(?:[^.\n]*+\.){200}", re.MULTILINE)


def parse_toml(text: str) -> dict[str, Any]:
    if _MANY_DOTS.search(text):
        # tomllib takes quadratic time and memory on a long dotted key; the outline refuses one.
        for _ in outline(text):
            pass
    try:
        return tomllib.loads(text, parse_float=Numeral)
    except (ValueError, RecursionError):
        text = _repaired(text)
    try:
        return tomllib.loads(text, parse_float=Numeral)
    except ValueError as error:
        raise _explained(text, str(error)) from None


def _repaired(text: str) -> str:
    """Undo what a word processor does, and quote keys such as θ. No line moves."""
    parts, position = [], 0
    for token in outline(text):
        if not token.text.isascii() and token.form != "string":
            parts += [text[position : token.position], _repair(token)]
            position = token.position + len(token.text)
    return "".join([*parts, text[position:]])


def _repair(token: Token) -> str:
    if token.form == "gap":
        return " "
    if token.form == "curly":
        return json.dumps(token.text[1:-1], ensure_ascii=False)
    if re.search("[\"'“”„‘’=]", token.text):
        return token.text  # an unbalanced quote or two keys on a line: an error either way
    if token.role == "value" and (plain := token.text.translate(_MINUS).strip()).isascii():
        return plain
    return json.dumps(token.text.strip(), ensure_ascii=False)


def _explained(text: str, message: str) -> ProblemError:
    place = _PLACE.fullmatch(message)
    if not place:  # Python refuses to convert an integer of thousands of digits
        digits = re.search(r"[0-9_]{1000}", text)
        return ProblemError("a number is too long", line=digits and line_at(text, digits.start()))
    if text.lstrip().startswith("{"):
        return ProblemError("this is JSON, as a certificate is; a problem is a TOML file")
    if text.lstrip().startswith("```"):
        return ProblemError("the lines with ``` belong to Markdown; remove them")
    lines = text.split("\n")
    line = int(place[2] or text.rstrip().count("\n") + 1)
    start = sum(len(earlier) + 1 for earlier in lines[: line - 1])
    position = start + int(place[3]) - 1 if place[3] else len(text)
    last = None
    for token in outline(text):
        if token.position > position:
            break
        if token.position >= start and token.form != "gap":
            last = token
    cause = _advice(place[1], lines[line - 1], last)
    return ProblemError(cause, key=spell_key(last.path) if last else None, line=line)


def _advice(message: str, line: str, last: Token | None) -> str:
    if message.startswith(("Cannot overwrite", "Cannot declare", "Duplicate inline")):
        return "this is given twice"
    cause = f"not valid TOML: {message[:1].lower()}{message[1:200]}"
    if re.search(r"=\s*[-+]?[0-9]+,[0-9]", line):
        return f"{cause}; write a decimal with a point, not a comma"
    if last and last.form == "bare" and re.search("[\"'“”„‘’]", last.text):
        return f"{cause}; a quotation mark is not closed"
    if last and last.form == "bare" and last.role == "value":
        try:
            tomllib.loads(f"key = {last.text}")
        except ValueError:
            return f"{quote(last.text.strip())} is not a TOML number; put it in double quotes"
    if line.count("{") > line.count("}"):
        return f"{cause}; a table in braces must stay on one line"
    return cause
