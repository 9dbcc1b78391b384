"""The rows of a CSV file as a spreadsheet saves it, or a person types it."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple

from certify.errors import ProblemError
from certify.reader.notation import INVISIBLE

MAX_ROWS = 1_000_000
MAX_TITLE_ROWS = 50
_DELIMITERS = ",;\t|"
_MAX_CELL = 2**24


class Row(NamedTuple):
    line: int
    cells: list[str]


class Sheet(NamedTuple):
    delimiter: str
    header: Row
    rows: list[Row]


def read_sheet(text: str, is_key: Callable[[str], bool], missing: str) -> Sheet:
    """The header is the widest early row, by any delimiter, with a title that `is_key`.

    `missing` is the complaint if there is none.
    """
    try:
        return _read(text, is_key, missing)
    except ProblemError:
        # People type a space after a closing quotation mark, which CSV does not allow.
        tidied = re.sub(r'" ++(?=[,;\t|]|$)', '"', text, flags=re.MULTILINE)
        if tidied == text:
            raise
        return _read(tidied, is_key, missing)


def _read(text: str, is_key: Callable[[str], bool], missing: str) -> Sheet:
    limit = csv.field_size_limit(_MAX_CELL)
    try:
        headers = [(row, mark) for mark in _DELIMITERS for row in _headers(text, mark, is_key)]
        if not headers:
            raise ProblemError(missing)
        header, delimiter = max(headers, key=lambda found: _count_titles(found[0]))
        below = _rows(text, delimiter, header.line + 1)
        rows = [row for row in islice(below, MAX_ROWS + 1) if not _is_aside(row, header)]
        if next(below, None):
            raise ProblemError(f"a table may have at most {MAX_ROWS:,} rows")
    finally:
        csv.field_size_limit(limit)
    return Sheet(delimiter, header, rows)


def _headers(text: str, delimiter: str, is_key: Callable[[str], bool]) -> Iterator[Row]:
    # Line by line, so that a stray quotation mark in a title cannot swallow the header.
    lines = ((n, line) for n, line in enumerate(io.StringIO(text), 1) if line.strip(' \t\n,;"'))
    for number, line in islice(lines, MAX_TITLE_ROWS + 1):
        cells = next(csv.reader([line[:_MAX_CELL]], delimiter=delimiter, skipinitialspace=True))
        if any(is_key(_trim(cell)) for cell in cells):
            yield Row(number, [_trim(cell) for cell in cells])


def _count_titles(row: Row) -> int:
    return sum(bool(cell) and not _looks_numeric(cell) for cell in row.cells)


def _rows(text: str, delimiter: str, first: int) -> Iterator[Row]:
    lines = islice(io.StringIO(text), first - 1, None)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    line = first
    try:
        for cells in reader:
            if any(trimmed := [_trim(cell) for cell in cells]):
                yield Row(line, trimmed)
            line = first + reader.line_num
    except csv.Error as error:
        raise ProblemError(f"the quotation marks do not pair up: {error}", line=line) from None


def _is_aside(row: Row, header: Row) -> bool:
    """A comment, or the header again at the top of a printed page."""
    is_comment = row.cells[0].startswith(("#", "```")) and not any(
        _looks_numeric(c) for c in row.cells[1:]
    )
    return is_comment or row.cells == header.cells


def _looks_numeric(cell: str) -> bool:
    return cell.lstrip("-−+.[(")[:1].isdigit()


def _trim(cell: str) -> str:
    return cell.strip().strip(INVISIBLE).strip()
