"""A frame's coordinates as people read them: their names, and a linear formula for each."""

import itertools
from collections.abc import Sequence

from certify.sets.matrices import Row
from certify.sets.numbers import spell


def coordinate_names(states: Sequence[str]) -> tuple[str, ...]:
    """y1, y2 and so on, or else other letters that no state has, in either case."""
    taken = {state.casefold() for state in states}
    stems = (letter * count for count in itertools.count(1) for letter in "yz")
    choices = (tuple(f"{stem}{row + 1}" for row in range(len(states))) for stem in stems)
    return next(names for names in choices if taken.isdisjoint(names))


def write_formula(row: Row, states: Sequence[str]) -> str:
    """Exactly, as in `1.5*x - (1/3)*v`. A state whose factor is 0 is left out."""
    return " ".join(term for term in formula_terms(row, states, "*") if term)


def formula_terms(row: Row, states: Sequence[str], times: str) -> list[str]:
    """For each state its term, with its sign. That of a factor 0 is empty."""
    terms: list[str] = []
    for factor, state in zip(row, states, strict=True):
        plus, minus = ("+ ", "- ") if any(terms) else ("", "-")
        size = spell(abs(factor))
        size = f"({size})" if "/" in size else size
        product = state if abs(factor) == 1 else f"{size}{times}{state}"
        terms.append(f"{minus if factor < 0 else plus}{product}" if factor else "")
    return terms
