"""From bytes to keys and values of the right types."""

import json
import re
from contextlib import suppress
from decimal import Decimal
from typing import Any

from pydantic import ValidationError

from checker.reading.schema import Cell, Certificate, Part
from checker.require import require, require_distinct
from checker.steering import session

# Python's JSON lets through an escape for half a character, which is no text. This matches each
# escape in turn, so that the second of two backslashes is never taken for the start of one.
_ESCAPE = re.compile(
    r"""\\(?:
        ud[89ab]..\\ud[c-f]  # a high surrogate and then a low one: a whole character
        | (ud[89a-f])        # a surrogate alone, which is the only group
        | .                  # any other escape
    )""",
    re.IGNORECASE | re.VERBOSE,
)


def parse(data: bytes) -> Certificate:
    """The certificate, before the rules that tie its values together."""
    text = data.decode(json.detect_encoding(data))
    require(not any(escape[1] for escape in _ESCAPE.finditer(text)), "a surrogate stands alone")
    # NaN and Infinity are not JSON, and int() refuses them. Decimal takes any length.
    document = json.loads(text, object_pairs_hook=_object, parse_constant=int, parse_int=Decimal)
    return Certificate.model_validate(document)  # pydantic's errors are ValueErrors too


def _object(pairs: list[tuple[str, Any]]) -> object:
    """A JSON object. One that is a valid part or cell becomes that at once, to free its text.

    Nothing else in a certificate can have the shape of either, but for the producer's notes. One
    that is not valid is left, and is refused later, with its place.
    """
    session.check_time()
    table = dict(pairs)
    if len(table) < len(pairs):
        require_distinct([key for key, _ in pairs], "the key {!r} is given twice")
    with suppress(ValidationError):
        if "from" in table:
            return Part.model_validate(table)
        if "pattern" in table:
            return Cell.model_validate(table)
    return table
