"""Advice for a word that is not known."""

import unicodedata
from collections.abc import Iterable

_MOST_LISTED = 12


def quote(text: str) -> str:
    """A user's word for a message, shortened if it is long."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listing(words: Iterable[str]) -> str:
    """The first few of some words, for a message."""
    choices = list(words)
    more = ", ..." if len(choices) > _MOST_LISTED else ""
    return ", ".join(map(quote, choices[:_MOST_LISTED])) + more


def closest(word: str, known: Iterable[str]) -> str | None:
    import difflib

    by_shape = {_shape(other): other for other in reversed(list(known))}
    near = difflib.get_close_matches(_shape(word), by_shape, n=1, cutoff=0.6)
    # Two swapped letters spoil the ratio of a short word.
    near = near or [shape for shape in by_shape if sorted(shape) == sorted(_shape(word))]
    return by_shape[near[0]] if near else None


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """The end of a message: the closest known word, or else some of them."""
    choices = list(known)
    near = closest(word, choices)
    if near is None:
        return f"; did you mean one of {listing(choices)}?" if choices else ""
    if word.isascii() and near.isascii():
        return f"; did you mean {quote(near)}?"
    return f"; did you mean {quote(near)}? (By code point, {word[:60]!a} is not {near[:60]!a}.)"


def _shape(word: str) -> str:
    return unicodedata.normalize("NFKC", word[:100]).casefold()
