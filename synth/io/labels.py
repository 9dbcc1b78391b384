"""Labels in a cell of a table: written so that a spreadsheet leaves them alone, and read back."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence

from certify.errors import ProblemError
from certify.reader.notation import MINUS_SIGNS
from certify.reader.suggest import did_you_mean, quote

MAX_SEQUENCE = 100_000

# A formula starts with a sign, '=' or '@'; numbers, dates and truth values get reformatted.
_PLAIN = re.compile(r"[^\W\d]\w*(?:[=./+-]+\w+|,[^\W\d]\w*| \w+)*")
_MONTH = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_REFORMATTED = re.compile(rf"true|false|(?:{_MONTH})\w*?\W*\d.*", re.IGNORECASE)
_QUOTED = re.compile(r'"(?:[^"\\]|\\.)*+"')
_SEPARATOR = re.compile(r"->|[\s,;|>→()\[\]]")
_REPEAT = re.compile(r"\s*[*^×]\s*([1-9][0-9]{0,6})")
_MINUS = str.maketrans(dict.fromkeys(MINUS_SIGNS, "-"))


def write_label(label: str) -> str:
    return label if _is_plain(label) else _quoted(label)


def read_label(cell: str) -> str:
    label = _unquoted(cell) if _QUOTED.fullmatch(cell) else cell
    if not label or re.search("[\ud800-\udfff]", label):
        raise ProblemError(f"{quote(cell)} is not a label")
    return label


class Vocabulary:
    """Sequences of known labels. A label may itself hold spaces and commas, so all readings of a
    cell are tried, and there must be exactly one.
    """

    def __init__(self, labels: Iterable[str], kind: str) -> None:
        self.labels, self.kind = dict.fromkeys(labels), kind
        self._lengths = sorted({len(label) for label in self.labels})
        self._read: dict[str, tuple[str, ...]] = {}
        self._written: dict[tuple[str, ...], str] = {}

    def write(self, sequence: Sequence[str]) -> str:
        labels = tuple(sequence)
        if labels not in self._written:
            self._written[labels] = self._unambiguous(labels)
        return self._written[labels]

    def _unambiguous(self, sequence: tuple[str, ...]) -> str:
        cell = " ".join(map(write_label, sequence))
        try:
            if self.read(cell) == sequence:
                return cell
        except ProblemError:
            pass
        return " ".join(map(_quoted, sequence))

    def read(self, cell: str) -> tuple[str, ...]:
        if cell not in self._read:
            try:
                self._read[cell] = self._only_reading(cell)
            except ProblemError:
                if cell.translate(_MINUS) == cell:
                    raise
                self._read[cell] = self._only_reading(cell.translate(_MINUS))
        return self._read[cell]

    def _only_reading(self, cell: str) -> tuple[str, ...]:
        # Up to two distinct readings of each prefix. A reading is a node in a tree of them all.
        nodes: dict[tuple[int, str, int], int] = {}
        readings: dict[int, set[int]] = {0: {0}}
        for position in range(len(cell)):
            for end, label, count in self._steps(cell, position) if position in readings else ():
                found = readings.setdefault(end, set())
                for before in readings[position]:
                    step = before, label, count
                    if len(found) < 2:
                        found.add(nodes.setdefault(step, len(nodes) + 1) if count else before)
        if len(cell) not in readings:
            raise self._unknown(cell[max(readings) :])
        if len(readings[len(cell)]) > 1:
            raise ProblemError(
                f"{quote(cell)} can be read in two ways; put each {self.kind} in double quotes"
            )
        steps, (node,) = list(nodes), readings[len(cell)]
        backward: list[str] = []
        while node:
            node, label, count = steps[node - 1]
            backward += [label] * count
            if len(backward) > MAX_SEQUENCE:
                raise ProblemError(f"there are over {MAX_SEQUENCE:,} {self.kind}s in one cell")
        if not backward:
            raise ProblemError(f"expected at least one {self.kind}")
        return tuple(reversed(backward))

    def _steps(self, cell: str, position: int) -> Iterator[tuple[int, str, int]]:
        """What may stand here: where it ends, its label, and how often; 0 for a separator."""
        if separator := _SEPARATOR.match(cell, position):
            yield separator.end(), "", 0
        if cell[position].isspace():
            return
        if quoted := _QUOTED.match(cell, position):
            words = [(quoted.end(), _unquoted(quoted[0]))]
        else:
            ends = [position + length for length in self._lengths if position + length <= len(cell)]
            words = [(end, cell[position:end]) for end in ends]
        for end, label in words:
            if label in self.labels:
                repeat = _REPEAT.match(cell, end)
                for stop, count in [
                    (end, 1),
                    *([(repeat.end(), int(repeat[1]))] if repeat else []),
                ]:
                    if stop == len(cell) or _SEPARATOR.match(cell, stop):
                        yield stop, label, count

    def _unknown(self, rest: str) -> ProblemError:
        quoted = _QUOTED.match(rest)
        word = _unquoted(quoted[0]) if quoted else rest.split()[0].rstrip(",;)]")
        return ProblemError(f"unknown {self.kind} {quote(word)}{did_you_mean(word, self.labels)}")


def _is_plain(label: str) -> bool:
    return bool(_PLAIN.fullmatch(label)) and not _REFORMATTED.fullmatch(label)


def _quoted(label: str) -> str:
    """A JSON string. A spreadsheet that splits cells at semicolons finds none in it."""
    escaped = (
        "\\u003b" if c == ";" else json.dumps(c, ensure_ascii=not c.isprintable())[1:-1]
        for c in label
    )
    return '"' + "".join(escaped).replace("\x7f", "\\u007f") + '"'


def _unquoted(text: str) -> str:
    try:
        return str(json.loads(text, strict=False))
    except ValueError:
        raise ProblemError(f"{quote(text)} has a bad escape; write a backslash twice") from None
