"""What `recertify` tells of the rules that it could not prove."""

from collections.abc import Sequence
from typing import NamedTuple, Self

from certify.certificate.frame import Frame
from certify.model.problem import Problem
from certify.reader.suggest import quote
from certify.sets.boxes import ZoneBox, show
from synth.io.formulas import write_formula
from synth.result import Counterexample, Margin
from synth.rules.model import Rule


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


def rule_text(problem: Problem, stage: str, rule: Rule, frame: Frame | None = None) -> str:
    pattern = rule.pattern
    modes = " ".join(pattern[:12]) + (f" ... {len(pattern)} in all" if len(pattern) > 12 else "")
    readings = show_in(problem, frame, rule.box)
    return f"stage {quote(stage)}, {rule.place} ({readings}; pattern {modes})"


def show_in(problem: Problem, frame: Frame | None, box: ZoneBox) -> str:
    """A box in a frame has formulas for its axes."""
    axes = [write_formula(row, problem.states) for row in frame.matrix] if frame else problem.states
    return show(box, axes)
