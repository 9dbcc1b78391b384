"""What `recertify` tells of the rules that it could not prove."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple, Self

from certify.certificate.frame import Frame
from certify.model.problem import Problem
from certify.reader.suggest import quote
from certify.sets.boxes import ZoneBox, show
from certify.sets.numbers import to_float
from synth.io.formulas import write_formula
from synth.result import Counterexample, Margin
from synth.rules.model import Rule
from synth.rules.pieces import Piece

_CAUSES = {
    "safe": "may leave the safe zone",
    "obstacle": "may touch an obstacle",
    "target": "may end where the controller has no rule",
    "enclosure": "has a flow that cannot be enclosed",
}


class Finding(NamedTuple):
    subject: str
    """A rule, with its place in the source; or a part of a region or of the start."""
    cause: str


class Doubt(Finding):
    """A finding that a finer proof might not have made. No run need come to its `box`, if any."""

    stage: str
    box: ZoneBox
    """True states, at which the controller is about to choose that stage."""

    def __new__(cls, subject: str, cause: str, stage: str = "", box: ZoneBox = ()) -> Self:
        doubt = super().__new__(cls, subject, cause)
        doubt.stage, doubt.box = stage, box
        return doubt


class NotProvedError(Exception):
    """The controller is not proved: a `counterexample` shows why, or `findings` say where."""

    def __init__(
        self,
        findings: Sequence[Finding],
        advice: Sequence[str] = (),
        *,
        counterexample: Counterexample | None = None,
        is_out_of_time: bool = False,
    ) -> None:
        super().__init__(findings)
        self.findings, self.advice = tuple(findings), tuple(advice)
        self.counterexample, self.is_out_of_time = counterexample, is_out_of_time
        self.margin: Margin | None = None
        """If one was asked for: a narrower range for which the controller is proved."""

    def __str__(self) -> str:
        lines = (f"{subject}: {cause}" for subject, cause in self.findings)
        return "\n  ".join(["the controller is not proved", *lines, *self.advice])


def start_finding(problem: Problem, gaps: Sequence[ZoneBox]) -> list[Finding]:
    cause = "no rule covers these readings" + ", which the sensor error allows" * any(
        problem.reading_error
    )
    return [Finding(f"the start ({show(gap, problem.states)})", cause) for gap in gaps[:5]]


def rule_findings(
    problem: Problem, pieces: Iterable[Piece], looping: Mapping[Piece, str]
) -> list[Finding]:
    """One for each rule that has a piece which failed or is on a cycle."""
    bad = (piece for piece in pieces if piece.failed or piece in looping)
    findings = []
    for _, group in groupby(bad, key=lambda piece: (piece.stage, piece.rule)):
        piece = max(group, key=lambda p: (p.witness is not None, p.failed))
        why = _failure(problem, piece) if piece.failed else _cycle(looping[piece])
        name = name_rule(problem, piece)
        is_doubt = piece.rule is not None
        findings.append(
            Doubt(name, why, piece.stage, piece.box) if is_doubt else Finding(name, why)
        )
    return findings


def name_rule(problem: Problem, piece: Piece) -> str:
    if piece.rule is None:
        return f"stage {quote(piece.stage)} ({show(piece.box, problem.states)})"
    return rule_text(problem, piece.stage, piece.rule)


def rule_text(problem: Problem, stage: str, rule: Rule, frame: Frame | None = None) -> str:
    pattern = rule.pattern
    modes = " ".join(pattern[:12]) + (f" ... {len(pattern)} in all" if len(pattern) > 12 else "")
    readings = show_in(problem, frame, rule.box)
    return f"stage {quote(stage)}, {rule.place} ({readings}; pattern {modes})"


def show_in(problem: Problem, frame: Frame | None, box: ZoneBox) -> str:
    """A box in a frame has formulas for its axes."""
    axes = [write_formula(row, problem.states) for row in frame.matrix] if frame else problem.states
    return show(box, axes)


def _failure(problem: Problem, piece: Piece) -> str:
    if piece.miss is None:
        return str(piece.fault)
    if piece.witness is None:
        where = f"from {show(piece.box, problem.states)}"
    else:
        pairs = zip(problem.states, piece.witness, strict=True)
        where = "even from the reading " + ", ".join(f"{s} = {to_float(x):.6g}" for s, x in pairs)
    return f"{_CAUSES[piece.miss.cause]}: {where}, {piece.miss.detail}"


def _cycle(goal: str) -> str:
    return f"may be applied again and again without a pattern ending in {quote(goal)}"
