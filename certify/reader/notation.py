"""Mathematics as it is pasted from a paper, rewritten in the certificate's syntax."""

import re
from collections.abc import Collection

from certify.errors import ProblemError
from certify.reader.suggest import quote

MINUS_SIGNS = "\u2212\u2010\u2011\u2012\u2013\ufe63\uff0d"
INVISIBLE = "\u200b\u2060\ufeff\u200e\u200f"

_SIGNS = str.maketrans(
    dict.fromkeys(MINUS_SIGNS, "-")
    | dict.fromkeys("×⋅∙∗•", "*")
    | dict.fromkeys("÷∕⁄", "/")
    | dict.fromkeys("≤⩽≦", "<=")
    | dict.fromkeys("≥⩾≧", ">=")
    | dict.fromkeys(INVISIBLE, " ")  # never dropped: that could join two numbers into one
)
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "0123456789+-")
_POWER = re.compile(r" ?([⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)(?=( ?(?:\^|\*\*|[⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹]))?)")
_WORD = re.compile(r"[^-+*/^(),<>=\[\] ]+")
_RAISED_POINT = re.compile(r"(?<![\w.^])(?<![eE^][-+])[0-9]++·[0-9]++(?![\w.]| ?(?:[\^⁺⁻]|\*\*))")


def plain_notation(text: str, names: Collection[str] = ()) -> str:
    """`text` with ASCII operators and single spaces. `names` are those that the problem has."""
    if text.isascii():
        return " ".join(text.split())
    text = " ".join(text.translate(_SIGNS).split())
    if point := _RAISED_POINT.search(text):
        raise ProblemError(f"{quote(point[0])} could be a product or a decimal; write '*' or '.'")
    dotted = [name for name in names if "·" in name] if "·" in text else []
    return _WORD.sub(lambda word: _word(word[0], names, dotted), _POWER.sub(_power, text))


def _power(match: re.Match[str]) -> str:
    if match[2]:
        raise ProblemError(f"a power of the power {quote(match[1])} is ambiguous; add brackets")
    following = match.string[match.end() : match.end() + 1]
    # Without the gap, x²5 would become x^25, and x²e1 x^20.
    gap = " " if following.isalnum() or following == "." else ""
    return f"^{match[1].translate(_RAISED)}{gap}"


def _word(word: str, names: Collection[str], dotted: list[str]) -> str:
    """Unicode allows a middle dot inside a name, so it is a product only where it is in none."""
    factors = word.split("·")
    if word in names:
        if len(factors) == 1 or not all(_is_value(factor, names) for factor in factors):
            return word
        raise ProblemError(f"{quote(word)} is both a name and a product; rename it, or write '*'")
    for name in dotted if len(factors) > 1 else ():
        if f"·{name}·" in f"·{word}·":
            raise ProblemError(f"{quote(word)} holds the name {quote(name)}; write '*'")
    return "*".join("pi" if part == "π" and part not in names else part for part in factors)


def _is_value(word: str, names: Collection[str]) -> bool:
    return word in names or word in ("pi", "π") or word[:1].isdigit()
