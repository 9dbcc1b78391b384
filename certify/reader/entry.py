"""A value in a problem's tables, which knows its key and so can name it in an error."""

import json
import numbers
import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import TypeAlias

from certify.errors import ProblemError
from certify.reader.hints import key_hint, name_hint
from certify.reader.limits import MAX_LABEL_CHARACTERS
from certify.reader.suggest import quote
from certify.sets.numbers import MAX_CHARACTERS

KeyPath: TypeAlias = tuple[str | int, ...]


class EntryError(ProblemError):
    """An error at a key. The path lets the file's reader find the line."""

    def __init__(self, cause: str, path: KeyPath = ()) -> None:
        super().__init__(cause, key=spell_key(path) or None)
        self.path = path


@dataclass(frozen=True)
class Numeral:
    """A TOML float as it was written, so that it never passes through a double."""

    text: str


def spell_key(path: KeyPath) -> str:
    parts = []
    for part in path:
        if isinstance(part, int):
            parts.append(f"[{part}]")
        else:
            bare = re.fullmatch(r"[\w-]{1,60}", part)
            parts.append("." + (part if bare else json.dumps(part[:60], ensure_ascii=False)))
    return "".join(parts).removeprefix(".")


@dataclass(frozen=True)
class Entry:
    value: object
    path: KeyPath = ()

    @property
    def key(self) -> str:
        return spell_key(self.path)

    @property
    def is_table(self) -> bool:
        return isinstance(self.value, Mapping)

    @property
    def is_list(self) -> bool:
        return isinstance(self.value, list | tuple | range) or getattr(self.value, "ndim", 0) > 0

    @property
    def is_empty_text(self) -> bool:
        return isinstance(self.value, str) and not self.value

    def error(self, cause: str) -> EntryError:
        return EntryError(cause, self.path)

    @contextmanager
    def blamed(self, context: str = "") -> Iterator[None]:
        """Give this key to an error that has none."""
        try:
            yield
        except EntryError:
            raise
        except ProblemError as error:
            raise self.error(context + error.cause) from None

    def expected(self, what: str) -> EntryError:
        return self.error(f"expected {what}, but found {self._found()}")

    def table(self, keys: Collection[str] | None = None, kind: str = "key") -> dict[str, "Entry"]:
        """The entries of a table. If `keys` is given, there may be no others."""
        if not isinstance(self.value, Mapping):
            raise self.expected("a table")
        entries = {}
        for key, value in self.value.items():
            if not isinstance(key, str):
                raise self.error(f"a key must be text, not {type(key).__name__}")
            entry = entries[str(key)] = Entry(value, (*self.path, str(key)))
            if keys is not None and key not in keys:
                hint = key_hint if kind == "key" else name_hint
                raise entry.error(f"unknown {kind} {quote(key)}{hint(key, keys)}")
        return entries

    def fields(self, keys: Collection[str]) -> dict[str, "Entry"]:
        """A table with fixed keys. Python's None stands for a key that is left out."""
        return {key: entry for key, entry in self.table(keys).items() if entry.value is not None}

    def items(self) -> list["Entry"]:
        """The items of a list. A single value stands for a list of one."""
        if not self.is_list:
            return [self]
        values: Iterator[object] = iter(self.value)  # type: ignore[call-overload]
        return [Entry(value, (*self.path, index)) for index, value in enumerate(values)]

    def text(self) -> str:
        if not isinstance(self.value, str):
            raise self.expected("text in quotes")
        return self.checked_label(str(self.value))

    def label(self) -> str:
        """A mode or a zone. TOML takes `1` as a key, so it may stand here without quotes too."""
        is_count = type(self.value) is int and abs(self.value) < 10**9
        return str(self.value) if is_count else self.text()

    def checked_label(self, label: str) -> str:
        if not 0 < len(label) <= MAX_LABEL_CHARACTERS:
            raise self.error(f"a name or label has 1 to {MAX_LABEL_CHARACTERS:,} characters")
        if re.search("[\ud800-\udfff]", label):
            raise self.error(f"{quote(label)} is not valid Unicode")
        return label

    def formula(self) -> str:
        """A number or an expression, as text."""
        value = self.value
        if isinstance(value, str):
            return str(value)
        if isinstance(value, Numeral):
            return value.text.replace("_", "").removeprefix("+")
        if isinstance(value, numbers.Rational) and not isinstance(value, bool):
            exact = Fraction(int(value.numerator), int(value.denominator))
            if max(abs(exact.numerator), exact.denominator) >= 10**MAX_CHARACTERS:
                raise self.error(f"a number may have at most {MAX_CHARACTERS} characters")
            return str(exact)
        if isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool):
            # The shortest decimal that gives this float: what the caller typed.
            return str(value).replace("Infinity", "inf")
        if getattr(value, "shape", None) == () and hasattr(value, "__len__"):
            return Entry(value[()], self.path).formula()  # type: ignore[index]
        raise self.expected("a number, or an expression in quotes")

    def _found(self) -> str:
        if self.is_table:
            return "a table"
        if self.is_list:
            return f"a list of {len(self.items())}"
        if isinstance(self.value, str):
            return quote(self.value)
        if isinstance(self.value, bool):
            return str(self.value).lower()
        if isinstance(self.value, Numeral | numbers.Number):
            return "a number"
        return f"a value of type {type(self.value).__name__}"
