"""Bounds in the cells of a table: exact, with a decimal point or a decimal comma."""

import contextlib
import math
import re
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from certify.errors import ProblemError
from certify.model.field import compile_field
from certify.reader.notation import plain_notation
from certify.reader.suggest import quote
from certify.reader.values import writable
from certify.sets.numbers import MAX_CHARACTERS, Bound, parse_number, spell

_DECIMAL = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_GROUPED = re.compile(r"\W?[1-9][0-9]{0,2}[.,][0-9]{3}")
_INFINITE = re.compile(r"\(?([-+]?) ?(?:inf|infinity|∞)\)?", re.IGNORECASE)
_FULL_WIDTH = str.maketrans("０１２３４５６７８９．＋", "0123456789.+")
_BETWEEN = (";", r"\.\.\.?|…", " to ", ", ", ",")
_COMPARISON = re.compile(r"([<>]=?)\s*(.*)", re.DOTALL)
_AND = re.compile(r"(?:\band\b|&&?|[,;])\s*(?=[<>])", re.IGNORECASE)
_SIGNS = str.maketrans(dict.fromkeys("≤⩽≦", "<=") | dict.fromkeys("≥⩾≧", ">="))
_ANY = ("any", "*")


def write_bound(value: Bound) -> str:
    """In brackets, a spreadsheet takes 1/3 for no date, and -inf for no formula."""
    text = spell(value)
    return f"({text})" if "/" in text or text == "-inf" else text


class WrittenEnd(NamedTuple):
    number: str
    is_strict: bool = False


def split_end(cell: str, sign: str) -> WrittenEnd:
    """A number, maybe after a comparison. `sign` is `>` for a low end, and `<` for a high one."""
    comparison = _COMPARISON.fullmatch(cell.translate(_SIGNS))
    if not comparison:
        return WrittenEnd(cell)
    if comparison[1][0] != sign:
        end = "lower" if sign == ">" else "upper"
        raise ProblemError(f"{quote(cell)} is no {end} bound; expected a number, or {sign} and one")
    return WrittenEnd(comparison[2], comparison[1] == sign)


def split_range(cell: str) -> tuple[str, str]:
    """The ends of an interval, of `>4`, of `>1 and <=2.5`, or of `any`, for `split_end`."""
    text = cell.translate(_SIGNS)
    if text.lower() in _ANY:
        return "-inf", "inf"
    if not text.startswith(("<", ">")):
        return split_interval(cell)
    parts = [part.strip() for part in _AND.split(text)]
    by_sign = {part[0]: part for part in parts}
    if len(by_sign) < len(parts):
        raise ProblemError(f"{quote(cell)} has two bounds on one side")
    return by_sign.get(">", "-inf"), by_sign.get("<", "inf")


def split_interval(cell: str) -> tuple[str, str]:
    """The ends of `[low, high]`, `[low; high]` or `low..high`."""
    inner = cell[1:-1] if cell.startswith("[") and cell.endswith("]") else None
    for between in _BETWEEN if inner else _BETWEEN[:-1]:  # 0,5 on its own is a number
        ends = re.split(between, inner or cell)
        if len(ends) == 2 and not (inner is None and re.search(r"[\[\]]|^\(.*\)$", cell)):
            return ends[0].strip(), ends[1].strip()
    raise ProblemError(
        f"expected a closed interval such as [0, 1], a bound such as >4, or 'any', but found "
        f"{quote(cell)}"
    )


class BoundReader:
    """`1,250` is a decimal in one country and over a thousand in another: the table must tell."""

    def __init__(self, cells: Iterable[str], delimiter: str) -> None:
        clear = [cell for cell in set(cells) if not _GROUPED.fullmatch(cell)]
        points, commas = (any(mark in cell for cell in clear) for mark in ".,")
        self._doubtful = {".": commas, ",": points or not (commas or delimiter == ";")}
        self._known: dict[str, Bound] = {}

    def read(self, cell: str) -> Bound:
        if cell not in self._known:
            self._known[cell] = self._value(cell)
        return self._known[cell]

    def _value(self, cell: str) -> Bound:
        if not cell:
            raise ProblemError("the bound is missing; write a number, or -inf or inf for none")
        if len(cell) > MAX_CHARACTERS + 2:
            raise ProblemError(f"a number may have at most {MAX_CHARACTERS} characters")
        text = plain_notation(cell.translate(_FULL_WIDTH)).strip()
        if infinite := _INFINITE.fullmatch(text):
            return -math.inf if infinite[1] == "-" else math.inf
        if ("," in text and "." in text) or (_GROUPED.fullmatch(text) and self._doubtful[text[-4]]):
            raise ProblemError(
                f"{quote(cell)} may hold a thousands separator; write all numbers without one, "
                "and with the same decimal mark"
            )
        text = text.replace(",", ".")
        if _DECIMAL.fullmatch(text):
            return writable(parse_number(text))
        if _DECIMAL.fullmatch(text[1:-1]) and text[0] + text[-1] == "()":
            raise ProblemError(
                f"{quote(cell)} may be an accountant's negative; write a sign instead"
            )
        return writable(_rational(text, cell))


def _rational(text: str, cell: str) -> Fraction:
    # No sums: 2024-03-01 and 1-2 are what a spreadsheet made of something else.
    if not re.search(r"[0-9.)] ?[-+]|/.*/", text):
        with contextlib.suppress(ProblemError):
            field = compile_field([text], {}, {})
            if (term := field.terms[field.derivatives[0]]).op == "const":
                return term.value
    raise ProblemError(f"{quote(cell)} is not an exact number; write a decimal or a fraction")
