"""Merging neighbours that one pattern serves, since a smaller table is easier to review."""

from collections.abc import Callable, Sequence
from typing import Generic, NamedTuple, TypeVar

from certify import deadline
from certify.sets.boxes import Box
from certify.sets.joining import neighbours
from synth import tuning
from synth.patterns.goals import Goal
from synth.solvers.session import Session
from synth.solvers.tiles import Guess, Tile

Item = TypeVar("Item")


class Pair(NamedTuple, Generic[Item]):
    """Two items whose boxes share a whole face."""

    lower: Item
    upper: Item
    union: Box


def merge_pairs(
    items: Sequence[Item],
    box_of: Callable[[Item], Box],
    join: Callable[[Sequence[Pair[Item]]], Sequence[Item | None]],
) -> list[Item]:
    """Greedily replace pairs of neighbours by one item, until no pair has one.

    `join` gives the item for each pair, or None. It is asked about a pair only once.
    """
    items = list(items)
    fresh = len(items)  # those at the front; the pairs among the rest have been tried
    while fresh:
        deadline.check()
        boxes = list(map(box_of, items))
        places = [pair for pair in neighbours(boxes) if min(pair) < fresh]
        pairs = [Pair(items[a], items[b], _union(boxes[a], boxes[b])) for a, b in places]
        used: set[int] = set()
        merged = []
        for pair, joined in zip(places, join(pairs), strict=True):
            if joined is not None and used.isdisjoint(pair):
                used.update(pair)
                merged.append(joined)
        items = merged + [item for place, item in enumerate(items) if place not in used]
        fresh = len(merged)
    return items


def merge_guesses(session: Session, guesses: Sequence[Guess], goal: Goal) -> list[Guess]:
    """Join pairs for as long as a candidate of either passes the float trial on their union."""

    def join(pairs: Sequence[Pair[Guess]]) -> list[Guess | None]:
        trials = [(place, modes) for place, pair in enumerate(pairs) for modes in _candidates(pair)]
        findings = session.try_patterns([(pairs[p].union, modes) for p, modes in trials], goal)
        joined: list[Guess | None] = [None] * len(pairs)
        for (place, _), finding in zip(trials, findings, strict=True):
            if finding.patterns and not joined[place]:
                lower, upper, union = pairs[place]
                joined[place] = Guess(Tile(union, lower.tile.cuts), finding, (lower, upper))
        return joined

    return merge_pairs(guesses, lambda guess: guess.tile.box, join)


def _candidates(pair: Pair[Guess]) -> list[list[int]]:
    """The best patterns of both, the shortest first."""
    best = (guess.finding.patterns[: tuning.MERGE_CANDIDATES] for guess in (pair.lower, pair.upper))
    distinct = {tuple(modes) for patterns in best for modes in patterns}
    return [list(modes) for modes in sorted(distinct, key=lambda modes: (len(modes), modes))]


def _union(lower: Box, upper: Box) -> Box:
    """Of neighbours. It compares no fractions, which is slow."""
    return tuple((low, high) for (low, _), (_, high) in zip(lower, upper, strict=True))
