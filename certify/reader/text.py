"""The text of a file, in whichever encoding an editor or a spreadsheet saved it."""

import codecs
import re
from pathlib import Path

from certify.errors import ProblemError

_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32-le"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)


def read_bytes(path: Path, limit: int) -> bytes:
    """At most `limit` bytes are held, even if the file is a device that never ends."""
    chunks, size = [], 0
    with path.open("rb") as file:
        while size <= limit and (chunk := file.read(2**20)):
            chunks.append(chunk)
            size += len(chunk)
    if size > limit:
        raise ProblemError(f"the file is over the limit of {limit // 2**20} MiB")
    return b"".join(chunks)


def read_text(path: Path, limit: int) -> str:
    return decode(read_bytes(path, limit))


def encoding_notices(data: bytes) -> list[str]:
    """Nothing in a file marks its code page, so taking one is said aloud."""
    guessed = _encoding(data) == "windows-1252"
    return ["the file is not UTF-8, and was read as Windows-1252"] if guessed else []


def decode(data: bytes) -> str:
    """The text, with each line ended by a line feed alone."""
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise ProblemError("this is a workbook, a document or an archive; save it as plain text")
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise ProblemError(
            f"the file is not valid {encoding.upper()} text; save it as UTF-8", line=line
        ) from None
    if "\0" in text:
        raise ProblemError("this is not a text file: it holds a zero byte")
    return text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > min(len(data), 2000) / 8:  # ASCII in UTF-16: every other byte is zero
        return "utf-16-le" if odd > even else "utf-16-be"
    try:
        data.decode()
    except UnicodeDecodeError:
        # Some valid UTF-8 beside invalid means a mixed file, which no one encoding reads rightly.
        if not re.search("[^\0-\x7f]", data.decode(errors="ignore")):
            return "windows-1252"
    return "utf-8"
