import tomllib
from typing import Any

from certify.errors import ProblemError
from certify.reader.entry import KeyPath, Numeral


def parse_toml(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text, parse_float=Numeral)
    except (ValueError, RecursionError) as error:
        raise ProblemError(f"not valid TOML: {error}") from None


def find_line(text: str, path: KeyPath) -> int | None:
    return None
