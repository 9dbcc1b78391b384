"""Merging neighbours that one pattern serves, since a smaller table is easier to review."""

from collections.abc import Sequence

from certify.sets.boxes import Box
from certify.sets.joining import neighbours
from synth.patterns.goals import Goal
from synth.solvers.pieces import Guess, Piece
from synth.solvers.session import Session


def _union(lower: Box, upper: Box) -> Box:
    """Of neighbours. It compares no fractions, which is slow."""
    return tuple((low, high) for (low, _), (_, high) in zip(lower, upper, strict=True))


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
