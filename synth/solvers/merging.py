"""Merging neighbours that one pattern serves, since a smaller table is easier to review."""

from collections.abc import Iterator, Sequence

from certify.sets.boxes import Box
from synth.patterns.goals import Goal
from synth.solvers.pieces import Guess, Piece
from synth.solvers.session import Session


def neighbours(boxes: Sequence[Box]) -> Iterator[tuple[int, int]]:
    """The pairs that share a whole face, so that their union is a box. The lower comes first."""
    # Fractions hash slowly, so each gets a number.
    numbers: dict[tuple[int, int], int] = {}
    coded = [
        tuple(
            numbers.setdefault(end.as_integer_ratio(), len(numbers)) for side in box for end in side
        )
        for box in boxes
    ]
    for low in range(0, len(coded[0]) if coded else 0, 2):
        by_low_face = {code[: low + 1] + code[low + 2 :]: index for index, code in enumerate(coded)}
        for index, code in enumerate(coded):
            other = by_low_face.get(code[:low] + code[low + 1 :], index)
            if other != index:
                yield index, other


def _union(lower: Box, upper: Box) -> Box:
    """Of neighbours. It compares no fractions, which is slow."""
    return tuple((low, high) for (low, _), (_, high) in zip(lower, upper, strict=True))


def join_boxes(boxes: Sequence[Box]) -> list[Box]:
    """The same union, in fewer boxes."""
    boxes = list(boxes)
    while True:
        used: set[int] = set()
        joined = []
        for pair in neighbours(boxes):
            if used.isdisjoint(pair):
                used.update(pair)
                joined.append(_union(*(boxes[index] for index in pair)))
        if not joined:
            return sorted(boxes)
        boxes = joined + [box for index, box in enumerate(boxes) if index not in used]


def merge_guesses(session: Session, guesses: Sequence[Guess], goal: Goal) -> list[Guess]:
    """Join pairs for as long as a candidate of either passes the float trial on their union."""
    guesses = list(guesses)
    fresh = len(guesses)  # those at the front; the pairs among the rest have been tried
    while fresh:
        trials = []
        for pair in neighbours([guess.piece.box for guess in guesses]):
            if min(pair) < fresh:
                union = _union(*(guesses[index].piece.box for index in pair))
                patterns = {tuple(p) for index in pair for p in guesses[index].finding.patterns[:2]}
                trials += [
                    (pair, union, list(p)) for p in sorted(patterns, key=lambda p: (len(p), p))
                ]
        findings = session.try_patterns([(union, pattern) for _, union, pattern in trials], goal)
        used: set[int] = set()
        merged = []
        for (pair, union, _), finding in zip(trials, findings, strict=True):
            if finding.patterns and used.isdisjoint(pair):
                used.update(pair)
                parts = tuple(guesses[index] for index in pair)
                merged.append(Guess(Piece(union, parts[0].piece.cuts), finding, parts))
        guesses = merged + [guess for index, guess in enumerate(guesses) if index not in used]
        fresh = len(merged)
    return guesses
