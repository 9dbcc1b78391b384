"""A user's text as C identifiers, strings and comments. All output is printable ASCII."""

import re
import string
import unicodedata
from collections import Counter
from collections.abc import Sequence

from certify.errors import ProblemError

MAX_PREFIX = 18
"""With the longest suffix, an external name keeps within the 31 characters that C99 honours."""
_MAX_LABEL = 28
_MAX_COMMENT = 400
_MAX_LITERAL = 500

# Left out: the quotes and the backslash, `?` for trigraphs, and `%` and `$` for other tools.
_PLAIN = frozenset(string.ascii_letters + string.digits + " !#&()*+,-./:;<=>@[]^_{|}~")
_UNIT_SIGNS = str.maketrans(
    {
        "°": "deg",
        "µ": "u",
        "μ": "u",
        "\u03a9": "ohm",
        "\u2126": "ohm",
        "·": "*",
        "²": "^2",
        "³": "^3",
    }
    | {"%": "percent"}
)


def check_prefix(text: str) -> None:
    if len(text) > MAX_PREFIX or not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", text):
        raise ProblemError(
            f"{text!r} cannot start a C name: use at most {MAX_PREFIX} ASCII letters, digits and "
            "underscores, a letter first"
        )


def prefix_for(name: str) -> str:
    """The default start of each C name, and of each file name, for a problem called `name`."""
    word = _word(name).lower()
    return (word if word[:1].isalpha() else f"plant_{word}")[:MAX_PREFIX].rstrip("_")


def identifiers(labels: Sequence[str]) -> list[str]:
    """Distinct upper-case endings for C names.

    Labels that would share an ending all get their index as well, after a double underscore that
    no other ending has: then no name can be mistaken for another label's.
    """
    words = [_word(label).upper()[:_MAX_LABEL].rstrip("_") for label in labels]
    uses = Counter(words)
    return [
        word if word and uses[word] == 1 else f"{word or 'X'}__{index}"
        for index, word in enumerate(words)
    ]


def comment(text: str) -> str:
    """Text that can neither end a comment nor open one, nor join the next line to it."""
    spelled = text[:_MAX_COMMENT]
    if not _PLAIN.issuperset(spelled):
        spelled = "".join(c if c in _PLAIN else f"<U+{ord(c):04X}>" for c in spelled)
    safe = re.sub(r"(?<=\*)(?=/)|(?<=/)(?=[*/])", " ", spelled)
    return safe if len(safe) < _MAX_COMMENT else f"{safe[:_MAX_COMMENT]}..."


def unit_comment(unit: str) -> str:
    """The same for a unit, with its usual signs spelled out: `°C` becomes `degC`."""
    return comment(unit.translate(_UNIT_SIGNS))


def literal(text: str) -> str:
    """An expression for the UTF-8 bytes of `text`, with a NUL after them."""
    data = text.encode("utf-8", "surrogatepass")
    if len(data) <= _MAX_LITERAL:
        return '"' + "".join(chr(b) if chr(b) in _PLAIN else f"\\{b:03o}" for b in data) + '"'
    # C99 promises only 4095 characters to a string literal, and as many to a line.
    rows = ("".join(f"'\\{b:03o}'," for b in data[i : i + 12]) for i in range(0, len(data), 12))
    return "(const char[]){\n        " + "\n        ".join(rows) + "0}"


def _word(text: str) -> str:
    """`u=-0.5` becomes `u_m0p5`, `θ` becomes `theta`, and `é` becomes `e`."""
    letters = []
    for c in unicodedata.normalize("NFKD", text[:200]):
        greek = re.fullmatch(r"GREEK \w+ LETTER (\w+)", unicodedata.name(c, ""))
        letters.append(greek[1].lower() if greek else "" if unicodedata.combining(c) else c)
    signed = re.sub(r"(?<![A-Za-z0-9])-(?=[0-9.])", "m", "".join(letters))
    return "_".join(re.findall(r"[A-Za-z0-9]+", re.sub(r"(?<=[0-9])\.(?=[0-9])", "p", signed)))
