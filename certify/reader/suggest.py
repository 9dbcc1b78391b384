"""Advice for a word that is not known."""

import itertools
import re
import unicodedata
from collections.abc import Callable, Iterable

_MOST_LISTED = 12
_LONG_WORD = 4
"""Among shorter words, one other letter makes another word: Tc and Tl, Vin and Vib."""


def quote(text: str) -> str:
    """A user's word for a message, shortened if it is long."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def with_article(kind: str) -> str:
    return f"{'an' if kind == 'input' else 'a'} {kind}"


def listing(words: Iterable[str], most: int = _MOST_LISTED) -> str:
    """The first few of some words, for a message."""
    choices = list(words)
    return ", ".join(map(quote, choices[:most])) + (", ..." if len(choices) > most else "")


def closest(word: str, known: Iterable[str]) -> str | None:
    """A known word that looks alike, as for a file's name. It may well mean something else."""
    import difflib

    by_shape = {_shape(other): other for other in reversed(list(known))}
    near = difflib.get_close_matches(_shape(word), by_shape, n=1, cutoff=0.6)
    # Two swapped letters spoil the ratio of a short word.
    near = near or [shape for shape in by_shape if sorted(shape) == sorted(_shape(word))]
    return by_shape[near[0]] if near else None


def slip_for(word: str, known: Iterable[str]) -> str | None:
    """The one known word that differs only in case, by a swap, or by a doubled letter."""
    return _only(word, list(known), (str.__eq__, _is_swap_or_double))


def did_you_mean(word: str, known: Iterable[str], most: int = _MOST_LISTED) -> str:
    """The end of a message: the known word of which this is a misspelling, or else some of them.

    A word that is only similar is never proposed: `unsafe` is not `safe`, nor `u=-1` `u=1`.
    """
    choices = list(known)
    near = _only(word, choices, (str.__eq__, _is_swap_or_double, _is_one_letter_off))
    if near is None:
        return f"; the known ones are {listing(choices, most)}" if choices else ""
    if word.isascii() and near.isascii():
        return f"; did you mean {quote(near)}?"
    return f"; did you mean {quote(near)}? (By code point, {word[:60]!a} is not {near[:60]!a}.)"


def _only(word: str, known: list[str], tests: Iterable[Callable[[str, str], bool]]) -> str | None:
    """The known word that passes the first test that any does, unless several do."""
    shape, shapes = _joined(word), {other: _joined(other) for other in known}
    for test in tests:
        if passing := [other for other in shapes if test(shape, shapes[other])]:
            return passing[0] if len(passing) == 1 else None
    return None


def _is_swap_or_double(first: str, second: str) -> bool:
    start, ours, theirs = _differing(first, second)
    if not (ours + theirs).isalpha():
        return False
    return (len(ours) == 2 and ours == theirs[::-1]) or ours + theirs == start[-1:]


def _is_one_letter_off(first: str, second: str) -> bool:
    _, ours, theirs = _differing(first, second)
    is_long = max(len(first), len(second)) >= _LONG_WORD
    return is_long and len(ours) <= 1 and len(theirs) <= 1 and (ours + theirs).isalpha()


def _differing(first: str, second: str) -> tuple[str, str, str]:
    """The common start of two words, and what each has between that and their common end."""
    start = first[: _shared(first, second)]
    ours, theirs = first[len(start) :], second[len(start) :]
    end = _shared(ours[::-1], theirs[::-1])
    return start, ours[: len(ours) - end], theirs[: len(theirs) - end]


def _shared(first: str, second: str) -> int:
    """How many characters two words begin with alike."""
    return sum(itertools.takewhile(bool, map(str.__eq__, first, second)))


def _joined(word: str) -> str:
    """Its shape, without what parts two letters: min-time and MinTime are min_time."""
    return re.sub(r"(?<=[^\W\d])[-_ ](?=[^\W\d])", "", _shape(word).strip())


def _shape(word: str) -> str:
    return unicodedata.normalize("NFKC", word[:100]).casefold()
